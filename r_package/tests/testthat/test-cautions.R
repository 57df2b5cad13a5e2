walks <- suppressWarnings(hsic_indep_test(BJsales.lead, BJsales, n_resamples = 39, rng = 1))
sound <- hsic_indep_test(cars, 1, 2, n_resamples = 39, rng = 1)
notes <- function(result) {
  exports <- list(as.data.frame, results_frame, tidy, glance, column_frame)
  unique(vapply(exports, function(export) export(result)$note, ""))
}

test_that("every table keeps a result's cautions", {
  expect_match(walks$cautions, "carry over from one row to the next")
  expect_identical(notes(walks), paste0("Caution: ", walks$cautions, "."))
  expect_identical(sound$cautions, character())
  expect_identical(notes(sound), "")
})

test_that("several cautions are joined as Python joins them, and worded for R", {
  stray <- rep(c("a", "A", "b"), 3)
  result <- suppressWarnings(hsic_indep_test(stray, 1:9, n_resamples = 9, rng = 1))
  expect_length(result$cautions, 2)
  python <- reticulate::import("hsictest")
  python_warnings <- reticulate::import("warnings")
  with(python_warnings$catch_warnings(), {
    python_warnings$simplefilter("ignore")
    expected <- python$hsic_indep_test(list(stray = stray), 1:9, n_resamples = 9L, rng = 1L)
  })
  expect_identical(result$cautions, unlist(expected$cautions))
  frame <- reticulate::import("hsictest", convert = FALSE)$results_frame(expected)
  expect_identical(notes(result), reticulate::py_to_r(frame$get("note")$item()))
})

test_that("a result saved without cautions keeps those that its text holds", {
  flat <- suppressWarnings(hsic_indep_test(rep(1, 9), 1:9))
  for (result in list(walks, sound, flat)) {
    earlier <- result
    earlier$cautions <- NULL
    expect_identical(notes(earlier), notes(result))
  }
  saved <- readRDS(test_path("released", "later_objects.rds"))$results
  expect_identical(results_frame(c(saved, list(walks)))$note, c(character(length(saved)), notes(walks)))
  expect_identical(lag_frame(saved$series)$note, character(3))
})

test_that("a doubt that arises in R reaches its own result, and no other", {
  grouped <- dplyr::group_by(mtcars, am)
  suppressWarnings({
    expect_match(hsic_indep_test(grouped, qsec, mpg)$cautions, "grouped by am")
    expect_match(hsic_screen(grouped, mpg, c(wt, qsec))$note, "grouped by am")
    expect_match(hsic_sensitivity(grouped, mpg, c(wt, qsec))$note, "grouped by am")
    nested <- hsic_indep_test(cars$speed * hsic(grouped, wt, mpg), cars$dist)
  })
  expect_identical(nested$cautions, character())
})

test_that("a doubt that arises in R is kept as its cause, whatever the names in it", {
  grouped <- dplyr::group_by(mtcars, `No. 1` = am)
  expect_warning(result <- hsic_indep_test(grouped, qsec, mpg), "its rows. For one test", fixed = TRUE)
  expect_identical(result$cautions, "the data is grouped by No. 1, but hsic_indep_test() pools all its rows")
})
