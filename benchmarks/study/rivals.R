# P-values of R's tests for a stack of samples: Rscript rivals.R TEST FILE SAMPLES ROWS P Q
arguments <- commandArgs(trailingOnly = TRUE)
size <- as.integer(arguments[3:6])
columns <- size[3] + size[4]
values <- array(readBin(arguments[2], "double", size[1] * size[2] * columns), c(size[2], columns, size[1]))
test <- switch(arguments[1],
  dcov = function(x, y) energy::dcov.test(x, y, R = 199)$p.value,
  hoeffding = function(x, y) Hmisc::hoeffd(x, y)$P[1, 2]
)
in_x <- seq_len(size[3])
pvalues <- parallel::mclapply(seq_len(size[1]), function(k) {
  set.seed(k)
  test(values[, in_x, k], values[, -in_x, k])
})
cat(unlist(pvalues), sep = "\n")
