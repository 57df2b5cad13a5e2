"""Time every job beside its yardstick, print the table, and write the figures that the docs show."""

from collections.abc import Callable, Iterable
from functools import partial

import pandas as pd

from benchmarks.harness.aliases import Row
from benchmarks.harness.pages import DOCS, write_pages
from benchmarks.harness.store import RECORDED, Store
from benchmarks.harness.suite import Suite
from benchmarks.speed import engines, peers, targets
from benchmarks.speed.figures import draw_scaling
from benchmarks.speed.tables import tables


def _time_afresh(name: str, timings: Callable[[], Iterable[Row]], store: Store) -> None:
    """Times compare only within one run, so a part replaces its file and is never resumed."""
    print(f"Timing {name}", flush=True)
    store.write(name, pd.DataFrame(timings()), digits=4)


_TIMINGS = targets.TIMINGS | {"scaling": peers.scaling, "engines": engines.engines}
PARTS = {name: partial(_time_afresh, name, timings) for name, timings in _TIMINGS.items()}
SUITE = Suite("speed", PARTS, tables)


def main() -> None:
    arguments = SUITE.parser(__doc__, part_help="time only this part again").parse_args()
    SUITE.measure(RECORDED, arguments.part)
    results = SUITE.own(RECORDED)
    if results.has("scaling"):
        draw_scaling(results.read("scaling"), DOCS / "figures" / "scaling.png")
    pages = SUITE.pages(RECORDED)
    print(*pages["evidence/performance.md"].values(), sep="\n")
    write_pages(DOCS, pages)


if __name__ == "__main__":
    main()
