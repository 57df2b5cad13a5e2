# Seeded calls whose results are promised not to change.
released_calls <- alist(
  default = hsic_indep_test(Day ~ Solar.R, airquality, rng = 1),
  labels = hsic_aggregated_test(
    chickwts[1:30, ], "feed", "weight",
    bandwidths = "star", transform = "rank", correction = "pooled", n_resamples = 99, rng = 1
  ),
  strata = hsic_indep_test(mtcars, "drat", "qsec", strata = "cyl", early_stop = TRUE, rng = 1),
  clusters = hsic_indep_test(uptake ~ Treatment, CO2, clusters = "Plant", rng = 1),
  single = hsic_single_test(swiss[2:3], swiss$Infant.Mortality, kernel = "distance", rng = 1),
  gamma = hsic_single_test(Murder ~ UrbanPop, USArrests, null = "gamma", rng = 1),
  aggregated = hsic_aggregated_test(Girth ~ Height, trees, bandwidths = bandwidths_grid(3), rng = 1),
  theoretical = hsic_theoretical_test(
    sin(1:40), cos(1:40 * 3), null = function(n) list(sin(runif(n, 0, 99)), cos(runif(n, 0, 99))),
    n_resamples = 200, n_correction = 100, rng = 1
  ),
  residual = hsic_residual_test(lm(dist ~ speed, cars), rng = 1),
  screen = hsic_screen(USArrests, "UrbanPop", rng = 1),
  pairwise = hsic_pairwise(USArrests, adjust = "holm", rng = 1),
  conditional = hsic_conditional_test(airquality, "Day", "Wind", given = "Temp", rng = 1),
  series = hsic_series_test(airquality, "Solar.R", "Wind", lags = 2, rng = 1),
  joint = hsic_joint_test(USArrests, c("Murder", "UrbanPop", "Rape"), n_resamples = 199, rng = 1),
  distances = hsic_indep_test(dist(swiss[2:3]), swiss$Infant.Mortality, rng = 1),
  sensitivity = hsic_sensitivity(USArrests, "UrbanPop", target = 65, rng = 1),
  power = hsic_power(function(n) list(1:n, 1:n + rnorm(n, 0, n / 2)), 20, n_simulations = 20, rng = 1)
)

released_numbers <- function(result) {
  members <- c(
    "statistic", "hsic", "pvalue", "effect_size", "pvalue_adjusted", "nobs", "n_resamples", "power"
  )
  unlist(unclass(result)[intersect(members, names(result))])
}
