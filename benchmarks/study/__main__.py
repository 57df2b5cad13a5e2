"""Run the study, skipping the points already in the results folder, then draw its figures and tables."""

import argparse
import shutil
import tempfile
from pathlib import Path

from benchmarks.markdown import write_pages
from benchmarks.store import Study
from benchmarks.study import (
    adaptivity,
    collections_of_pairs,
    comparison,
    outside_cases,
    residuals,
    several_columns,
)

PARTS = {
    "residuals": residuals,
    "comparison": comparison,
    "outside": outside_cases,
    "columns": several_columns,
    "collections": collections_of_pairs,
    "adaptivity": adaptivity,
}
ROOT = Path(__file__).parents[2]


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.study", description=__doc__)
    parser.add_argument("--part", choices=PARTS, action="append", help="run only this part, and draw nothing")
    parser.add_argument(
        "--quick", action="store_true", help="a few samples of each part, in a temporary folder"
    )
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        study = Study(Path(scratch) if arguments.quick else ROOT / "benchmarks" / "results", arguments.quick)
        for name in arguments.part or PARTS:
            PARTS[name].run(study)
        if not arguments.part:
            from benchmarks.study import figures, tables

            docs = _copy_pages(Path(scratch)) if arguments.quick else ROOT / "docs"
            figures.draw(study, docs / "figures")
            write_pages(docs, tables.pages(study))


def _copy_pages(folder: Path) -> Path:
    """Let a quick run meet the pages' markers without changing the real pages."""
    for page in (ROOT / "docs").glob("*.md"):
        shutil.copy(page, folder)
    return folder


if __name__ == "__main__":
    main()
