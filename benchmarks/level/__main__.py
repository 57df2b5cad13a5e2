"""Measure the cells of the level table that are not yet in the results folder, then write the table."""

import argparse
from pathlib import Path

from benchmarks.level import saltelli, table, tails
from benchmarks.level.cells import CELLS, SAMPLES, measure
from benchmarks.markdown import write_table
from benchmarks.store import Study

ROOT = Path(__file__).parents[2]


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.level", description=__doc__)
    parser.add_argument(
        "--rows", type=int, choices=SAMPLES, action="append", help="only this size, and no table"
    )
    sizes, study = parser.parse_args().rows, Study(ROOT / "benchmarks" / "results", quick=False)
    for nobs in sizes or SAMPLES:
        for test, null in CELLS:
            cell = test, null, nobs, SAMPLES[nobs]
            study.point(f"level_{nobs}", {"test": test, "null": null}, lambda cell=cell: [measure(*cell)])
    if not sizes:
        tails.run(study)
        for name, part in (("level", table), ("level_tails", tails)):
            write_table(ROOT / "docs" / "level.md", name, part.markdown(study))
        saltelli.run(study)
        write_table(ROOT / "docs" / "choosing.md", "saltelli", saltelli.markdown(study))


if __name__ == "__main__":
    main()
