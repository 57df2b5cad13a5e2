"""A Summary that renders itself, as statsmodels escapes neither HTML nor CSV, and LaTeX only in part."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from statsmodels.iolib.summary import Summary
from statsmodels.iolib.table import SimpleTable

from hsictest._report.tables import formats, grids
from hsictest._report.tables.formats import Sheet


class _SafelyRendered:
    """Comes before a class of statsmodels, to replace its renderers. Their options are ignored."""

    _original_sheet: Any
    #: The module that renders its kind of content.
    _formats: Any = formats

    @property
    def _sheet(self) -> Any:
        return self._original_sheet

    def as_text(self, **_: object) -> str:
        return self._formats.text(self._sheet)

    def as_html(self, **_: object) -> str:
        return self._formats.html(self._sheet)

    def as_latex(self, *_: object, **__: object) -> str:
        return self._formats.latex(self._sheet)

    def as_markdown(self) -> str:
        return self._formats.markdown(self._sheet)

    def as_csv(self, **_: object) -> str:
        return self._formats.comma_separated(self._sheet)

    def __repr__(self) -> str:
        return self.as_text()

    _repr_html_ = as_html
    _repr_latex_ = as_latex


class _WithNotes(_SafelyRendered, Summary):
    def __init__(self, sheet: Sheet | grids.Grid, table: SimpleTable) -> None:
        Summary.__init__(self)
        self._original_sheet = sheet
        self.tables = [table]
        self.extra_txt = "\n".join(sheet.notes) or None

    def add_extra_txt(self, etext: Iterable[str] | str) -> None:
        """Add lines below the notes. statsmodels would replace those, and with them any caution."""
        lines = [etext] if isinstance(etext, str) else map(str, etext)
        self.extra_txt = "\n".join([*self._sheet.notes, *lines])

    @property
    def _sheet(self) -> Any:
        """With the notes as they now stand in `extra_txt`."""
        notes = self.extra_txt.splitlines() if self.extra_txt else []
        return replace(self._original_sheet, notes=notes)


class TestSummary(_WithNotes):
    __test__ = False

    def __init__(self, sheet: Sheet) -> None:
        super().__init__(sheet, _FactTable(sheet))


class TableSummary(_WithNotes):
    _formats = grids

    def __init__(self, grid: grids.Grid) -> None:
        super().__init__(grid, _GridTable(grid))


class _GridTable(_SafelyRendered, SimpleTable):
    _formats = grids
    as_latex_tabular = _SafelyRendered.as_latex

    def __init__(self, grid: grids.Grid) -> None:
        SimpleTable.__init__(self, grid.rows(str, " [{}]"), title=grid.title)
        self._original_sheet = grid


class _FactTable(_SafelyRendered, SimpleTable):
    """Lets ``summary.tables[0]`` be read as usual."""

    as_latex_tabular = _SafelyRendered.as_latex

    def __init__(self, sheet: Sheet) -> None:
        SimpleTable.__init__(self, [list(fact) for fact in sheet.facts], title=sheet.title)
        self._original_sheet = sheet
