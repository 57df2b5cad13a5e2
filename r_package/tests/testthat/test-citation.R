test_that("the citation gives the paper and the software, each with a year", {
  cited <- expect_silent(utils::citation("hsictest"))
  expect_identical(cited[[1]]$doi, "10.1214/21-AOS2129")
  expect_identical(unlist(cited$year), c("2022", "2026"))
  expect_match(cited[[2]]$note, as.character(utils::packageVersion("hsictest")), fixed = TRUE)
})
