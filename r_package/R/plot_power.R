#' @rdname plot_tables
#' @export
plot_power <- function(power, main = NULL) {
  curves <- if (is.list(power) && !is.data.frame(power) && length(power)) power else list(power)
  lapply(curves, check_plottable, "hsic_power")
  if (!all(vapply(curves, nrow, 0L))) {
    abort("value", "The table has no row to draw. Filter it less.")
  }
  gathered <- function(column) unique(unlist(lapply(curves, `[[`, column)))
  saved <- start_figure()
  on.exit(graphics::par(saved))
  key_rows <- ceiling(length(names(curves)) / 2)
  key_lines <- if (key_rows) key_rows + 0.5 else 0
  title <- fitted_title(if (is.null(main)) "Power (dotted: the level alpha)" else main)
  set_margins(c(3.5, 3.7, 2.5 + key_lines, 1.5) * line_height() + c(0, 0, title$extra, 0))
  sizes <- gathered("nobs")
  graphics::plot.window(if (length(sizes) > 1) range(sizes) else sizes + c(-1, 1), c(0, 1))
  graphics::abline(h = 0:5 / 5, col = "#EEEEEE")
  graphics::abline(h = gathered("alpha"), lty = 3)
  inks <- rep_len(unlist(colours), length(curves))
  marks <- rep_len(c(16, 15, 18, 17, 4, 8), length(curves))
  Map(draw_power_curve, curves, inks, marks)
  ticks <- Filter(function(tick) tick == round(tick), graphics::axTicks(1))
  counts <- format(ticks, big.mark = ",", scientific = FALSE, trim = TRUE)
  graphics::axis(1, ticks, counts, cex.axis = label_size)
  graphics::axis(2, cex.axis = label_size)
  graphics::box(bty = "l")
  graphics::title(xlab = "rows", ylab = "power")
  if (key_rows) {
    labels <- shortened(names(curves), graphics::par("fin")[1] / 2 - 4 * line_height())
    legend_above(labels, col = inks, pch = marks, lty = 1, columns = min(2, length(labels)))
  }
  figure_title(title, 1 + key_lines)
  invisible(power)
}

draw_power_curve <- function(curve, colour, mark) {
  curve <- curve[order(curve$nobs), ]
  band <- grDevices::adjustcolor(colour, 0.2)
  there_and_back <- c(curve$nobs, rev(curve$nobs))
  graphics::polygon(there_and_back, c(curve$ci_low, rev(curve$ci_high)), col = band, border = NA)
  graphics::segments(curve$nobs, curve$ci_low, y1 = curve$ci_high, col = colour)
  graphics::lines(curve$nobs, curve$power, type = "o", col = colour, pch = mark, lwd = 2)
}
