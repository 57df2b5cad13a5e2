# P-values of R's tests for a stack of samples: Rscript rivals.R TEST FILE SAMPLES ROWS X_COLUMNS Y_COLUMNS
arguments <- commandArgs(trailingOnly = TRUE)
name <- arguments[1]
path <- arguments[2]
samples <- as.integer(arguments[3])
rows <- as.integer(arguments[4])
x_columns <- as.integer(arguments[5])
y_columns <- as.integer(arguments[6])

shape <- c(rows, x_columns + y_columns, samples)
values <- array(readBin(path, "double", prod(shape)), shape)
test <- switch(name,
  dcov = function(x, y) energy::dcov.test(x, y, R = 199)$p.value,
  hoeffding = function(x, y) Hmisc::hoeffd(x, y)$P[1, 2]
)
in_x <- seq_len(x_columns)
pvalues <- parallel::mclapply(seq_len(samples), function(k) {
  set.seed(k)
  test(values[, in_x, k], values[, -in_x, k])
})
cat(unlist(pvalues), sep = "\n")
