test <- function(...) hsic_residual_test(..., rng = 1)

# The same data go through a file to statsmodels.
in_python <- function(data, fit, options = "") {
  path <- withr::local_tempfile(fileext = ".csv")
  utils::write.csv(data, path, row.names = FALSE)
  test(lm(dist ~ speed, cars))
  main <- reticulate::py_run_string(paste(
    "import numpy as np, pandas as pd, statsmodels.api as sm, statsmodels.formula.api as smf",
    "import hsictest, warnings",
    sprintf("d = pd.read_csv(%s)", encodeString(path, quote = '"')),
    "with warnings.catch_warnings():",
    "    warnings.simplefilter('ignore')",
    sprintf("    found = hsictest.hsic_residual_test(%s, rng=1, %s)", fit, options),
    "numbers = [found.pvalue, found.statistic, found.effect_size, float(found.nobs)]",
    sep = "\n"
  ))
  unlist(main$numbers)
}

expect_same_numbers <- function(result, numbers, tolerance = 1e-3) {
  found <- unname(c(result$p.value, result$statistic, result$effect_size, result$nobs))
  testthat::expect_lt(abs(found[1] - numbers[1]), 0.0011 + tolerance)
  testthat::expect_equal(found[-1] / numbers[-1], rep(1, 3), tolerance = tolerance)
}

test_that("generalised linear models give Python's numbers", {
  births <- MASS::birthwt
  births$age[3] <- NA
  fit <- glm(low ~ log(lwt) + age + factor(race), binomial("probit"), births, na.action = na.exclude)
  expect_same_numbers(
    test(fit), in_python(births, "smf.probit('low ~ np.log(lwt) + age + C(race)', d).fit(disp=0)")
  )
  claims <- transform(MASS::Insurance, Age = as.integer(Age))
  expect_same_numbers(
    test(glm(Claims ~ Age + District + offset(log(Holders)), poisson, claims)),
    in_python(claims, "smf.poisson('Claims ~ Age + C(District)', d, exposure=d.Holders).fit(disp=0)")
  )
  expect_same_numbers(
    test(glm(cbind(Menarche, Total - Menarche) ~ Age, quasibinomial, MASS::menarche)),
    in_python(
      MASS::menarche,
      "smf.glm('Menarche + I(Total - Menarche) ~ Age', d, family=sm.families.Binomial()).fit(scale='X2')"
    )
  )
  expect_same_numbers(
    test(MASS::glm.nb(breaks ~ wool + tension, warpbreaks)),
    in_python(warpbreaks, "smf.negativebinomial('breaks ~ wool + tension', d).fit(disp=0, method='newton')")
  )
  expect_same_numbers(
    test(glm(Volume ~ Girth, Gamma("log"), trees), x = "Height"),
    in_python(
      trees, "smf.glm('Volume ~ Girth', d, family=sm.families.Gamma(sm.families.links.Log())).fit()",
      "x='Height'"
    )
  )
})

test_that("grouped rows and series give Python's numbers", {
  sleep <- lme4::sleepstudy
  expect_same_numbers(
    test(lme4::lmer(Reaction ~ Days + (1 | Subject), sleep)),
    in_python(sleep, "smf.mixedlm('Reaction ~ Days', d, groups='Subject').fit()")
  )
  expect_same_numbers(
    test(lm(Reaction ~ Days, sleep), clusters = Subject),
    in_python(sleep, "smf.ols('Reaction ~ Days', d).fit(cov_type='cluster', cov_kwds={'groups': d.Subject})")
  )
  lake <- data.frame(level = as.vector(LakeHuron) - 579, year = seq(-1, 1, length.out = 98))
  expect_same_numbers(
    test(arima(lake$level, c(1, 0, 1), xreg = lake["year"])),
    in_python(lake, "sm.tsa.ARIMA(d.level, d[['year']], order=(1, 0, 1)).fit()"),
    tolerance = 0.01
  )
})

