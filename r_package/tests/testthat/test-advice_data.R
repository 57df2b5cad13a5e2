# Errors about the data, followed in each function that can raise them.

set.seed(1)
d <- data.frame(a = rnorm(24), b = rnorm(24), c = rnorm(24), g = gl(2, 12), h = gl(2, 1, 24))
two_sided <- list(
  hsic = hsic, hsic_indep_test = hsic_indep_test, hsic_single_test = hsic_single_test,
  hsic_aggregated_test = hsic_aggregated_test
)
theoretical <- function(...) hsic_theoretical_test(..., n_resamples = 400, n_correction = 200)
every_two_sided <- c(two_sided, hsic_theoretical_test = theoretical)

test_that("the advice on the form of a call works", {
  for (name in names(every_two_sided)) {
    f <- every_two_sided[[name]]
    forms <- paste0(name, '(data, "x", "y"), ', name, "(x, y) or ", name, "(y ~ x, data)")
    expect_advice(f(d), forms, f(d, "a", "b"), f(d$a, d$b), f(b ~ a, d))
    expect_advice(f(d, a), forms)
    expect_advice(f(d, 1), forms)
    expect_advice(f("a", "b"), forms)
    expect_advice(f(a, b, d), "data frame comes first", f(d, a, b))
    expect_advice(f(d$a, d$b, "drop"), "further argument by name", f(d$a, d$b, missing = "drop"))
    expect_advice(f(d, d$a, d$b), "leave the data out", f(d, 1, 2))
    expect_advice(f("b ~ a", d), "as.formula()", f(as.formula("b ~ a"), d))
    expect_advice(f(formula = "b ~ a", data = d), "without quotes", f(formula = b ~ a, data = d))
    expect_advice(f(d, ~a, ~b), paste0(name, "(y ~ a + b, data)"))
    expect_advice(f(b ~ a, d, 20), "subset = 1:20", f(b ~ a, d, subset = 1:20))
  }
  utils::write.csv(d, file <- tempfile())
  expect_advice(hsic(file, "a", "b"), "read.csv()", hsic(utils::read.csv(file), "a", "b"))
})

test_that("the advice on choosing columns works", {
  for (f in two_sided) {
    expect_advice(f(d, aa, b), "Did you mean 'a'?")
    expect_advice(f(d, "weight", b), "Its columns are: 'a', 'b', 'c', 'g', 'h'.")
    expect_advice(f(d, a + c, b), "c(a, b), or write I(a + c)", f(d, c(a, c), b), f(d, I(a + c), b))
    expect_advice(f(d, a:c, b), "as in c(a, b).")
    expect_advice(f(d, c(a, a), b), "Name it once")
    expect_advice(f(cbind(d, d), a, b), "Rename the extras", f(data.frame(d, d), a, b))
    expect_advice(f(cbind(d$g, d$a[1:5]), d$b), "one value a row", f(cbind(d$g, d$a), d$b))
    expect_advice(f(d[0], d$b), "at least one", f(d[1], d$b))
  }
})

test_that("the advice on formulas works", {
  for (f in two_sided) {
    expect_advice(f(~ a + b + c, d), "cbind(y, z) ~ a + b", f(~ a + b, d), f(cbind(c, g) ~ a + b, d))
    expect_advice(f(b ~ 1, d), "Name some there", f(b ~ a + c, d))
    expect_advice(f(b ~ .), "Pass the data frame as data", f(b ~ ., data = d))
    expect_advice(f(b ~ a + offset(c), d), "I(y - z) in place of y", f(I(b - c) ~ a, d))
  }
  expect_advice(hsic(b ~ a | g, d), "call hsic_indep_test() with", hsic_indep_test(b ~ a, d, strata = "g"))
})

test_that("a sum of responses gets a warning, whose advice works", {
  for (f in c(two_sided, hsic_screen)) {
    expect_warning(f(b + c ~ a, d), "write cbind(b, c). For their sum, write I(b + c).", fixed = TRUE)
    for (formula in c(cbind(b, c) ~ a, I(b + c) ~ a, b - c ~ a, b + 1 ~ a)) {
      expect_silent(f(formula, d))
    }
  }
})

test_that("a response that is also on the right side gets a warning", {
  for (f in c(two_sided[-1], hsic_screen, hsic_sensitivity)) {
    expect_warning(result <- f(b ~ b + a, d), "Column 'b' is on both sides")
    expect_match(as.data.frame(result)$note, "on both sides", all = FALSE)
  }
})

