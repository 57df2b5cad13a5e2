# A model's residuals along one term, with their means and the band that chance would keep those in.

plot_residuals <- function(band) {
  graphics::par(mar = c(0, 0, 0, 0))
  graphics::plot.new()
  room <- graphics::par("fin")
  x <- band[["x"]]
  cex <- size_to_fit(x$tick_labels, 0.3 * min(room), 0.9)
  is_flat <- ticks_fit(x, room[1] - 4.2 * graphics::par("csi"), cex)
  bottom <- 2.2 + if (is_flat) 1 else text_lines(x$tick_labels, cex)
  graphics::par(mar = c(bottom + 1.4, 3.2, 2, 1), new = TRUE)
  plot(
    0:1, band$limits,
    type = "n", xaxs = "i", yaxs = "i", xaxt = "n", main = "Where?", xlab = "", ylab = band$y_label
  )
  starts <- band$edges[-length(band$edges)]
  ends <- band$edges[-1]
  graphics::rect(starts, band$low, ends, band$high, col = "#D6D6D6", border = NA)
  graphics::points(x$points, band$heights, pch = 16, cex = 0.4, col = "#777777")
  graphics::abline(h = band$expected, lty = 2)
  style <- if (x$is_banded) "p" else "o"
  middles <- (starts + ends) / 2
  graphics::lines(middles, band$means, type = style, pch = 16, cex = 1.4, lwd = 2, col = colours$orange)
  graphics::box()
  map_axis(1, x, bottom, cex, if (is_flat) 1 else 2)
  key_below(c("by chance", "mean"), col = c("#D6D6D6", colours$orange), lwd = c(8, 2), seg.len = 1.2)
}
