cars <- stats::setNames(mtcars[c("mpg", "wt", "qsec", "drat")], c("mpg", "w|t & <b>", "qsec", "drat"))
screen <- hsic_screen(cars, "mpg", rng = 1)
indices <- hsic_sensitivity(cars, "mpg", rng = 1)

test_that("results, saved ones too, become a table in every format", {
  earlier <- readRDS(test_path("released", "objects.rds"))$results[[1]]
  table <- results_table(list(`5% new` = hsic_indep_test(cars, 2, 1, rng = 1), old = earlier))
  expect_output(print(table), "5% new.*w\\|t & <b> and mpg +32 .* to .*old")
  expect_match(format(table, "latex"), "5\\% new", fixed = TRUE)
  expect_match(format(table, "html"), "w|t &amp; &lt;b&gt;", fixed = TRUE)
  expect_identical(utils::read.csv(text = format(table, "csv"))$n, c(32L, earlier$nobs))
  expect_advice(format(table, "word"), "'markdown'")
  expect_advice(results_table(list()), "is empty")
})

test_that("a table of tests keeps what it knows when rows are chosen, and prints in knitr", {
  expect_match(format(results_table(subset(screen, x != "qsec"))), "seed 1; p-values adjusted for 3")
  expect_match(format(results_table(indices)), "R2-HSIC")
  expect_match(knitr::knit_print(results_table(screen)), "| w\\|t &amp; &lt;b&gt; |", fixed = TRUE)
})

test_that("screens and indices have tidy(), glance() and report()", {
  expect_identical(tidy(screen)$estimate, screen$effect_size)
  expect_identical(tidy(indices)$adj.p.value, indices$pvalue_adjusted)
  expect_identical(tidy(indices)$estimate, indices$r2_hsic)
  expect_identical(unlist(glance(screen)[c(1, 2, 6)]), c(n_tests = 3, n_significant = 3, seed = 1))
  expect_identical(glance(hsic_pairwise(cars))$n_tests, 6L)
  expect_match(report(screen), "each variable and mpg: 3 of 3 tests were significant.*w\\|t & <b>")
  expect_match(report(indices, "html"), "w|t &amp; &lt;b&gt;", fixed = TRUE)
})

test_that("a table that was cut or stacked is not reported as if it were whole", {
  expect_advice(report(screen[1:2, ]), "with its 3 rows; this one has 2")
  expect_identical(report(screen[1:3, ]), report(screen))
  expect_no_match(format(results_table(rbind(screen, screen))), "adjusted for 3")
  expect_advice(glance(screen[c("x", "pvalue")]), "no column 'reject'")
  expect_advice(tidy(screen, conf.int = TRUE), "no intervals")
})

test_that("an index leaves out the columns of the other arguments, however those are chosen", {
  expect_setequal(hsic_screen(cars, 1, -2)$x, c("qsec", "drat"))
  expect_setequal(hsic_screen(cars, "mpg", sapply(cars, is.numeric), given = 2)$x, c("qsec", "drat"))
  expect_identical(hsic(cars, -2, 1), hsic(cars, 3:4, 1))
  expect_identical(hsic(cars, "mpg", -2), hsic(cars, 1, 3:4))
  expect_advice(hsic(cars, -(2:4), 1), "index in x leaves no column")
})

test_that("columns can be chosen by a negative or a logical index", {
  expect_setequal(hsic_screen(cars, "mpg", -2)$x, c("qsec", "drat"))
  expect_setequal(hsic_screen(cars, mpg, names(cars) %in% c("qsec", "drat"))$x, c("qsec", "drat"))
  expect_identical(nrow(hsic_pairwise(iris, sapply(iris, is.numeric), strata = Species)), 6L)
  expect_identical(nrow(hsic_pairwise(iris, -(1:2), strata = Species)), 1L)
  expect_identical(hsic(cars, -1, 1), hsic(cars, 2:4, 1))
  expect_identical(hsic_sensitivity(cars, "mpg", -c(2, 3))$x, "drat")
  expect_advice(hsic_pairwise(cars, -9), "positions from 1 to 4")
})
