import hsictest

project = "hsictest"
release = hsictest.__version__
copyright = "2026, the hsictest developers"

extensions = ["myst_parser", "sphinx.ext.autodoc", "numpydoc", "sphinx_gallery.gen_gallery"]
exclude_patterns = ["_build", "tables"]
html_theme = "furo"
default_role = "py:obj"
myst_heading_anchors = 2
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
