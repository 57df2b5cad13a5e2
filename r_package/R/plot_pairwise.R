#' @rdname plot_tables
#' @export
plot_pairwise <- function(pairwise, main = NULL) {
  check_plottable(pairwise, "hsic_pairwise")
  if (!nrow(pairwise)) {
    abort("value", "The table has no row to draw. Filter it less.")
  }
  ends <- cbind(as.character(pairwise$x), as.character(pairwise$y))
  columns <- unique(as.vector(t(ends)))
  cells <- matrix(match(ends, columns), ncol = 2)
  cells <- rbind(cells, cells[, 2:1])
  sizes <- matrix(NA_real_, length(columns), length(columns))
  sizes[cells] <- pmax(pairwise$effect_size, 0)
  saved <- start_figure()
  on.exit(graphics::par(saved))
  title <- fitted_title(if (is.null(main)) "Pairwise dependence (dots: significant)" else main)
  labels <- lay_out_matrix(columns, title$extra)
  palette <- grDevices::hcl.colors(50, "viridis")
  largest <- max(sizes, 0.01, na.rm = TRUE)
  draw_matrix(sizes, labels, palette, largest)
  dots <- cells[which(rep(pairwise$reject, 2)), , drop = FALSE]
  dot_size <- min(1.2, 0.9 * graphics::par("pin")[1] / length(columns) / line_height())
  graphics::points(dots, pch = 21, bg = "white", cex = dot_size, lwd = min(1, dot_size))
  draw_colour_key(palette, largest)
  figure_title(title, 1)
  invisible(pairwise)
}

# Makes the plot square, and returns the labels with their size, or NULL if they could not be read.
lay_out_matrix <- function(columns, title_room) {
  line <- line_height()
  figure <- graphics::par("fin") - c(0, title_room)
  side_beside <- function(margin) min(figure - margin - c(5, 2.5) * line)
  size_beside <- function(margin) min(label_size, 1.1 * side_beside(margin) / length(columns) / line)
  room <- 0.28 * min(figure)
  size <- size_beside(min(room, text_width(columns)) + line)
  labels <- if (size >= 0.45) list(text = shortened(columns, room, size), size = size)
  margin <- line + if (is.null(labels)) line else text_width(labels$text, size)
  spare <- (figure - margin - c(5, 2.5) * line - side_beside(margin)) / 2
  set_margins(c(margin, margin, 2.5 * line + title_room, 5 * line) + rev(spare))
  labels
}

draw_matrix <- function(sizes, labels, palette, largest) {
  count <- nrow(sizes)
  edges <- 0:count + 0.5
  graphics::plot.window(range(edges), rev(range(edges)), xaxs = "i", yaxs = "i")
  graphics::rect(0.5, 0.5, count + 0.5, count + 0.5, col = "#DDDDDD", border = NA)
  graphics::image(edges, edges, sizes, zlim = c(0, largest), col = palette, add = TRUE)
  size <- graphics::par("cex")
  if (is.null(labels)) {
    graphics::mtext(paste(count, "columns, too many to name"), 1, line = 0.5, cex = label_size * size)
  } else {
    for (side in 1:2) {
      graphics::mtext(labels$text, side, line = 0.4, at = seq_len(count), las = 2, cex = labels$size * size)
    }
  }
}

draw_colour_key <- function(palette, largest) {
  across <- function(lines) graphics::grconvertX(1, "npc") + graphics::xinch(lines * line_height())
  up <- function(share) graphics::grconvertY(0.1 + 0.8 * share, "npc")
  steps <- up(seq(0, 1, length.out = length(palette) + 1))
  bottoms <- steps[-length(steps)]
  graphics::rect(across(0.6), bottoms, across(1.4), steps[-1], col = palette, border = NA, xpd = NA)
  ticks <- Filter(function(tick) tick <= largest, pretty(c(0, largest)))
  graphics::text(across(1.6), up(ticks / largest), format(ticks), adj = 0, cex = 0.75, xpd = NA)
  graphics::text(across(4.2), up(0.5), "effect size", srt = 90, cex = label_size, xpd = NA)
}
