# The columns of a model matrix that some names stand for: a column, a term, or a variable that has terms to
# itself, as cyl has in factor(cyl).
design_columns <- function(names, design, terms) {
  labels <- attr(terms, "term.labels")
  if (!is.character(names) || anyNA(names) || !length(names)) {
    refuse_terms(terms)
  }
  variables <- vapply(labels, function(label) term_variable(str2lang(label)), "")
  expand <- function(name) {
    if (name %in% colnames(design)) {
      return(name)
    }
    own <- if (name %in% labels) which(labels == name) else which(variables == name)
    if (!length(own)) {
      abort("key", "The model has no term or column '", name, "'.", known_terms(labels))
    }
    colnames(design)[attr(design, "assign") %in% own]
  }
  unique(unlist(lapply(names, expand)))
}

# The factors that have a term to themselves, and for each column of the design its factor's number, or 0.
model_factors <- function(model, design, terms) {
  labels <- attr(terms, "term.labels")
  in_model <- gsub("^`|`$", "", labels)
  is_labels <- function(name) is.factor(model[[name]]) || is.character(model[[name]])
  own <- which(vapply(in_model, is_labels, logical(1)))
  variables <- vapply(labels[own], function(label) term_variable(str2lang(label)), "")
  shown <- ifelse(is.na(variables), labels[own], variables)
  list(
    columns = stats::setNames(as.list(model)[in_model[own]], shown),
    of_columns = match(attr(design, "assign"), own, nomatch = 0)
  )
}

refuse_terms <- function(terms) {
  abort("type", "x must name terms of the model, in quotes.", known_terms(attr(terms, "term.labels")))
}

known_terms <- function(labels) {
  if (length(labels)) paste0(" Its terms are ", toString(encodeString(labels, quote = '"')), ".")
}

# The variable of a term such as poly(hp, degree) or I(hp^2); NA for one of several, such as hp:wt.
term_variable <- function(term) {
  variables <- all.vars(term)
  if (length(variables) == 1) {
    return(variables)
  }
  is_function_call <- length(term) > 1 && called(term) == make.names(called(term))
  if (is_function_call && called(term) != "interaction") term_variable(term[[2]]) else NA_character_
}
