# As in Python's plots, from Okabe and Ito's palette, which stays distinct under common colour blindness.
colours <- list(
  blue = "#0072B2", orange = "#D55E00", green = "#009E73", pink = "#CC79A7", yellow = "#E69F00",
  sky = "#56B4E9", grey = "#999999"
)
diverging_colours <- c("#5E3C99", "white", "#E66101")

#' @rdname hsictest-methods
#' @param main The title above the panels. By default, the finding and its p-value.
#' @export
plot.hsictest <- function(x, main = NULL, ...) {
  if (...length()) {
    named <- setdiff(names(substitute(list(...))), "")
    ignored <- if (length(named)) toString(named) else "further arguments"
    warn(NULL, "This plot ignores ", ignored, ". It chooses its own labels and colours, and takes only main.")
  }
  display <- current_display(x)
  saved <- graphics::par(c("mfrow", "cex", "oma", "mar", "mgp", "cex.main", "tcl"))
  on.exit(graphics::par(saved))
  arrange_panels(!is.null(display$bars), !is.null(display$where) || !is.null(display[["residuals"]]))
  title <- if (is.null(main)) display$title else main
  if (is.character(title)) {
    title <- title_lines(title)
  }
  graphics::par(oma = c(0, 0, 0.4 + 1.3 * length(title), 0), mgp = c(1.9, 0.5, 0), tcl = -0.3, cex.main = 1.1)
  plot_whether(x, display$best, c(display[["topic"]], "dependence")[1])
  if (!is.null(display$bars)) {
    plot_kinds(display$bars)
  }
  if (!is.null(display$where)) {
    plot_where(display$where)
  }
  if (!is.null(display[["residuals"]])) {
    plot_residuals(display[["residuals"]])
  }
  if (length(title)) {
    graphics::mtext(title, outer = TRUE, line = 1.3 * rev(seq_along(title) - 1), cex = 1)
  }
  invisible(x)
}

# A title that is too long for one line breaks before its p-value.
title_lines <- function(title) {
  wrapped <- function(text) wrapped_to(text, 0.94 * graphics::par("din")[1], 1 / graphics::par("cex"))
  if (length(wrapped(title)) > 1) {
    title <- sub("(.*): p = ", "\\1\np = ", title)
  }
  wrapped(title)
}

# Results saved by version 0.1.0 hold a bar for each bandwidth pair, and a map of one column a side only.
current_display <- function(result) {
  display <- attr(result, "display")
  evidence <- display[["evidence"]]
  if (length(evidence) > 1) {
    is_reported <- result$reject & seq_along(evidence) == display$best
    display$bars <- list(labels = display$pair_labels, evidence = evidence, is_reported = is_reported)
  }
  map <- display[["map"]]
  if (!is.null(map)) {
    axis <- function(points, ticks, name) {
      list(
        edges = seq(0, 1, length.out = nrow(map$log_ratio) + 1), points = points, is_banded = FALSE,
        tick_positions = ticks$positions, tick_labels = ticks$labels, label = paste(name, "(by rank)")
      )
    }
    display$where <- list(
      x = axis(map[["x"]], map$x_ticks, result$x_names), y = axis(map[["y"]], map$y_ticks, result$y_names),
      shade = map$log_ratio, limit = max(abs(map$log_ratio), !result$reject), title = "Where?"
    )
  }
  display
}

# Side by side on a wide device; on a square one, the map goes below the others.
arrange_panels <- function(has_bars, has_map) {
  size <- graphics::par("din")
  first <- if (has_bars) 1:2 else 1
  if (!has_map) {
    graphics::layout(t(first))
  } else if (size[1] > 1.6 * size[2]) {
    graphics::layout(t(c(first, length(first) + 1)), widths = c(rep(1, length(first)), 1.4))
  } else {
    graphics::layout(rbind(first, length(first) + 1), heights = c(1, 1.35))
  }
  graphics::par(cex = min(0.8, min(size) / 5.5))
}

plot_whether <- function(result, best, topic) {
  graphics::par(mar = c(4.8, 3.2, 2, 1))
  null <- result$null_distribution[, best]
  critical <- result$pairs$critical_value[best]
  limits <- range(0, null, result$statistic, critical, finite = TRUE)
  title <- paste0("Is there ", topic, "?")
  name <- names(result$statistic)
  # hist() would draw resamples that are all equal as one bar as wide as the panel.
  has_spread <- length(unique(null)) > 1
  if (has_spread) {
    graphics::hist(
      null, 30, xlim = limits, col = colours$grey, border = NA, main = title, xlab = name,
      ylab = "resamples"
    )
  } else {
    plot(limits, 0:1, type = "n", yaxt = "n", main = title, xlab = name, ylab = "")
  }
  graphics::abline(v = c(critical, result$statistic), col = c("black", colours$orange), lty = 2:1, lwd = 1:2)
  shown <- c(has_spread, is.finite(critical), TRUE)
  key_below(
    c("by chance", "threshold", "observed")[shown],
    col = c(colours$grey, "black", colours$orange)[shown], lty = c(1, 2, 1)[shown], lwd = c(6, 1, 2)[shown],
    seg.len = 1.2
  )
}

plot_kinds <- function(bars) {
  labels <- sub("\n", ", ", bars$labels, fixed = TRUE)
  fills <- c(reported = colours$orange, significant = colours$blue, "not significant" = colours$grey)
  grade <- ifelse(bars$evidence > 1, 2, 3)
  grade[bars$is_reported] <- 1
  cex <- size_to_fit(labels, 0.42 * graphics::par("fin")[1], if (length(labels) > 4) 0.85 else 1)
  graphics::par(mar = c(4.8, 1 + text_lines(labels, cex), 2, 1))
  middles <- graphics::barplot(
    rev(bars$evidence),
    col = rev(fills[grade]), border = NA, horiz = TRUE, xlim = range(0, 1.05, 1.05 * bars$evidence),
    main = c(bars[["title"]], "Of what kind?")[1], xlab = "evidence (1: threshold)"
  )
  cex <- min(cex, graphics::par("pin")[2] / sum(nzchar(labels)) / graphics::par("csi") * 1.1)
  margin_labels(2, middles, rev(labels), cex, las = 1)
  graphics::abline(v = 1, lty = 2)
  key_below(names(fills)[sort(unique(grade))], fill = fills[sort(unique(grade))], border = NA)
}
