# Each piece of text on the page, with its size and the place where it starts, in points.
drawn_text <- function(drawing, inches = c(7, 7)) {
  file <- tempfile(fileext = ".pdf")
  grDevices::pdf(file, inches[1], inches[2], compress = FALSE, useKerning = FALSE)
  tryCatch(force(drawing), finally = grDevices::dev.off())
  lines <- readLines(file, encoding = "latin1")
  found <- do.call(rbind, regmatches(lines, regexec("Tf (.*) Tm \\((.*)\\) Tj$", lines)))
  numbers <- do.call(rbind, lapply(strsplit(found[, 2], " "), as.numeric))
  data.frame(
    text = gsub("\\\\(.)", "\\1", found[, 3]), across = numbers[, 1], x = numbers[, 5], y = numbers[, 6]
  )
}

text_points <- function(text, sizes) {
  grDevices::pdf(NULL, pointsize = 12)
  on.exit(grDevices::dev.off())
  72 * sizes / 12 * graphics::strwidth(text, "inches")
}

curved <- hsic_indep_test(Ozone ~ Solar.R, airquality, rng = 1)

test_that("the panels name the finding, the kinds of dependence and the columns", {
  words <- drawn_text(plot(curved))$text
  expected <- c(
    "Is there dependence?", "Of what kind?", "Where?", "trend", "curve", "fine pattern", "extremes",
    "Solar.R (by rank)", "Ozone (by rank)"
  )
  expect_identical(setdiff(expected, words), character())
  expect_match(words, "^Evidence of dependence between Solar.R and Ozone", all = FALSE)
})

test_that("main replaces the title", {
  words <- drawn_text(plot(curved, main = "Sun and smog"))$text
  expect_true("Sun and smog" %in% words)
  expect_false(any(grepl("Evidence of", words)))
})

test_that("with several columns, the map is of the strongest pair", {
  words <- drawn_text(plot(hsic_indep_test(Ozone ~ Day + Temp, airquality, rng = 1)))$text
  expect_identical(setdiff(c("Where? (strongest pair)", "Temp (by rank)"), words), character())
})

test_that("no label is dropped and no text leaves the page, on a square, small or wide device", {
  states <- data.frame(state.division, state.region)
  names(states) <- paste("the", c("division", "region"), "of the census in which the state lies")
  result <- hsic_indep_test(states, 1, 2, rng = 1)
  for (inches in list(c(7, 7), c(5, 5), c(11, 4))) {
    drawn <- drawn_text(plot(result), inches)
    expect_identical(setdiff(c(levels(state.division), levels(state.region)), drawn$text), character())
    expect_true(all(drawn$x > 0 & drawn$y > 0 & drawn$y + drawn$across * 0.75 < 72 * inches[2]))
    expect_lt(max(drawn$x + text_points(drawn$text, drawn$across)), 72 * inches[1])
  }
})
