# A result's doubts, for the tables that it is exported to.

# Results saved by earlier releases hold their doubts only in the text that they print.
cautions_of <- function(result) {
  if (!is.null(result[["cautions"]])) {
    return(result[["cautions"]])
  }
  lines <- unlist(strsplit(attr(result, "display")$short, "\n", fixed = TRUE))
  opening <- "^  (Caution: |p-value = .*: inconclusive at alpha = [^,]*, as )"
  sub(opening, "", grep(opening, lines, value = TRUE))
}

# As in Python's results_frame, which is not at hand for a saved result.
note_on <- function(result) paste(sprintf("Caution: %s.", cautions_of(result)), collapse = " ")

with_note <- function(frame, result) {
  if (is.null(frame[["note"]])) {
    frame$note <- rep(note_on(result), nrow(frame))
  }
  frame
}
