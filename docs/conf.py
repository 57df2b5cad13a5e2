import re
from pathlib import Path
from typing import Any

import hsictest

project = "hsictest"
release = hsictest.__version__
copyright = "2026, the hsictest developers"

extensions = ["myst_parser", "sphinx.ext.autodoc", "numpydoc", "sphinx_gallery.gen_gallery"]
exclude_patterns = ["_build"]
html_theme = "furo"
default_role = "py:obj"
myst_heading_anchors = 3
autodoc_typehints = "none"
numpydoc_show_class_members = False
numpydoc_class_members_toctree = False
sphinx_gallery_conf = {
    "examples_dirs": "../vignettes",
    "gallery_dirs": "vignettes",
    "filename_pattern": r"\.py$",
    "within_subsection_order": "FileNameSortKey",
    "run_stale_examples": True,
    "abort_on_example_error": True,
    "write_computation_times": False,
    "download_all_examples": False,
}


def draw_first_figure(_: Any) -> None:
    """The README shows it too, so it is kept in the checkout and redrawn by every build."""
    import matplotlib.pyplot as plt
    from statsmodels.datasets import anes96

    figure = hsictest.hsic_indep_test(anes96.load_pandas().data, "age", "income", rng=0).plot()
    figure.savefig(Path(__file__).parent / "figures" / "first_test.png", dpi=120, metadata={"Software": None})
    plt.close(figure)


def add_navigation(_: Any, page: str, source: list[str]) -> None:
    """A git host cannot show a toctree, so the front page has a list of links, and this makes one from it."""
    if page == "index":
        text = source[0].replace("(../vignettes/)", "(vignettes/index.rst)")
        pages = re.findall(r"^- \[.+?\]\((.+?)\.(?:md|rst)\)", text, re.MULTILINE)
        source[0] = "\n".join([text, "```{toctree}", ":hidden:", "", *pages, "```", ""])


def setup(app: Any) -> None:
    app.connect("builder-inited", draw_first_figure)
    app.connect("source-read", add_navigation)
