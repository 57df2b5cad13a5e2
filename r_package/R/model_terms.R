# The columns of a model matrix that a name stands for: a column, a term, or a variable that has terms to
# itself, as cyl has in factor(cyl).
design_columns <- function(name, design, labels) {
  if (name %in% colnames(design)) {
    return(name)
  }
  variables <- vapply(labels, function(label) term_variable(str2lang(label)), "")
  own <- if (name %in% labels) which(labels == name) else which(variables == name)
  colnames(design)[attr(design, "assign") %in% own]
}

# For each column of a model matrix, the variables that it is computed from; none if one of them is unclear.
# `variable` finds one in the data, which tells pmax(hp, wt) from poly(hp, degree).
design_variables <- function(design, labels, variable) {
  of_term <- function(term) {
    if (is.call(term) && called(term) == ":") {
      return(unlist(lapply(term[-1], of_term)))
    }
    names <- all.vars(term)
    has_several <- length(names) > 1 && sum(lengths(lapply(names, variable)) > 0) > 1
    if (has_several) NA_character_ else term_variable(term)
  }
  of_terms <- lapply(labels, function(label) of_term(str2lang(label)))
  of_terms[vapply(of_terms, anyNA, logical(1))] <- list(character())
  c(list(character()), of_terms)[attr(design, "assign") + 1]
}

# The factors that have a term to themselves, and for each column of the design its factor's number, or 0.
model_factors <- function(model, design, labels) {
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

refuse_terms <- function(labels) {
  abort(
    "type", "x must have a value for each row, or name terms or columns of the data, in quotes.",
    known_terms(labels)
  )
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
