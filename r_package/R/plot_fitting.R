# Text that fits the device, whatever its size.

wrapped_to <- function(text, inches, cex = 1, ...) {
  width <- function(lines) text_width(lines, cex, ...)
  text <- unlist(strsplit(text, "\n", fixed = TRUE))
  letters <- max(0, nchar(text, "width"))
  lines <- strwrap(text, letters + 1)
  while (width(lines) > inches && letters > 10) {
    letters <- letters - 2
    lines <- strwrap(text, letters + 1)
  }
  lines
}

# The size, at most `most`, at which the longest text fits.
size_to_fit <- function(text, inches, most = 1, ...) {
  min(most, inches / max(graphics::strwidth(text, "inches", ...)))
}

text_lines <- function(text, cex = 1) {
  max(graphics::strwidth(text, "inches", cex = cex)) / graphics::par("csi")
}

# In the bottom margin, where it covers nothing.
key_below <- function(labels, ...) {
  middle <- graphics::grconvertX(0.5, "nfc")
  symbols <- 3.2 * length(labels) * graphics::par("cin")[1] * graphics::par("cex")
  room <- 0.96 * graphics::par("fin")[1] - symbols
  cex <- min(0.9, room / sum(graphics::strwidth(labels, "inches")))
  graphics::legend(
    middle, graphics::grconvertY(0, "nfc"), labels, ...,
    xjust = 0.5, yjust = 0, horiz = TRUE, bty = "n", xpd = NA, cex = cex, x.intersp = 0.4,
    text.width = graphics::strwidth(paste0(labels, " "), cex = cex)
  )
}

# axis() would drop any label that comes close to another.
margin_labels <- function(side, positions, labels, cex, las) {
  graphics::mtext(labels, side, line = 0.5, at = positions, las = las, cex = cex * graphics::par("cex"))
}
