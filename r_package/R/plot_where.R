# The map of where the rows are denser or sparser than under independence.

plot_where <- function(where) {
  graphics::par(mar = c(0, 0, 0, 0))
  graphics::plot.new()
  room <- graphics::par("fin")
  x <- where[["x"]]
  y <- where[["y"]]
  cex <- size_to_fit(c(x$tick_labels, y$tick_labels), 0.3 * min(room), 0.9)
  left <- 2.2 + text_lines(y$tick_labels, cex)
  is_flat <- ticks_fit(x, room[1] - (left + 4.6) * graphics::par("csi"), cex)
  bottom <- 2.2 + if (is_flat) 1 else text_lines(x$tick_labels, cex)
  graphics::par(mar = c(bottom, left, 2, 4.6), new = TRUE)
  palette <- grDevices::colorRampPalette(diverging_colours)(51)
  graphics::image(
    x$edges, y$edges, where$shade,
    zlim = c(-1, 1) * where$limit, col = palette, axes = FALSE, main = where$title, xlab = "", ylab = ""
  )
  graphics::abline(v = x$edges[x$is_banded], h = y$edges[y$is_banded], col = colours$grey, lwd = 0.6)
  graphics::points(x$points, y$points, pch = 16, cex = 0.5, col = "#333333")
  graphics::box()
  map_axis(1, x, bottom, cex, if (is_flat) 1 else 2)
  map_axis(2, y, left, cex, 1)
  colour_key(palette, where$limit)
}

# Whether the labels of the ticks fit side by side in so many inches.
ticks_fit <- function(axis, inches, cex) {
  widths <- graphics::strwidth(paste0(axis$tick_labels, "m"), "inches", cex = cex)
  all((widths[-1] + widths[-length(widths)]) / 2 < diff(axis$tick_positions) * inches)
}

map_axis <- function(side, axis, margin, cex, las) {
  inches <- graphics::par("pin")[side]
  if (side == 2 || las == 2) {
    cex <- min(cex, 1.3 * inches * diff(axis$tick_positions) / graphics::par("csi"))
  }
  graphics::axis(side, axis$tick_positions, labels = FALSE)
  margin_labels(side, axis$tick_positions, axis$tick_labels, cex, las)
  size <- size_to_fit(axis$label, inches) * graphics::par("cex")
  graphics::mtext(axis$label, side, line = margin - 1.3, cex = size)
}

colour_key <- function(palette, limit) {
  line <- graphics::par("csi") / graphics::par("pin")[1]
  steps <- seq(0, 1, length.out = length(palette) + 1)
  left <- 1 + 0.4 * line
  right <- left + 0.6 * line
  graphics::rect(left, steps[-length(steps)], right, steps[-1], col = palette, border = NA, xpd = NA)
  graphics::rect(left, 0, right, 1, xpd = NA)
  ratios <- as.character(signif(2^(c(-1, 0, 1) * limit), 2))
  graphics::text(right, c(0.03, 0.5, 0.97), ratios, pos = 4, offset = 0.2, cex = 0.85, xpd = NA)
  label <- "rows seen / expected, faded if by chance"
  size <- size_to_fit(label, graphics::par("pin")[2], 0.9) * graphics::par("cex")
  graphics::mtext(label, 4, line = 3.2, cex = size)
}
