test_that("a column that is a data frame keeps the types of its parts", {
  packed <- tibble::tibble(inner = iris[c("Species", "Sepal.Width")], y = iris$Petal.Length)
  expected <- hsic(iris, c("Species", "Sepal.Width"), "Petal.Length")
  expect_identical(hsic(packed, "inner", "y"), expected)
  expect_identical(hsic(y ~ inner, packed), expected)
})

test_that("a column that is a matrix is numbered", {
  expect_identical(hsic_indep_test(dist ~ poly(speed, 2), cars)$x_names, paste0("poly(speed, 2)", 1:2))
})
