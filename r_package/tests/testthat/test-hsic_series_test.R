shop <- local({
  set.seed(1)
  steps <- rnorm(122)
  data.frame(
    month = seq(as.Date("2010-01-01"), by = "month", length.out = 120),
    visits = cumsum(steps)[-(1:2)], sales = cumsum(steps[1:120] + rnorm(120)), other = cumsum(rnorm(120))
  )
})

test_that("the strongest lag and the leading series are named, printed and drawn", {
  result <- hsic_series_test(sales ~ visits, shop, lags = -3:3, time = month, rng = 1)
  expect_identical(result$lag, 2L)
  expect_output(print(result), "lag 2, where visits leads sales by 2 months")
  frame <- lag_frame(result)
  expect_equal(frame$lag, -3:3)
  expect_identical(frame$leads[c(1, 4, 7)], c("sales", "neither", "visits"))
  expect_equal(frame$pvalue_adjusted, p.adjust(frame$pvalue, "holm"))
  expect_true(all(c("At which lag?", "lag -3", "lag 2") %in% drawn_text(plot(result))$text))
  expect_identical(column_frame(result)$pvalue, result$p.value)
})

test_that("the numbers are Python's", {
  python <- reticulate::import("hsictest")$hsic_series_test
  expected <- python(shop$other, shop$sales, lags = 2L, rng = 1L)
  found <- hsic_series_test(shop, other, sales, lags = 2, rng = 1)
  expect_identical(c(found$p.value, found$effect_size), c(expected$pvalue, expected$effect_size))
})

test_that("a ts, dates in any order and a period given by hand agree", {
  expected <- outcome(hsic_series_test(shop, "other", "sales", lags = 2, period = 12, rng = 1))
  same <- function(...) expect_identical(outcome(hsic_series_test(..., lags = 2, rng = 1)), expected)
  monthly <- ts(shop[-1], start = 2010, frequency = 12)
  same(monthly, "other", "sales")
  same(monthly[, "other"], monthly[, "sales"])
  same(sales ~ other, monthly)
  same(shop[120:1, ], "other", "sales", time = "month")
  same(shop$other, shop$sales, time = shop$month)
})

test_that("rows that subset or na.action leave out become gaps", {
  kept <- seq_len(120) %% 7 != 0
  expected <- hsic_series_test(shop[kept, ], "other", "sales", lags = 2, time = which(kept), rng = 1)$p.value
  gaps <- transform(shop, other = replace(other, !kept, NA))
  expect_identical(hsic_series_test(sales ~ other, shop, lags = 2, subset = kept, rng = 1)$p.value, expected)
  expect_identical(
    hsic_series_test(sales ~ other, gaps, lags = 2, na.action = na.omit, rng = 1)$p.value, expected
  )
})

test_that("wrong calls get advice that works", {
  a <- ts(shop$visits, start = 2010, frequency = 12)
  expect_advice(
    hsic_series_test(sales ~ visits, shop, lags = 2, null = "shift"), "lags = list(2)",
    hsic_series_test(sales ~ visits, shop, lags = list(2), null = "shift")
  )
  uneven <- transform(shop, month = month[1] + cumsum(rep(c(10, 15, 17), 40)))
  monthly <- aggregate(cbind(sales, visits) ~ month, transform(uneven, month = cut(month, "month")), mean)
  expect_advice(
    hsic_series_test(sales ~ visits, uneven, time = month), 'aggregate() over cut(dates, "month")',
    hsic_series_test(sales ~ visits, monthly, time = as.Date(month))
  )
  expect_advice(
    hsic_series_test(window(a, end = 2012), window(a, end = 2012)^2, period = 12), "leave that period out",
    suppressWarnings(hsic_series_test(window(a, end = 2012), window(a, end = 2012)^2))
  )
  expect_advice(lag_frame(hsic_indep_test(cars$speed, cars$dist)), "no result of hsic_series_test()")
})

test_that("the time-shift test names its own statistic", {
  result <- hsic_series_test(diff(BJsales.lead), diff(BJsales), lags = list(3), null = "shift")
  expect_named(result$statistic, "squared distance correlation")
  expect_true("squared distance correlation" %in% drawn_text(plot(result))$text)
})

test_that("the warning of the plain test names this one", {
  expect_warning(hsic_indep_test(BJsales.lead, BJsales), "hsic_series_test")
})

test_that("several cycles and known events are taken out, and the report says so", {
  set.seed(1)
  hours <- 0:671
  open <- 5 * (hours %% 24 > 7 & hours %% 168 < 120)
  closed <- hours %% 37 == 20
  shop <- data.frame(a = open - 9 * closed + rnorm(672), b = open - 9 * closed + rnorm(672), closed)
  run <- function(...) hsic_series_test(..., period = c(24, 168), n_resamples = 199, rng = 1)
  expect_warning(
    doubtful <- run(shop, a, b), "both series are extreme.*pass it as given",
    class = "hsictest_inexact_level_warning"
  )
  expect_match(tidy(doubtful)$note, "a few times")
  result <- run(shop, a, b, given = "closed")
  expect_match(report(result), "24 steps and a cycle of 168 steps taken out, given closed, 18 time")
  expect_gt(result$p.value, 0.01)
  expect_identical(run(b ~ a | closed, shop)$p.value, result$p.value)
  expect_identical(run(shop$a, shop$b, given = closed)$p.value, result$p.value)
})

test_that("a cycle follows the local clock, and a series against itself names a test that serves", {
  set.seed(2)
  hours <- seq(as.POSIXct("2021-03-08", tz = "Europe/Paris"), by = "hour", length.out = 1000)
  office <- 20 * (as.POSIXlt(hours)$hour %in% 8:17)
  result <- hsic_series_test(office + rnorm(1000), office + rnorm(1000), time = hours, rng = 1)
  expect_gt(result$p.value, 0.01)
  expect_warning(hsic_series_test(lh, lh, lags = 1:2, rng = 1), "pairs of values") |>
    expect_warning("Box.test in R")
  expect_lt(Box.test(lh, 2, "Ljung-Box")$p.value, 0.01)
})

test_that("a spreadsheet's day numbers get advice that works", {
  months <- seq(as.Date("1969-01-01"), by = "month", length.out = 192)
  days <- as.numeric(months - as.Date("1899-12-30"))
  table <- as.data.frame(Seatbelts)
  run <- function(time) hsic_series_test(table, "kms", "front", time = time, n_resamples = 99, rng = 1)
  expect_warning(run(days), 'as.Date(days, origin = "1899-12-30")', fixed = TRUE)
  expect_identical(run(as.Date(days, origin = "1899-12-30"))$statistic, run(time(Seatbelts))$statistic)
})
