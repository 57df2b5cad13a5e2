"""Short names for the types that the suites pass around."""

from typing import Any

import numpy as np

Array = np.ndarray
Rng = np.random.Generator
#: A line of a results file, by column.
Row = dict[str, Any]
Rows = list[Row]
#: For each page of the docs, its tables by name.
Pages = dict[str, dict[str, str]]
