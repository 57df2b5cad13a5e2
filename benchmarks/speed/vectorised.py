"""Count the vector instructions in each engine's compiled code: python -m benchmarks.speed.vectorised"""

import os
import re
import tempfile
from collections import Counter
from typing import Any

#: A packed fused multiply-add. The group is its kind of register.
_PACKED = re.compile(r"vfn?madd\d+p[sd]\s.*%([xyz]mm)\d+$", re.MULTILINE)


def _compile_engines() -> None:
    from benchmarks.speed.jobs import data
    from hsictest import Gram, hsic_aggregated_test, hsic_indep_test, hsic_single_test

    for nobs, columns in ((100, 1), (1000, 1), (1500, 3)):
        hsic_indep_test(*data(nobs, columns))
    for collection in ("diagonal", "grid"):
        hsic_aggregated_test(*data(100, 1), bandwidths=collection)
    x, y = data(100, 3)
    hsic_single_test(Gram(x @ x.T), y)


def _inner_loops() -> list[Any]:
    from hsictest._engines import dense, direct, low_rank, neighbours, streaming, strips
    from hsictest._engines.gridded import engine as gridded

    return [
        dense._add_matched,
        dense._add_star,
        dense._add_crossed,
        direct._add_tiles,
        gridded._sums,
        low_rank._cross_products,
        neighbours._sums,
        streaming._add_tiles,
        strips._add_strips,
    ]


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        # Cached code cannot be inspected, so the library is imported only once the cache is an empty one.
        os.environ["NUMBA_CACHE_DIR"] = folder
        _compile_engines()
        for function in _inner_loops():
            assembly = function.inspect_asm(function.signatures[0])
            packed = dict(Counter(_PACKED.findall(assembly)))
            print(f"{function.__module__}.{function.__name__}: packed multiply-adds by register {packed}")


if __name__ == "__main__":
    main()
