"""Measure the cells of the level table that are not yet in the results folder, then write the table."""

import argparse
from pathlib import Path

from benchmarks.level import saltelli, table, tails
from benchmarks.level.cells import CELLS, SAMPLES, measure_in_full
from benchmarks.markdown import write_pages
from benchmarks.store import Study

ROOT = Path(__file__).parents[2]


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.level", description=__doc__)
    parser.add_argument(
        "--rows", type=int, choices=SAMPLES, action="append", help="only this size, and no table"
    )
    sizes, study = parser.parse_args().rows, Study(ROOT / "benchmarks" / "results", quick=False)
    for test, null, nobs in CELLS:
        if nobs in (sizes or SAMPLES):
            key, cell = {"test": test, "null": null}, (test, null, nobs)
            study.point(f"level_{nobs}", key, lambda cell=cell: [measure_in_full(*cell)])
    if not sizes:
        tails.run(study)
        saltelli.run(study)
        write_pages(ROOT / "docs", pages(study))


def pages(study: Study) -> dict[str, dict[str, str]]:
    """Return the tables of each page of the docs, by name."""
    return {
        "level.md": {"level": table.markdown(study), "level_tails": tails.markdown(study)},
        "choosing.md": {"saltelli": saltelli.markdown(study)},
    }


if __name__ == "__main__":
    main()
