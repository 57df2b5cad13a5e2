grouped <- dplyr::group_by(mtcars[c("mpg", "qsec", "am", "vs")], am)
warned <- function(call) conditionMessage(expect_warning(call, class = "hsictest_grouped_data_warning"))
unwarned <- function(call) expect_no_warning(call, class = "hsictest_grouped_data_warning")

test_that("a grouped tibble is pooled, with a warning that shows the alternatives", {
  warning <- expect_warning(result <- hsic_indep_test(grouped, "qsec", "mpg", rng = 1), "grouped by am")
  expect_identical(class(warning)[1:2], c("hsictest_grouped_data_warning", "hsictest_warning"))
  expect_match(conditionMessage(warning), 'strata = "am".*group_modify')
  expect_identical(outcome(result), outcome(hsic_indep_test(mtcars, "qsec", "mpg", rng = 1)))
  expect_match(warned(hsic_single_test(mpg ~ qsec, grouped)), "hsic_single_test")
  expect_match(warned(hsic_aggregated_test(grouped, mtcars$wt)), "hsic_aggregated_test")
  expect_match(warned(hsic_screen(grouped, "mpg")), "~ hsic_screen(.x", fixed = TRUE)
  expect_match(warned(hsic_pairwise(grouped, strata = "vs")), "~ hsic_pairwise(.x", fixed = TRUE)
})

test_that("only advice that can be followed is given", {
  expect_no_match(warned(hsic(grouped, "qsec", "mpg")), "strata")
  expect_no_match(warned(hsic_indep_test(mpg ~ am, grouped)), "strata|group_modify")
  expect_no_match(warned(hsic_screen(grouped, "am")), "strata|group_modify")
  each <- unwarned(dplyr::group_modify(grouped, ~ tidy(hsic_indep_test(.x, "qsec", "mpg"))))
  expect_identical(each$am, c(0, 1))
})

test_that("there is no warning where the groups are used, or change nothing", {
  unwarned(hsic_indep_test(grouped, "qsec", "mpg", strata = c("vs", "am")))
  unwarned(hsic_indep_test(grouped, "qsec", "mpg", strata = factor(mtcars$am)))
  unwarned(hsic_indep_test(mpg ~ qsec | am, grouped))
  unwarned(hsic_screen(grouped, "mpg", strata = "am"))
  unwarned(hsic_indep_test(dplyr::group_by(mtcars, pair = rep(1:16, 2)), "qsec", "mpg", clusters = "pair"))
  unwarned(hsic(dplyr::filter(grouped, am == 1), "qsec", "mpg"))
  unwarned(hsic(dplyr::rowwise(mtcars, am), "qsec", "mpg"))
})
