"""The series test's level, power and speed, beside hyppo's DcorrX and a prewhitened cross-correlation."""
