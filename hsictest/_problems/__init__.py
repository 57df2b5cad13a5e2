"""A problem, which each test states, and `solve`, which turns any problem into a finding."""
