# A design of the survey package as rows, with the columns that Survey() would name.

is_design <- function(value) inherits(value, c("survey.design", "svyrep.design", "svyimputationList"))

rows_of_design <- function(design) {
  check_design(design)
  units <- design$cluster[1]
  strata <- design$strata[1]
  # With several stages, no one column holds the weights.
  name <- if (NCOL(design$allprob) > 1) "of all stages" else c(colnames(design$allprob), "weights")[1]
  weights <- stats::setNames(list(unname(1 / design$prob)), name)
  as_group <- function(columns) computed_columns(lapply(columns, unname), names(columns))
  groups <- list(
    survey_weights = as_group(weights),
    # Later stages of sampling are within the units, and so need not be read.
    survey_psu = if (anyDuplicated(cbind(units, strata))) as_group(units),
    survey_strata = if (design$has.strata) as_group(strata),
    survey_units = as_group(list(survey_units = design$fpc$sampsize[, 1]))
  )
  list(table = design$variables, groups = Filter(Negate(is.null), groups))
}

check_design <- function(design) {
  part <- unread_part(design)
  if (!is.null(part)) {
    abort("type", "The design has ", part$name, ", which hsictest does not read. ", part$advice)
  }
}

unread_part <- function(design) {
  again <- "Make it with svydesign() from the units, the strata and the final weights"
  part <- function(name, advice = paste0(again, ".")) list(name = name, advice = advice)
  if (inherits(design, "svyrep.design")) {
    part("replicate weights", paste0(again, ", if the survey gives its units."))
  } else if (inherits(design, "svyimputationList")) {
    part("multiple imputations", "Test each of its designs.")
  } else if (inherits(design, c("twophase", "twophase2"))) {
    part("two phases")
  } else if (inherits(design, "pps") || isTRUE(design$pps)) {
    part("joint chances of selection (pps)")
  } else if (!inherits(design, "survey.design2") || !is.data.frame(design$variables)) {
    part(paste0("its rows in a database, or an old class (", class(design)[1], ")"))
  } else if (!is.null(design$postStrata)) {
    part("calibrated, raked or post-stratified weights", paste0(again, ", which weights(design) gives."))
  } else if (!is.null(design$fpc$popsize)) {
    part(
      "a finite population correction (fpc)",
      paste0(again, ", and without fpc. The test then asks about the process behind the population.")
    )
  }
}
