# Two unrelated series that share a season.
seasonal <- local({
  set.seed(1)
  season <- rep(3 * rnorm(12), 8)
  data.frame(a = season + rnorm(96), b = season + rnorm(96))
})
series <- function(...) hsic_series_test(..., lags = 1, n_resamples = 199, rng = 1)
calendar <- function(result) {
  facts <- summary(result)
  c(result[c("statistic", "p.value", "nobs")], facts$value[facts$item == "Filtered out"])
}

test_that("every way to give months, quarters or years has the calendar of dates", {
  for (step in c("month", "quarter", "year")) {
    frequency <- c(month = 12, quarter = 4, year = 1)[[step]]
    dates <- seq(as.Date("1920-01-01"), by = step, length.out = 96)
    expected <- calendar(series(seasonal, a, b, time = dates))
    same <- function(...) expect_identical(calendar(series(...)), expected)
    regular <- ts(seasonal, start = 1920, frequency = frequency)
    same(regular, "a", "b")
    same(regular, "a", "b", time = time(regular))
    same(seasonal, a, b, time = time(regular))
    same(zoo::as.zoo(regular), "a", "b")
    same(zoo::zoo(as.matrix(seasonal), dates), "a", "b")
    same(xts::xts(seasonal, dates), "a", "b")
    same(xts::xts(seasonal$a, dates), xts::xts(seasonal$b, dates))
    same(seasonal, a, b, time = as.POSIXct(format(dates), "Pacific/Auckland"))
    same(seasonal, a, b, time = as.POSIXlt(dates))
    same(seasonal, a, b, time = data.table::as.IDate(dates))
    same(seasonal, a, b, time = zoo::as.yearmon(dates))
    same(xts::xts(seasonal, zoo::as.yearmon(dates)), "a", "b")
    if (step != "month") same(seasonal, a, b, time = zoo::as.yearqtr(dates))
  }
})

test_that("the time() of a ts keeps its season", {
  expected <- series(Seatbelts, "kms", "drivers")
  expect_false(expected$reject)
  expect_identical(calendar(series(Seatbelts, "kms", "drivers", time = time(Seatbelts))), calendar(expected))
})

test_that("a ts of another frequency, or without a start, counts steps and keeps its period", {
  for (frequency in c(6, 12)) {
    counted <- ts(seasonal, frequency = frequency)
    expected <- outcome(series(seasonal, a, b, period = frequency))
    expect_identical(outcome(series(counted, "a", "b")), expected)
    expect_identical(outcome(series(seasonal, a, b, time = time(counted))), expected)
    expect_identical(outcome(series(zoo::as.zoo(counted), "a", "b")), expected)
  }
  expect_output(print(hsic_series_test(BJsales.lead, BJsales, lags = 3)), "by 3 steps")
})

test_that("a time is sent with its zone, or else with the session's", {
  zone <- function(times) encode_column(times, "t")$zone
  expect_identical(zone(as.POSIXct("2024-01-01", "Europe/Paris")), "Europe/Paris")
  expect_identical(zone(as.POSIXlt("2024-01-01", "Europe/Paris")), "Europe/Paris")
  expect_identical(zone(xts_index(xts::xts(1, as.POSIXct("2024-01-01", "Asia/Tokyo")))), "Asia/Tokyo")
  expect_identical(withr::with_envvar(c(TZ = "Asia/Tokyo"), zone(.POSIXct(0))), "Asia/Tokyo")
  expect_null(zone(as.Date("2024-01-01")))
  hours <- function(zone) .POSIXct(3600 * 1:96, zone)
  expect_identical(hsic(hours("Nowhere/Else"), seasonal$a), hsic(hours("Europe/Paris"), seasonal$a))
})

test_that("zoo and xts objects are known to be in time order", {
  growth <- exp(1:100 / 50)
  years <- seq(as.Date("1871-01-01"), by = "year", length.out = 100)
  serial <- "hsictest_serial_dependence_warning"
  for (make in list(zoo::zoo, xts::xts)) {
    both <- make(cbind(flow = as.vector(Nile), growth), years)
    expect_warning(hsic_indep_test(both[, 1], both[, 2], n_resamples = 39), class = serial)
    expect_warning(hsic_indep_test(flow ~ growth, both, n_resamples = 39), class = serial)
    expect_warning(hsic_pairwise(both), class = serial)
    expect_warning(hsic_scores(both[, 1], growth), class = serial)
  }
})

test_that("a lag has the opposite sign to that of ccf()", {
  correlations <- stats::ccf(diff(BJsales.lead), diff(BJsales), plot = FALSE)
  expect_identical(correlations$lag[which.max(correlations$acf)], -3)
  expect_identical(hsic_series_test(BJsales.lead, BJsales, lags = -5:5, rng = 1)$lag, 3L)
})
