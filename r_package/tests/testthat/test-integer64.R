# What bit64 stores for high * 2^32 + low. Its NA has the bits of R's NA in the high half.
integer64 <- function(high, low) {
  halves <- as.integer(rbind(ifelse(is.na(low), 0, low), ifelse(is.na(low), NA, high)))
  bytes <- writeBin(halves, raw(), endian = "little")
  structure(readBin(bytes, "double", length(low), endian = "little"), class = "integer64")
}

codes <- c(3, 1, NA, 4, 1, 5, 2, 2, 5, 3, 4, 4)
response <- (1:12)^2

test_that("small integers become the same doubles", {
  whole <- integer64(c(0, -1, 0, 0, 1), c(7, -2, NA, 0, 1))
  expect_identical(read_integer64(whole), c(7, -2, NA, 0, 2^32 + 1))
})

test_that("neighbours beyond 2^53 stay distinct", {
  for (high in c(0, 2^28, -2^28)) {
    whole <- integer64(high, codes)
    expect_equal(hsic(whole, response), hsic(codes, response))
    expect_equal(
      hsic(response ~ whole, subset = -1, na.action = na.omit), hsic(codes[-1], response[-1])
    )
    expect_identical(
      hsic_indep_test(sin(1:12), response, strata = whole, rng = 1)$null_distribution,
      hsic_indep_test(sin(1:12), response, strata = codes, rng = 1)$null_distribution
    )
  }
})