test_that("a column of codes is not taken for row numbers", {
  coded <- transform(d, k = as.integer(h))
  for (f in c(two_sided, hsic_screen, hsic_series_test)) {
    expect_advice(f(b ~ a, coded, subset = k), "subset = k == 1")
    expect_advice(f(b ~ a, coded, subset = k - 1), "subset = k == 1")
    expect_advice(f(b ~ a, coded, subset = h), "a condition")
  }
  expect_identical(hsic(b ~ a, coded, subset = k == 1), hsic(b ~ a, coded[coded$k == 1, ]))
  expect_warning(hsic(b ~ a, d, subset = c(1:20, 1:4)), "repeats rows")
  expect_silent(hsic(b ~ a, d, subset = 24:1))
})

test_that("the advice on leaving columns out, and on a list without names, works", {
  expect_advice(hsic_pairwise(iris, -Species), "formula ~ . - Species.", hsic_pairwise(~ . - Species, iris))
  expect_advice(hsic_joint_test(d, -c(g, h)), "formula ~ . - g - h.", hsic_joint_test(~ . - g - h, d))
  expect_advice(hsic_screen(d, b, -g), "formula y ~ . - g.", hsic_screen(b ~ . - g, d))
  expect_advice(hsic(d, a, -b), "List those that you want, as in c(a, b).")
  expect_advice(hsic_pairwise(list(d$a, d$b)), "list(a = x, b = y)", hsic_pairwise(list(a = d$a, b = d$b)))
})

test_that("the advice on groups works", {
  pairs <- cbind(d, pair = gl(12, 2))
  for (f in c(two_sided[-1], hsic_screen)) {
    expect_advice(
      f(b ~ a + (1 | g), d), 'pass strata = "g"',
      f(b ~ a, d, strata = "g"), f(b ~ a, pairs, clusters = "pair")
    )
    expect_advice(f(b ~ a | g | h, d), "y ~ x | g + h", f(b ~ a | g + h, d))
    expect_advice(f(b ~ a | g, d, strata = h), "Leave strata out")
    expect_advice(f(b ~ a | ., d), "y ~ x | g + h")
    expect_advice(
      f(b ~ a > 0 | c > 0, d), "I(a > 0 | c > 0) for a logical or, or I(a > 0) | I(c > 0)",
      f(b ~ I(a > 0 | c > 0), d), f(b ~ I(a > 0) | I(c > 0), d)
    )
    expect_advice(f(b ~ a, d, strata = b ~ g), "strata = ~ g + h", f(b ~ a, d, strata = ~ g + h))
    expect_advice(f(b ~ a, d, strata = g + h), "c(a, b)", f(b ~ a, d, strata = c(g, h)))
    expect_advice(f(b ~ a, d, strata = 1:2), "one row for each", f(b ~ a, d, strata = rep(1:2, 12)))
    expect_advice(f(d$b ~ d$a, strata = "g"), 'strata = data[["g"]]', f(d$b ~ d$a, strata = d[["g"]]))
  }
})

test_that("the advice on rows works", {
  holed <- transform(d, b = replace(b, 1, NA))
  for (f in c(every_two_sided, hsic_screen)) {
    expect_advice(f(b ~ a, d, subset = "c > -1"), "without quotes", f(b ~ a, d, subset = c > -1))
    expect_advice(f(b ~ a, d, subset = cc > -1), "Did you mean 'c'?")
    expect_advice(f(b ~ a, d, subset = TRUE), "the data has 24 rows", f(b ~ a, d, subset = rep(TRUE, 24)))
    expect_advice(f(b ~ a, d, subset = c(-1, 2)), "not both", f(b ~ a, d, subset = -1:-2))
    expect_advice(f(b ~ a, holed, missing = "raise"), 'missing = "drop"', f(b ~ a, holed, missing = "drop"))
  }
  expect_advice(hsic(1:3, 1:3), "Pass more rows", hsic(1:4, 1:4))
})

