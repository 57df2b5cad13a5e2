import doctest
import re
from pathlib import Path
from typing import Any

import hsictest

README = "_copied/readme.md"
#: For each figure, its page of the guide, and the call that draws it after that page's opening example.
FIGURES = {
    "first_test": ("two_variables", "result.plot()"),
    "screen": ("screening", "plot_screen(screen)"),
    "series": ("series", "result.plot()"),
    "model": ("models", "result.plot()"),
}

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


def draw_figures(_: Any) -> None:
    """A git host shows them too, so they are kept in the checkout and redrawn by every build."""
    import matplotlib.pyplot as plt

    docs = Path(__file__).parent
    for name, (page, call) in FIGURES.items():
        opening = (docs / "guide" / f"{page}.md").read_text(encoding="utf-8").split("\n## ")[0]
        names: dict[str, Any] = {"plot_screen": hsictest.plot_screen}
        for example in doctest.DocTestParser().get_examples(opening):
            if not example.want:
                exec(example.source, names)
        figure = eval(call, names)
        figure.savefig(docs / "figures" / f"{name}.png", dpi=120, metadata={"Software": None})
        plt.close(figure)


def copy_readme(_: Any) -> None:
    """The site needs it as a page, one folder below the others."""
    docs = Path(__file__).parent
    text = (
        (docs.parent / "README.md").read_text(encoding="utf-8").replace("# hsictest", "# Getting started", 1)
    )
    text = re.sub(r"\]\((?!\w+://)", "](../../", text).replace("](../../docs/", "](../")
    # It is no page of the site, so it is offered as a file.
    text = text.replace("(../../CONTRIBUTING.md)", "(path:../../CONTRIBUTING.md)")
    (docs / README).parent.mkdir(exist_ok=True)
    (docs / README).write_text(text, encoding="utf-8")


def adapt_links(_: Any, page: str, source: list[str]) -> None:
    """A git host cannot show a toctree, so the front page has lists of links, and each becomes one."""
    text = source[0].replace("../README.md", README)
    if page == "index":
        text = text.replace("(../vignettes/)", "(vignettes/index.rst)")
        trees = [_toctree("", [README.removesuffix(".md")])]
        for caption, section in re.findall(r"^## (.+)\n((?:(?!## ).*\n)+)", text, re.MULTILINE):
            trees.append(
                _toctree(caption, re.findall(r"^- \[.+?\]\((.+?)\.(?:md|rst)\)", section, re.MULTILINE))
            )
        text = "\n".join([text, *trees])
    source[0] = text


def _toctree(caption: str, pages: list[str]) -> str:
    options = [":hidden:", f":caption: {caption}"] if caption else [":hidden:"]
    return "\n".join(["```{toctree}", *options, "", *pages, "```", ""])


def setup(app: Any) -> None:
    app.connect("builder-inited", draw_figures)
    app.connect("builder-inited", copy_readme)
    app.connect("source-read", adapt_links)
