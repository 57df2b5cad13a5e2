"""Ways to resample or simulate what the data might have been under the null hypothesis."""
