"""The tables' places in the docs. They are kept in the pages themselves, so that a git host shows them."""

from pathlib import Path

from benchmarks.harness.aliases import Pages

DOCS = Path(__file__).parents[2] / "docs"
END = "<!-- end of table -->"


def read_table(page: Path, name: str) -> str:
    _, inside, _ = _split(page, name)
    return inside.strip() + "\n"


def write_table(page: Path, name: str, text: str) -> None:
    """Replace what stands between ``<!-- table: name -->`` and its end marker."""
    before, _, after = _split(page, name)
    page.write_text(f"{before}\n\n{text.strip()}\n\n{after}", encoding="utf-8")


def write_pages(docs: Path, pages: Pages) -> None:
    for page, tables in pages.items():
        for name, text in tables.items():
            write_table(docs / page, name, text)


def _split(page: Path, name: str) -> tuple[str, str, str]:
    text = page.read_text(encoding="utf-8")
    start = f"<!-- table: {name} -->"
    if text.count(start) != 1:
        raise ValueError(f"{page} must have the marker {start} once, not {text.count(start)} times.")
    before, rest = text.split(start)
    inside, end, after = rest.partition(END)
    # With its own end marker missing, the next table's would be taken, and the prose between them lost.
    if not end or "<!-- table:" in inside:
        raise ValueError(f"{page} must have {END} after the table {name}.")
    return before + start, inside, end + after
