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
  expect_identical(drawn_text(plot(curved, main = ""))$text, words[words != "Sun and smog"])
})

test_that("arguments that the plot cannot honour get a warning", {
  expect_warning(drawn_text(plot(curved, xlab = "sun", col = "red")), "ignores xlab, col")
})

test_that("a time span is drawn in its own unit, and tested in seconds", {
  wait <- as.difftime(airquality$Temp, units = "days")
  result <- hsic_indep_test(wait, airquality$Ozone, rng = 1)
  expect_true(all(c("wait in days (by rank)", "79") %in% drawn_text(plot(result))$text))
  in_seconds <- hsic_indep_test(86400 * airquality$Temp, airquality$Ozone, rng = 1)
  expect_identical(outcome(result), outcome(in_seconds))
})

test_that("the key lies below the bars", {
  bars <- subset(drawn_boxes(plot(curved)), fill == "#0072B2" & width > 20)
  key <- subset(drawn_text(plot(curved)), text == "significant")
  expect_lt(key$y + key$across, min(bars$y))
})

test_that("resamples that are all equal are not drawn as a bar", {
  expect_warning(flat <- hsic_indep_test(rep(1, 20), 1:20), class = "hsictest_constant_input_warning")
  expect_false("by chance" %in% drawn_text(plot(flat))$text)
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
    expect_on_page(drawn, inches)
  }
})
