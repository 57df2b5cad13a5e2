#' @rdname plot_tables
#' @export
plot_screen <- function(screen, top = 25, main = NULL) {
  check_plottable(screen, "hsic_screen")
  check_top(top)
  tested <- screen[!is.na(screen$pvalue_adjusted), ]
  if (!nrow(tested)) {
    abort("value", "The table has no tested row to draw. See its column note, or filter it less.")
  }
  saved <- start_figure()
  on.exit(graphics::par(saved))
  line <- line_height()
  size <- graphics::par("fin")
  # The default title tells how many rows are shown, so two lines are kept for it.
  title_room <- if (is.null(main)) 1.1 * line else fitted_title(main)$extra
  shown <- utils::head(tested, min(top, max(1, (size[2] - 7 * line - title_room) %/% (0.85 * line))))
  has_one_target <- length(unique(screen$y)) == 1
  labels <- shortened(if (has_one_target) shown$x else paste0(shown$x, ", ", shown$y), 0.4 * size[1])
  title <- fitted_title(if (is.null(main)) screen_title(tested, nrow(shown), has_one_target) else main)
  set_margins(c(3.5 * line, text_width(labels) + 1.2 * line, 3.5 * line + title$extra, line))
  draw_bars(shown, labels, shown$effect_size, "effect size")
  legend_above(c("significant", "not significant"), fill = c(colours$blue, colours$grey), border = NA)
  figure_title(title, 2)
  invisible(screen)
}

screen_title <- function(tested, n_shown, has_one_target) {
  target <- if (has_one_target) paste(" on", shortened(tested$y[1], 0.25 * graphics::par("fin")[1]))
  paste0(
    "Dependence", target, ": ", sum(tested$reject), " of ", nrow(tested), " significant",
    if (n_shown < nrow(tested)) paste0(", ", n_shown, " shown")
  )
}

# Each p-value is written at its row's entry of `ends`.
draw_bars <- function(shown, labels, sizes, measure, ends = sizes) {
  rows <- seq_len(nrow(shown))
  pvalues <- sprintf(" p = %.2g", shown$pvalue_adjusted)
  limits <- range(0, 0.01, sizes, ends, finite = TRUE)
  share_of_bars <- max(0.2, 1 - text_width(pvalues, 0.75) / graphics::par("pin")[1] - 0.02)
  limits[2] <- limits[1] + diff(limits) / share_of_bars
  # A few rows stay bars, and do not swell to fill the figure.
  spare <- max(0, 5 - length(rows)) / 2
  graphics::plot.window(limits, c(length(rows) + 0.6 + spare, 0.4 - spare), xaxs = "i", yaxs = "i")
  fill <- ifelse(shown$reject, colours$blue, colours$grey)
  graphics::rect(0, rows - 0.4, sizes, rows + 0.4, col = fill, border = NA)
  graphics::abline(v = 0)
  graphics::text(pmax(ends, 0), rows, pvalues, adj = if (missing(ends)) 0 else -0.1, cex = 0.75)
  graphics::axis(1, Filter(function(tick) tick <= 1, graphics::axTicks(1)), cex.axis = label_size)
  size <- graphics::par("cex")
  graphics::mtext(labels, 2, line = 0.5, at = rows, cex = label_size * size)
  graphics::mtext(paste0(measure, ", with the adjusted p-value"), 1, line = 2.1, cex = label_size * size)
}