test_that("the words name the fault, and the plot draws it", {
  overdispersed <- test(glm(breaks ~ wool + tension, poisson, warpbreaks))
  expect_match(report(overdispersed), "Poisson model of breaks.*overdispersion: .* about 4.3 times")
  expect_false(any(column_frame(overdispersed)$reject))
  titanic <- test(glm(Survived ~ Class + Sex + Age, binomial, as.data.frame(Titanic), weights = Freq))
  expect_identical(titanic$nobs, 2201L)
  expect_match(report(titanic), "the effects of Class and Sex interact")
  expect_match(report(test(arima(log(AirPassengers), c(1, 1, 0)))), "memory is left.*lag 12")
  grDevices::pdf(NULL, width = 11)
  on.exit(grDevices::dev.off())
  for (result in list(overdispersed, titanic)) {
    expect_identical(plot(result), result)
  }
})

test_that("x and clusters are found in the data, or matched to the fit's rows", {
  fit <- glm(Ozone ~ Wind, Gamma("log"), airquality, subset = Day > 2)
  by_name <- test(fit, x = "Temp")
  expect_match(report(by_name), "the mean rises with Temp")
  expect_identical(test(fit, x = Temp), by_name)
  expect_identical(test(fit, x = airquality[airquality$Day > 2, ]$Temp), by_name)
  expect_identical(test(fit, x = c("fitted", "Wind"))$x_names, c("Wind", "fitted"))
  expect_identical(test(fit, clusters = ~Day), test(fit, clusters = "Day"))
  expect_error(test(fit, x = airquality$Temp), "153 value.*Pass one for each", class = "hsictest_value_error")
  expect_error(test(fit, x = "Solar.R"), "missing in 5 of the fit's rows", class = "hsictest_value_error")
  expect_error(test(fit, x = "Ozone"), "is the response", class = "hsictest_value_error")
  changed <- airquality
  fit <- lm(Ozone ~ Wind, changed)
  changed$Wind <- rev(changed$Wind)
  expect_error(test(fit, x = "Temp"), "changed since", class = "hsictest_value_error")
})

test_that("a model that cannot be tested is refused by name, with advice that works", {
  herds <- lme4::cbpp
  mixed <- lme4::glmer(cbind(incidence, size - incidence) ~ period + (1 | herd), herds, binomial)
  expect_advice(
    test(mixed), "glmerMod. Fit the fixed effects with glm(), and pass the groups as clusters.",
    test(glm(cbind(incidence, size - incidence) ~ period, binomial, herds), clusters = "herd")
  )
  expect_advice(
    test(lme4::lmer(diameter ~ (1 | plate) + (1 | sample), lme4::Penicillin)), "crossed",
    test(lme4::lmer(diameter ~ sample + (1 | plate), lme4::Penicillin))
  )
  expect_advice(test(MASS::polr(Sat ~ Infl, MASS::housing)), "polr. Fit a binomial glm() for each cut")
  separated <- suppressWarnings(glm(I(mpg > 20) ~ mpg, binomial, mtcars))
  expect_error(test(separated), "complete separation", class = "hsictest_value_error")
  unfinished <- suppressWarnings(glm(carb ~ hp, poisson, mtcars, control = list(maxit = 1)))
  expect_warning(test(unfinished), "did not converge", class = "hsictest_inexact_level_warning")
})

test_that("a term stands for the variables behind it, and for no fewer", {
  cut_too <- glm(dist ~ speed + factor(speed > 15), poisson, cars)
  expect_same_numbers(
    test(cut_too), in_python(cars, "smf.poisson('dist ~ speed + C(speed > 15)', d).fit(disp=0)")
  )
  expect_equal(test(glm(carb ~ pmax(drat, wt), poisson, mtcars))$x_names, "pmax(drat, wt)")
  degree <- 2
  expect_equal(test(glm(carb ~ poly(wt, degree), poisson, mtcars))$x_names, "wt")
  expect_error(test(lm(log(Ozone) ~ Wind, airquality), x = "Ozone"), "is the response")
})

test_that("a mixed model with a weight of 0 is refused", {
  fit <- suppressWarnings(
    lme4::lmer(Reaction ~ Days + (1 | Subject), lme4::sleepstudy, weights = rep(0:2, 60))
  )
  expect_error(test(fit), "rows of weight 0")
})
