# bit64 keeps 64-bit integers in the bits of doubles. They are read from those bits, because bit64 may not be
# loaded, and because as.double() merges neighbours beyond 2^53.
read_integer64 <- function(values) {
  bytes <- writeBin(as.vector(unclass(values)), raw(), endian = "big")
  # Four words of 16 bits for each integer, the highest first.
  words <- readBin(bytes, "integer", length(bytes) / 2, size = 2, signed = FALSE, endian = "big")
  words <- matrix(words, nrow = 4)
  digits <- sprintf("%04x%04x%04x%04x", words[1, ], words[2, ], words[3, ], words[4, ])
  is_missing <- digits == "8000000000000000"
  signed_word <- ifelse(words[1, ] < 2^15, words[1, ], words[1, ] - 2^16)
  high <- signed_word * 2^16 + words[2, ]
  low <- words[3, ] * 2^16 + words[4, ]
  numbers <- replace(high * 2^32 + low, is_missing, NA)
  if (all(abs(numbers) < 2^53, na.rm = TRUE)) {
    return(numbers)
  }
  # As a factor of hexadecimal digits, they stay exact through subset and na.action.
  levels <- unique(digits[!is_missing])
  structure(match(digits, levels), levels = levels, class = c("hsictest_integer64", "factor"))
}
