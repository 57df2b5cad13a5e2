#' @rdname plot_tables
#' @export
plot_sensitivity <- function(indices, top = 25, main = NULL) {
  check_plottable(indices, "hsic_sensitivity")
  check_top(top)
  if (!nrow(indices)) {
    abort("value", "The table has no row to draw. Filter it less.")
  }
  saved <- start_figure()
  on.exit(graphics::par(saved))
  line <- line_height()
  size <- graphics::par("fin")
  title <- fitted_title(if (is.null(main)) sensitivity_title(indices) else main)
  room <- max(1, (size[2] - 7 * line - title$extra) %/% (0.85 * line))
  shown <- utils::head(indices[order(-indices$r2_hsic), ], min(top, room))
  labels <- shortened(shown$x, 0.4 * size[1])
  set_margins(c(3.5 * line, text_width(labels) + 1.2 * line, 3.5 * line + title$extra, line))
  marks <- c(first_order = 19, total = 124)[intersect(c("first_order", "total"), names(shown))]
  ends <- do.call(pmax, c(as.list(shown)[c("r2_hsic", names(marks))], na.rm = TRUE))
  draw_bars(shown, labels, shown$r2_hsic, "R2-HSIC", ends)
  for (name in names(marks)) {
    graphics::points(shown[[name]], seq_len(nrow(shown)), pch = marks[[name]], col = colours$orange, xpd = NA)
  }
  legend_above(
    c("significant", "not significant", sub("_", " ", names(marks))),
    pch = c(15, 15, marks), col = c(colours$blue, colours$grey, rep(colours$orange, length(marks)))
  )
  figure_title(title, 2)
  invisible(indices)
}

sensitivity_title <- function(indices) {
  null <- attr(indices, "null_hypothesis")
  paste0(sum(indices$reject), " of ", nrow(indices), " inputs significant", sprintf(". Null: %s", null))
}

#' @rdname plot_tables
#' @export
plot.hsictest_sensitivity <- function(x, ...) {
  if (is_plottable(x, "hsic_sensitivity")) plot_with(plot_sensitivity, x, ...) else NextMethod()
}