test_that("the advice on what a column holds works", {
  digits <- as.character(rep(1:12, 2) / 4)
  days <- as.character(as.Date("2020-01-01") + rep(1:12, 2))
  scores <- function(x, y) hsic_scores(y, x)
  screen <- function(x, y) hsic_screen(data.frame(y), x)
  for (f in c(two_sided, scores, screen)) {
    expect_advice(f(digits, d$b), "as.numeric()", f(as.numeric(digits), d$b), f(factor(digits), d$b))
    expect_advice(f(days, d$b), "as.Date() or as.POSIXct()", f(as.Date(days), d$b), f(as.POSIXct(days), d$b))
    expect_advice(f(replace(d$a, 1, Inf), d$b), "or with NA", f(replace(d$a, 1, NA), d$b))
    expect_advice(f(paste0("id", letters[1:24]), d$b), "merge its labels", f(d$g, d$b))
    expect_advice(f(d$a + 1i, d$b), "Convert it to numbers", f(Re(d$a + 1i), d$b))
  }
})

test_that("the advice on objects that are not rows works", {
  apart <- dist(d[c("a", "c")])
  expect_advice(hsic(list(apart, d$a), d$b), "cmdscale()", hsic(cbind(cmdscale(apart), d$a), d$b))
  expect_advice(hsic_screen(apart ~ b, d), "cmdscale()", hsic_screen(cmdscale(apart) ~ b, d))
  expect_advice(hsic_screen(d, apart), "whole side of hsic(), hsic_indep_test()", hsic_indep_test(apart, d$b))
  expect_match(hsic_screen(b ~ apart + a, d)$note[2], "whole side of hsic(), hsic_indep_test()", fixed = TRUE)
  times <- survival::Surv(abs(d$a), d$c > 0)
  expect_advice(hsic(times, d$b), "two ordinary columns", hsic(times[, 1:2], d$b))
  expect_advice(hsic(array(d$a, c(24, 1, 1)), d$b), "a vector or a matrix", hsic(matrix(d$a), d$b))
  counts <- table(mtcars[c("gear", "am")])
  rebuild <- "d <- as.data.frame(counts); d <- d[rep(seq_len(nrow(d)), d$Freq), ]"
  rows <- local(eval(parse(text = rebuild)))
  expect_advice(hsic(counts), rebuild, hsic(rows, gear, am), hsic_indep_test(counts))
  expect_advice(hsic_sensitivity(counts, "am"), "hsic_screen()", hsic_screen(counts, "am"))
  expect_advice(hsic_joint_test(counts), "hsic_pairwise()", hsic_pairwise(counts))
})

test_that("the advice of screens, pairwise tests and scores works", {
  screen <- hsic_screen
  forms <- 'hsic_screen(data, "y") or hsic_screen(y ~ ., data)'
  expect_advice(screen(d), forms, screen(d, "b"), screen(b ~ ., d))
  expect_advice(screen(d, d$b[-1]), "one for each of the 24 rows", screen(d, d$b))
  expect_advice(screen(d, b, d$a), "positions from 1 to 5", screen(d, b, 1))
  expect_advice(screen(d$a, d$b), "data.frame()", screen(data.frame(d$a), d$b))
  expect_advice(screen("b ~ .", d), "as.formula()", screen(as.formula("b ~ ."), d))
  expect_advice(screen(d[2], b), "at least one more", screen(d[1:2], b))
  expect_advice(screen(~ a + c, d), "y ~ a + b", screen(b ~ a + c, d))
  expect_advice(screen(b ~ a * c, d), "hsic_indep_test(y ~ a + b, data)", hsic_indep_test(b ~ a + c, d))
  pairwise <- hsic_pairwise
  expect_advice(pairwise(b ~ a, d), "~ a + b + c", pairwise(~ a + b + c, d))
  expect_advice(pairwise(d, a, b), "c(a, b)", pairwise(d, c(a, b)))
  expect_advice(pairwise(d, "a", "b"), 'c("a", "b") or ~ a + b', pairwise(d, c("a", "b")))
  expect_advice(pairwise(~ b + c, d, a > 0), "subset = a > 0", pairwise(~ b + c, d, subset = a > 0))
  expect_advice(pairwise(~ a + b + offset(c), d), "I(y - z) in place of y", pairwise(~ a + I(b - c), d))
  for (features in list(d[1:3], as.matrix(d[1:3]))) {
    expect_advice(hsic_scores(features, "b"), 'hsic_screen(data, "y")', screen(features, "b"))
    expect_advice(hsic_scores(features, 2), "one value of y for each", hsic_scores(features, d$g))
  }
  expect_advice(hsic_scores(d[0], d$b), "at least one", hsic_scores(d[1], d$b))
})
