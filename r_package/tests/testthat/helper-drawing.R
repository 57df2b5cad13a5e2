# What a plot draws is read back from an uncompressed PDF. Lengths are in points, from the bottom left.

drawn_page <- function(drawing, inches) {
  file <- tempfile(fileext = ".pdf")
  grDevices::pdf(file, inches[1], inches[2], compress = FALSE, useKerning = FALSE)
  tryCatch(force(drawing), finally = grDevices::dev.off())
  readLines(file, encoding = "latin1")
}

numbers_in <- function(lines) {
  do.call(rbind, lapply(regmatches(lines, gregexpr("-?[0-9.]+", lines)), as.numeric))
}

# Each piece of text, with its size and the place where it starts.
drawn_text <- function(drawing, inches = c(7, 7)) {
  lines <- drawn_page(drawing, inches)
  found <- do.call(rbind, regmatches(lines, regexec("Tf (.*) Tm \\((.*)\\) Tj$", lines)))
  numbers <- numbers_in(found[, 2])
  data.frame(
    text = gsub("\\\\(.)", "\\1", found[, 3]), across = numbers[, 1], x = numbers[, 5], y = numbers[, 6]
  )
}

# Each rectangle, with its fill.
drawn_boxes <- function(drawing, inches = c(7, 7)) {
  lines <- drawn_page(drawing, inches)
  fills <- grep(" scn$", lines)
  boxes <- grep("^[-0-9. ]+ re$", lines)
  numbers <- numbers_in(lines[boxes])
  data.frame(
    x = numbers[, 1], y = numbers[, 2] + pmin(numbers[, 4], 0), width = numbers[, 3],
    height = abs(numbers[, 4]), fill = grDevices::rgb(numbers_in(lines[fills]))[findInterval(boxes, fills)]
  )
}

# The points of each line or outline.
drawn_paths <- function(drawing, inches = c(7, 7)) {
  lines <- grep("^[-0-9. ]+ [mlc]( |$)", drawn_page(drawing, inches), value = TRUE)
  steps <- unlist(regmatches(lines, gregexpr("[-0-9.]+ [-0-9.]+ [mlc]", lines)))
  lapply(unname(split(steps, cumsum(endsWith(steps, "m")))), function(path) {
    ends <- numbers_in(path)
    list(x = ends[, 1], y = ends[, 2], is_round = any(endsWith(path, "c")))
  })
}

expect_on_page <- function(drawn, inches = c(7, 7)) {
  grDevices::pdf(NULL, pointsize = 12)
  on.exit(grDevices::dev.off())
  widths <- 72 * drawn$across / 12 * graphics::strwidth(drawn$text, "inches")
  testthat::expect_true(all(drawn$x > 0 & drawn$y > 0 & drawn$y + drawn$across * 0.75 < 72 * inches[2]))
  testthat::expect_lt(max(drawn$x + widths), 72 * inches[1])
}
