"""The two widths that have names of their own."""

from hsictest._typing import Width

#: The kernel that sets extreme values against middling ones.
SPREAD = "spread"
#: The star's widest multiple, at which a Gaussian kernel is nearly linear.
WIDE = 4.0

#: A width for x and one for y.
Pair = tuple[Width, Width]
