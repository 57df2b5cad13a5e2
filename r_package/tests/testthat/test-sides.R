test_that("names, values, formulas and pipes give one result", {
  expected <- outcome(hsic_indep_test(airquality, c("Wind", "Day"), "Ozone", rng = 1))
  frame <- airquality[c("Wind", "Day", "Ozone")]
  for (result in list(
    hsic_indep_test(airquality[c("Wind", "Day")], airquality$Ozone, rng = 1),
    hsic_indep_test(x = as.matrix(frame[1:2]), y = frame$Ozone, rng = 1),
    hsic_indep_test(Ozone ~ Wind + Day, data = airquality, rng = 1),
    hsic_indep_test(Ozone ~ ., frame, rng = 1),
    hsic_indep_test(Ozone ~ . - Solar.R - Temp - Month, airquality, rng = 1),
    hsic_indep_test(cbind(Ozone) ~ Wind + log(Day), airquality, rng = 1),
    with(airquality, hsic_indep_test(Ozone ~ Wind + Day, rng = 1)),
    tibble::as_tibble(airquality) |> hsic_indep_test(c("Wind", "Day"), "Ozone", rng = 1),
    airquality |> hsic_indep_test(Ozone ~ Wind + Day, rng = 1)
  )) {
    expect_identical(outcome(result), expected)
  }
})

test_that("vectors are named after their expressions", {
  expect_identical(hsic_indep_test(cars$speed, log(cars$dist))$data.name, "cars$speed and log(cars$dist)")
})

test_that("subset and na.action work as in cor.test", {
  cutoff <- 6
  late <- outcome(
    hsic_indep_test(airquality[airquality$Month > 6, ], "Day", "Ozone", strata = "Month", rng = 1)
  )
  for (action in list(NULL, na.omit, "na.exclude", na.pass)) {
    result <- hsic_indep_test(
      Ozone ~ Day, airquality, subset = Month > cutoff, strata = "Month", na.action = action, rng = 1
    )
    expect_identical(outcome(result), late)
  }
  expect_error(hsic_indep_test(Ozone ~ Day, airquality, na.action = na.fail), "missing values")
  expect_identical(hsic_indep_test(dist ~ speed, cars, subset = -(1:10))$nobs, 40L)
})

test_that("rows that na.action drops keep their place in their cluster", {
  visits <- transform(Loblolly, height = replace(height, seq(1, 84, 5), NA), noise = sin(1:84))
  run <- function(...) {
    structure(hsic_indep_test(height ~ noise, visits, clusters = "Seed", rng = 1, ...), arguments = NULL)
  }
  expect_identical(suppressWarnings(run(na.action = na.omit)), suppressWarnings(run()))
  parts <- list(x = list(x = c(1, NA, 3)), clusters = list(id = c("a", "a", "b")))
  expect_identical(apply_na_action(parts, na.omit), parts)
})

test_that("groups can be names or values", {
  by_name <- hsic_indep_test(iris, "Sepal.Width", "Petal.Width", strata = "Species", rng = 1)
  by_value <- hsic_indep_test(
    iris$Sepal.Width, iris$Petal.Width, strata = as.character(iris$Species), rng = 1
  )
  expect_identical(by_value$null_distribution, by_name$null_distribution)
  expect_match(report(hsic_indep_test(Type ~ uptake, CO2, clusters = "Plant")), "whole clusters")
})

test_that("mistakes are classed errors with a hint", {
  expect_error(hsic(cars, "sped", "dist"), "Did you mean 'speed'", class = "hsictest_key_error")
  expect_error(hsic(dist ~ sped, cars), "Did you mean 'speed'", class = "hsictest_key_error")
  expect_error(hsic(cars, "speed"), "Both sides are needed", class = "hsictest_type_error")
  expect_error(hsic(~speed, cars), "exactly two terms", class = "hsictest_value_error")
  expect_error(hsic(cbind(cars, cars), "speed", "dist"), "2 columns named", class = "hsictest_value_error")
  expect_error(hsic(1:9, 1:8), "has 9 rows but", class = "hsictest_value_error")
})
