# Fitting text to the figure, for the plots of tables. Lengths are in inches.

label_size <- 0.85

# Text is measured in the figure that it will be drawn in, so that is started first, with no margins.
start_figure <- function() {
  saved <- graphics::par(mai = rep(0, 4), mgp = c(2.2, 0.6, 0), tcl = -0.3, las = 1)
  graphics::plot.new()
  saved
}

set_margins <- function(inches) {
  graphics::par(mai = inches, new = TRUE)
  graphics::plot.new()
}

line_height <- function() graphics::par("cin")[2] * graphics::par("cex")

text_width <- function(text, size = label_size, ...) {
  max(0, graphics::strwidth(text, "inches", cex = size, ...))
}

# Names often differ only at one end, so the middle goes.
shortened <- function(labels, room, ...) {
  shorten <- function(label) {
    kept <- min(nchar(label), 200)
    text <- label
    while (kept > 2 && text_width(text, ...) > room) {
      kept <- kept - 1
      ending <- substring(label, nchar(label) - kept %/% 2 + 1)
      text <- paste0(substr(label, 1, kept - kept %/% 2), "...", ending)
    }
    text
  }
  vapply(gsub("\\s+", " ", labels), shorten, "", USE.NAMES = FALSE)
}

figure_centre <- function() graphics::grconvertX(0.5, "nfc")

# The title's lines and their size, and the margin that it needs beyond that for one line.
fitted_title <- function(main) {
  room <- 0.96 * graphics::par("fin")[1]
  size <- max(0.9, min(1.1, room / text_width(main, 1, font = 2) - 0.05))
  lines <- main
  if (is.character(main)) {
    lines <- wrapped_to(main, room, size, font = 2)
    lines <- shortened(lines, room, size, font = 2)
  }
  list(lines = lines, size = size, extra = max(0, length(lines) - 1) * 1.1 * line_height())
}

figure_title <- function(title, line) {
  if (length(title$lines)) {
    graphics::mtext(
      title$lines, line = line + 1.1 * rev(seq_along(title$lines) - 1), at = figure_centre(), font = 2,
      cex = title$size * graphics::par("cex")
    )
  }
}

# In the top margin, where it can cover nothing.
legend_above <- function(labels, ..., columns = length(labels)) {
  graphics::legend(
    figure_centre(), graphics::grconvertY(1, "npc"), labels, ...,
    xjust = 0.5, yjust = 0, ncol = columns, bty = "n", xpd = NA, cex = label_size,
    text.width = graphics::xinch(text_width(labels) + 0.1)
  )
}
