test_that("a screen adjusts as p.adjust does, and notes unusable columns", {
  frame <- cbind(airquality, id = paste("day", seq_len(nrow(airquality))))
  for (method in c("BH", "holm", "none")) {
    found <- hsic_screen(frame, "Ozone", adjust = method, rng = 1)
    expect_equal(found$pvalue_adjusted, p.adjust(found$pvalue, method))
  }
  expect_match(found$note[found$x == "id"], "identifier")
  expect_identical(
    found$pvalue[found$x == "Day"], hsic_indep_test(frame, "Day", "Ozone", early_stop = TRUE, rng = 1)$p.value
  )
  expect_error(hsic_screen(frame, "Ozone", "Wnd"), "Did you mean 'Wind'", class = "hsictest_key_error")
})

test_that("pairwise tests leave out the grouping column", {
  expect_identical(nrow(hsic_pairwise(iris, strata = "Species")), 6L)
  expect_identical(nrow(hsic_pairwise(iris, c("Sepal.Width", "Species"))), 1L)
})

test_that("y may be a name, a position, a vector or the left of a formula", {
  expected <- hsic_screen(trees, "Volume", rng = 1)
  expect_identical(hsic_screen(trees, Volume, rng = 1), expected)
  expect_identical(hsic_screen(trees, 3, rng = 1), expected)
  expect_identical(hsic_screen(trees, trees$Volume, rng = 1), expected)
  expect_identical(hsic_screen(Volume ~ ., trees, rng = 1), expected)
  expect_identical(hsic_screen(formula = Volume ~ Girth + Height, data = trees, rng = 1), expected)
  volume <- trees$Volume
  apart <- hsic_screen(as.matrix(trees[1:2]), volume, rng = 1)
  expect_identical(apart$y, c("volume", "volume"))
  expect_identical(apart[c("x", "effect_size", "pvalue")], expected[c("x", "effect_size", "pvalue")])
})

test_that("a screen's formula chooses columns and strata, and leaves out what y is made of", {
  expect_identical(hsic_screen(log(Volume) ~ . - Girth, trees)$x, "Height")
  expect_setequal(hsic_screen(trees, log(Volume))$x, c("Girth", "Height"))
  expected <- hsic_screen(iris, "Sepal.Width", strata = "Species", rng = 1)
  expect_identical(hsic_screen(Sepal.Width ~ . | Species, iris, rng = 1), expected)
  expect_identical(hsic_screen(Sepal.Width ~ ., iris, strata = Species, rng = 1), expected)
  expect_identical(hsic_screen(iris, Sepal.Width, strata = ~Species, rng = 1), expected)
})

test_that("a subset chooses the rows, of the strata too", {
  expected <- hsic_screen(trees[trees$Height > 70, ], "Volume", rng = 1)
  expect_identical(hsic_screen(Volume ~ ., trees, Height > 70, rng = 1), expected)
  expect_identical(hsic_screen(trees, trees$Volume, subset = Height > 70, rng = 1), expected)
  expect_identical(
    hsic_pairwise(~ wt + qsec + drat, mtcars, subset = cyl > 4, strata = am, rng = 1),
    hsic_pairwise(mtcars[mtcars$cyl > 4, ], c("wt", "qsec", "drat"), strata = "am", rng = 1)
  )
})
