"""The pages as a git host shows them: whole, with working links, and with the recorded figures."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import hsictest
from benchmarks import intervals, joint, matrices, screens, sensitivity
from benchmarks.blocks import __main__ as blocks
from benchmarks.conditional import __main__ as conditional
from benchmarks.harness.pages import END, read_table, write_table
from benchmarks.harness.store import RECORDED
from benchmarks.level import __main__ as level
from benchmarks.level import saltelli
from benchmarks.models import __main__ as models
from benchmarks.real import __main__ as real
from benchmarks.series import __main__ as series
from benchmarks.speed import __main__ as speed
from benchmarks.study import __main__ as study
from benchmarks.weights import __main__ as weights

ROOT = Path(__file__).parents[1]
DOCS = ROOT / "docs"
MANUAL = [
    page for part in (".", "guide", "reference", "evidence") for page in sorted((DOCS / part).glob("*.md"))
]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *MANUAL]
BENCHMARKS = [
    level,
    study,
    speed,
    conditional,
    series,
    real,
    blocks,
    screens,
    models,
    weights,
    intervals,
    joint,
    matrices,
    sensitivity,
]
every_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))


def text(page):
    return page.read_text(encoding="utf-8")


def prose(page):
    return re.sub(r"^```.*?^```", "", text(page), flags=re.MULTILINE | re.DOTALL)


def links(page):
    without_code = re.sub(r"`[^`\n]*`", "", prose(page))
    return re.findall(r"\]\(([^)\s]+)\)", without_code)


def anchors(page):
    headings = re.findall(r"^#+ (.+)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def run_example(page, heading, **names):
    section = text(DOCS / page).split(f"# {heading}\n")[1]
    code = section.split("```python\n")[1].split("```")[0]
    names |= {"np": np, "pd": pd}
    names |= {name: getattr(hsictest, name) for name in hsictest.__all__}
    exec(code, names)
    return names


@every_page
def test_no_page_needs_sphinx_to_be_read(page):
    directives = r"^\s*(?:`{3,}|~{3,}|:{3,})\s*\{.*"
    roles = r"\{[\w:-]+\}`"
    labels = r"^\(.+\)=$"
    assert re.findall(f"{directives}|{roles}|{labels}", text(page), re.MULTILINE) == []


@every_page
def test_links_and_images_lead_somewhere(page):
    for link in links(page):
        if "://" not in link:
            path, _, anchor = link.partition("#")
            target = page.parent / path if path else page
            assert target.exists(), link
            assert not anchor or anchor in anchors(target), link


def test_every_figure_is_shown_and_described():
    images = [(page, *found) for page in PAGES for found in re.findall(r"!\[(.*?)\]\((.+?)\)", text(page))]
    assert {(page.parent / path).resolve() for page, _, path in images} == set((DOCS / "figures").iterdir())
    assert [path for _, description, path in images if not description] == []


def test_the_front_page_leads_to_every_page():
    reached = {DOCS / link for link in links(DOCS / "index.md")}
    assert set(MANUAL) - reached == {DOCS / "index.md"}


@pytest.mark.parametrize(
    "page",
    sorted(set(DOCS.glob("guide/*.md")) - {DOCS / "guide" / "choosing.md"}),
    ids=lambda page: page.name,
)
def test_a_guide_opens_with_output_in_both_languages(page):
    opening = text(page).split("\n## ")[0]
    assert "```python\n>>> " in opening
    assert "\n#> " in opening
    if page.name != "reports.md":
        assert {"how-to-read-it", "what-can-go-wrong", "what-to-write"} <= anchors(page)


def test_each_table_is_what_the_recorded_results_give():
    recorded = {}
    for benchmark in BENCHMARKS:
        for page, tables in benchmark.SUITE.pages(RECORDED).items():
            recorded |= {(page, name): table for name, table in tables.items()}
    shown = {}
    for page in PAGES:
        for name in re.findall(r"^<!-- table: (.+) -->$", prose(page), re.MULTILINE):
            shown[page.relative_to(DOCS).as_posix(), name] = read_table(page, name)
    assert shown == recorded


def test_writing_a_table_changes_nothing_else(tmp_path):
    page = tmp_path / "page.md"
    rest = f"{END}\nα\n<!-- table: b -->\nkept\n{END}\n"
    page.write_text(f"before\n<!-- table: a -->\nold\n{rest}", encoding="utf-8")
    write_table(page, "a", "| new |\n")
    assert text(page) == f"before\n<!-- table: a -->\n\n| new |\n\n{rest}"


@pytest.mark.parametrize(
    "broken",
    [
        "no marker",
        "<!-- table: a -->\nno end",
        f"<!-- table: a -->\nprose\n<!-- table: b -->\n{END}",
        f"<!-- table: a -->\n{END}\n<!-- table: a -->\n{END}",
    ],
)
def test_a_page_with_broken_markers_is_left_alone(tmp_path, broken):
    page = tmp_path / "page.md"
    page.write_text(broken)
    with pytest.raises(ValueError, match="must have"):
        write_table(page, "a", "| new |\n")
    assert text(page) == broken


def test_the_advice_for_a_saltelli_design_clears_the_inert_input():
    d = len(saltelli.INPUTS)
    runs = saltelli.design(np.random.default_rng(0).random((saltelli.BLOCKS, 2 * d)))
    assert hsictest.hsic_indep_test(runs, "inert", "y", rng=0).reject
    screen = run_example("guide/choosing.md", "Designs that reuse rows", runs=runs, d=d)["screen"]
    assert set(screen.loc[screen["reject"], "x"]) == {"x1", "x2", "x3"}


def test_the_call_for_dhsics_statistic_gives_its_value():
    from scipy.spatial.distance import pdist
    from statsmodels.datasets import stackloss

    found = run_example(
        "reference/peers.md", "Coming from another tool", df=stackloss.load_pandas().data, pdist=pdist
    )
    # From dHSIC 2.2.
    assert found["result"].statistic == pytest.approx(0.06392805197, rel=1e-9)
