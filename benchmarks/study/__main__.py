"""Run the study, skipping the points already in the results folder, then draw its figures and tables."""

import shutil
import tempfile
from pathlib import Path

from benchmarks.harness.pages import DOCS, write_pages
from benchmarks.harness.store import RECORDED, Store
from benchmarks.harness.suite import Suite
from benchmarks.study import (
    adaptivity,
    collections_of_pairs,
    comparison,
    figures,
    fresh_cases,
    outside_cases,
    residuals,
    several_columns,
)
from benchmarks.study.tables import tables

PARTS = {
    "residuals": residuals.run,
    "comparison": comparison.run,
    "outside": outside_cases.run,
    "columns": several_columns.run,
    "fresh": fresh_cases.run,
    "collections": collections_of_pairs.run,
    "adaptivity": adaptivity.run,
}
SUITE = Suite("study", PARTS, tables, has_own_folder=False)


def main() -> None:
    parser = SUITE.parser(__doc__, part_help="run only this part, and draw nothing")
    parser.add_argument(
        "--quick", action="store_true", help="a few samples of each part, in a temporary folder"
    )
    arguments = parser.parse_args()
    if not arguments.quick:
        _run(arguments.part, RECORDED, DOCS)
        return
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        # A quick run meets the pages' markers without changing the real pages.
        shutil.copytree(DOCS / "evidence", scratch / "evidence")
        _run(arguments.part, Store(scratch, quick=True), docs=scratch)


def _run(chosen: list[str] | None, store: Store, docs: Path) -> None:
    SUITE.measure(store, chosen)
    if not chosen:
        figures.draw(store, docs / "figures")
        write_pages(docs, SUITE.pages(store))


if __name__ == "__main__":
    main()
