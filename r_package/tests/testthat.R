library(testthat)
library(hsictest)

test_check("hsictest")
