"""Count the vector instructions in each engine's compiled code: python -m benchmarks.speed.vectorised"""

import os
import re
import tempfile
from collections import Counter

# Cached code cannot be inspected, so everything is compiled afresh.
with tempfile.TemporaryDirectory() as folder:
    os.environ["NUMBA_CACHE_DIR"] = folder
    from benchmarks.speed.measure import data
    from hsictest import Gram, hsic_aggregated_test, hsic_indep_test, hsic_single_test
    from hsictest._engines import dense, direct, low_rank, neighbours, streaming, strips
    from hsictest._engines.gridded import engine as gridded

    for nobs, columns in ((100, 1), (1000, 1), (1500, 3)):
        hsic_indep_test(*data(nobs, columns))
    for collection in ("diagonal", "grid"):
        hsic_aggregated_test(*data(100, 1), bandwidths=collection)
    x, y = data(100, 3)
    hsic_single_test(Gram(x @ x.T), y)
    for function in (
        dense._add_matched, dense._add_star, dense._add_crossed, direct._add_tiles, gridded._sums,
        low_rank._cross_products, neighbours._sums, streaming._add_tiles, strips._add_strips,
    ):  # fmt: skip
        assembly = function.inspect_asm(function.signatures[0])
        packed = Counter(re.findall(r"vfn?madd\d+p[sd]\s.*%([xyz]mm)\d+$", assembly, re.MULTILINE))
        print(f"{function.__module__}.{function.__name__}: packed multiply-adds by register {dict(packed)}")
