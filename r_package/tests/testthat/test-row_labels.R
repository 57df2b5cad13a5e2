sorted <- swiss[order(swiss$Catholic), ]
named <- function(frame, column) stats::setNames(frame[[column]], row.names(frame))

test_that("the names 1 to n in another order are labels", {
  plots <- new.env()
  utils::data("dune", "dune.env", package = "vegan", envir = plots)
  apart <- vegan::vegdist(plots$dune)
  by_soil <- plots$dune.env[order(plots$dune.env$A1), ]
  test <- function(data) hsic_indep_test(apart ~ Management, data, n_resamples = 199, rng = 1)
  expect_advice(test(by_soil), "Put them in one order by name, as in d[labels, ]")
  expect_identical(expect_silent(test(by_soil[labels(apart), ]))$p.value, 0.005)
  expect_advice(hsic(dist(cars[50:1, 1, drop = FALSE]) ~ dist, cars), "Put them in one order")
  expect_advice(hsic(residuals(lm(dist ~ speed, cars)) ~ speed, cars[50:1, ]), "Put them in one order")
})

test_that("the same names in another order are refused, in every function and role", {
  other <- named(sorted, "Fertility")
  own <- named(swiss, "Education")
  for (wrong in alist(
    hsic(own, other), hsic_indep_test(swiss[2:3], sorted[1]), hsic_single_test(as.matrix(swiss), other),
    hsic_aggregated_test(other ~ Education, swiss), hsic_theoretical_test(own, other),
    hsic_series_test(own, other), hsic_series_test(Fertility ~ Education, swiss, time = rank(other)),
    hsic_indep_test(swiss, 1, 2, strata = other > 70), hsic_indep_test(swiss, 1, 2, clusters = sorted[1]),
    hsic_conditional_test(swiss, 1, 2, given = sorted[3:4]), hsic(swiss, 1, 2, subset = other > 70),
    hsic(cbind(own, other), 1:47),
    hsic(list(a = own, b = other), "a", "b"), hsic(swiss, 1, I(other + Catholic)),
    hsic(dist(swiss), dist(sorted)), hsic(Gram(tcrossprod(as.matrix(swiss))), other),
    hsic_screen(swiss, other), hsic_screen(other ~ ., swiss), hsic_screen(swiss, 1, given = other),
    hsic_scores(swiss, other), hsic_scores(swiss, own, strata = other > 70),
    hsic_pairwise(list(a = own, b = other)), hsic_joint_test(~ other + Education + Catholic, swiss),
    hsic_sensitivity(swiss, 1, conditional = other > 70), hsic(other ~ own, tibble::tibble(own)),
    hsic_power(function(nobs) list(own, other), 47, n_simulations = 1)
  )) {
    expect_advice(eval(wrong), "Put them in one order")
  }
  expect_identical(hsic(own, other[names(own)]), hsic(swiss, "Education", "Fertility"))
  expect_identical(expect_silent(hsic(own, unname(other))), hsic(swiss$Education, sorted$Fertility))
  expect_advice(hsic(own[-1], own[-47]), "Keep the shared rows", hsic(own[-1], own[names(own[-1])]))
})

test_that("names that cannot be checked get a warning, whose advice works", {
  suspect <- "hsictest_suspect_input_warning"
  short <- stats::setNames(state.area, state.abb)
  expect_warning(result <- hsic_indep_test(short, state.x77[, "Frost"]), "unname", class = suspect)
  expect_match(result$cautions, "row 1 is 'AL' in one and 'Alabama' in the other")
  expect_silent(hsic(unname(short), state.x77[, "Frost"]))
  reversed <- cars[50:1, ]
  expect_warning(hsic(reversed[1], data.frame(reversed$dist)), "rownames(d) <- NULL", fixed = TRUE)
  rownames(reversed) <- NULL
  expect_silent(hsic(reversed[1], data.frame(reversed$dist)))
})

test_that("so does a column that holds the names of a matrix in another order", {
  apart <- dist(swiss[2:3])
  d <- tibble::as_tibble(sorted, rownames = "id")
  expect_warning(hsic(apart ~ Fertility, d), "d[match(labels, d$id), ]", fixed = TRUE)
  in_order <- d[match(labels(apart), d$id), ]
  expect_identical(expect_silent(hsic(apart ~ Fertility, in_order)), hsic(apart ~ Fertility, swiss))
})

test_that("names that agree, only count, repeat or lie within one table are no obstacle", {
  fast <- cars[cars$speed > 12, ]
  reversed <- cars[50:1, ]
  joined <- tibble::tibble(a = named(swiss, 1), b = named(sorted, 2))
  for (right in alist(
    hsic(swiss[2], residuals(lm(Fertility ~ Education, swiss))),
    hsic(swiss[2], residuals(lm(swiss$Fertility ~ swiss$Education))),
    hsic(fast[1], residuals(lm(fast$dist ~ fast$speed))),
    hsic(residuals(lm(dist ~ speed)) ~ speed, reversed),
    hsic(cbind(speed > 12, dist) ~ speed, reversed),
    hsic(reversed[1], tibble::as_tibble(reversed[2])),
    hsic(table(mtcars$cyl)[as.character(mtcars$cyl)] ~ mpg, mtcars),
    hsic(b ~ a, joined), hsic(joined, "a", "b"), hsic_pairwise(joined), hsic(joined, 1:47)
  )) {
    expect_silent(eval(right))
  }
})
