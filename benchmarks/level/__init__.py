"""How often each test rejects a true null hypothesis, on awkward data."""
