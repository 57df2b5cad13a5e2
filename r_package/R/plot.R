# From Okabe and Ito's palette, which stays distinct under the common kinds of colour blindness.
colours <- list(blue = "#0072B2", orange = "#D55E00", grey = "#999999")

#' @rdname hsictest-methods
#' @export
plot.hsictest <- function(x, ...) {
  display <- attr(x, "display")
  several <- nrow(x$pairs) > 1
  panels <- 1 + several + !is.null(display$map)
  saved <- graphics::par(mfrow = c(1, panels), oma = c(0, 0, 2, 0), mar = c(4, 4, 2, 1), mgp = c(2.4, 0.7, 0))
  on.exit(graphics::par(saved))
  plot_whether(x, display$best)
  if (several) {
    plot_scale(display)
  }
  if (!is.null(display$map)) {
    plot_where(x, display$map)
  }
  graphics::mtext(display$title, outer = TRUE)
  invisible(x)
}

plot_whether <- function(result, best) {
  null <- result$null_distribution[, best]
  critical <- result$pairs$critical_value[best]
  limits <- range(0, null, result$statistic, critical, finite = TRUE)
  title <- "Is there dependence?"
  if (length(null)) {
    graphics::hist(
      null, 30, xlim = limits, col = colours$grey, border = NA, main = title, xlab = "HSIC",
      ylab = "resamples"
    )
  } else {
    plot(limits, 0:1, type = "n", yaxt = "n", main = title, xlab = "HSIC", ylab = "")
  }
  line_colours <- c(colours$orange, "black")
  graphics::abline(v = c(result$statistic, critical), col = line_colours, lty = 1:2, lwd = 2:1)
  graphics::legend("top", c("observed", "critical value"), col = line_colours, lty = 1:2, bg = "white")
}

plot_scale <- function(display) {
  fill <- ifelse(display$evidence > 1, colours$blue, colours$grey)
  fill[display$best] <- colours$orange
  saved <- graphics::par(mar = c(4, max(6, 0.4 * nchar(display$pair_labels)), 2, 1))
  on.exit(graphics::par(saved))
  graphics::barplot(
    rev(display$evidence),
    names.arg = rev(display$pair_labels), col = rev(fill), border = NA, horiz = TRUE, las = 1,
    cex.names = 0.7, xlim = range(0, 1.05, display$evidence),
    main = "At what scale?", xlab = "multiple of the critical value"
  )
  graphics::abline(v = 1, lty = 2)
}

plot_where <- function(result, map) {
  limit <- max(abs(map$log_ratio), !result$reject)
  edges <- seq(0, 1, length.out = nrow(map$log_ratio) + 1)
  palette <- grDevices::colorRampPalette(c("#5E3C99", "white", "#E66101"))(51)
  graphics::image(
    edges, edges, map$log_ratio,
    zlim = c(-limit, limit), col = palette, axes = FALSE, main = "Where? (orange: denser)",
    xlab = paste(result$x_names, "(rank scale)"), ylab = paste(result$y_names, "(rank scale)")
  )
  graphics::points(map$x, map$y, pch = 16, cex = 0.7)
  graphics::axis(1, map$x_ticks$positions, map$x_ticks$labels)
  graphics::axis(2, map$y_ticks$positions, map$y_ticks$labels)
  graphics::box()
}
