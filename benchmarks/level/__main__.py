from benchmarks.harness.aliases import Pages
from benchmarks.harness.store import Store
from benchmarks.harness.suite import Suite
from benchmarks.level import cells, saltelli, table, tails


def tables(store: Store) -> Pages:
    page = {
        "level": table.markdown(store),
        "level_tails": tails.markdown(store),
        "saltelli": saltelli.markdown(store),
    }
    return {"evidence/level.md": page}


PARTS = {**cells.PARTS, "level_tails": tails.PART, "level_saltelli": saltelli.PART}
SUITE = Suite("level", PARTS, tables, has_own_folder=False)


def main() -> None:
    parser = SUITE.parser()
    parser.add_argument(
        "--rows", type=int, choices=cells.SAMPLES, action="append", help="only this size, and no tables"
    )
    arguments = parser.parse_args()
    chosen = arguments.part or []
    for nobs in arguments.rows or []:
        chosen.append(f"level_{nobs}")
    SUITE.run(chosen)


if __name__ == "__main__":
    main()
