whole <- summary(hsic_indep_test(stats::setNames(cars, c("<b>dose</b>", "a|b")), 1, 2, rng = 1))
printed <- function(table) utils::capture.output(print(table))

test_that("a filtered summary prints what is left of it", {
  is_kept <- whole$item == "Effect size"
  line <- paste0("Effect size  ", whole$value[is_kept])
  expect_identical(printed(whole[is_kept, ]), line)
  expect_identical(printed(subset(whole, item == "Effect size")), line)
  expect_identical(printed(dplyr::filter(whole, is_kept)), line)
  expect_no_match(printed(whole[0, ]), "Effect size")
  expect_no_match(printed(whole["item"]), "dose")
})

test_that("an edited summary prints the edit", {
  whole$value[whole$item == "Effect size"] <- "large"
  expect_match(printed(whole), "^Effect size +large$", all = FALSE)
})

test_that("in R Markdown too only the rows left are shown, and names stay text", {
  table <- knitr::knit_print(head(whole, 1))
  expect_length(strsplit(trimws(table), "\n")[[1]], 3)
  expect_match(table, "&lt;b&gt;dose&lt;/b&gt; and a\\|b", fixed = TRUE)
})

test_that("a summary that 0.1.0 saved prints whole, or filtered", {
  result <- readRDS(test_path("released", "objects.rds"))$results[[1]]
  display <- attr(result, "display")
  saved <- structure(display$facts, rendered = display$summary, class = class(whole))
  expect_identical(printed(saved), printed(summary(result)))
  expect_no_match(printed(saved[nrow(saved), ]), "Null hypothesis")
})
