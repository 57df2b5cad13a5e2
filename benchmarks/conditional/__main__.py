"""Measure what is not yet in the results folder, then write the tables of the conditional test's page."""

import argparse
from dataclasses import replace
from pathlib import Path

from benchmarks.conditional import speed, studies, tables
from benchmarks.markdown import write_pages
from benchmarks.store import Study

ROOT = Path(__file__).parents[2]


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.conditional", description=__doc__)
    parts = [*studies.STUDIES, "speed"]
    parser.add_argument("--part", choices=parts, action="append", help="only this part, and no tables")
    chosen, study = parser.parse_args().part, Study(ROOT / "benchmarks" / "results", quick=False)
    for name in chosen or parts:
        if name == "speed":
            speed.run(own_folder(study))
        else:
            studies.run(own_folder(study), name)
    if not chosen:
        write_pages(ROOT / "docs", pages(study))


def own_folder(study: Study) -> Study:
    return replace(study, folder=study.folder / "conditional")


def pages(study: Study) -> dict[str, dict[str, str]]:
    """Return the tables of each page of the docs, by name."""
    names = "level", "level_large", "hard", "few_rows", "power", "speed"
    return {
        "conditional.md": {f"conditional_{name}": getattr(tables, name)(own_folder(study)) for name in names}
    }


if __name__ == "__main__":
    main()
