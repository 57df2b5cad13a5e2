"""A Summary that renders itself, as statsmodels escapes neither HTML nor CSV, and LaTeX only in part."""

from collections.abc import Iterable
from dataclasses import replace

from statsmodels.iolib.summary import Summary
from statsmodels.iolib.table import SimpleTable

from hsictest._report.tables import formats
from hsictest._report.tables.formats import Sheet


class _SafelyRendered:
    """Comes before a class of statsmodels, to replace its renderers. Their options are ignored."""

    _original_sheet: Sheet

    @property
    def _sheet(self) -> Sheet:
        return self._original_sheet

    def as_text(self, **_: object) -> str:
        return formats.text(self._sheet)

    def as_html(self, **_: object) -> str:
        return formats.html(self._sheet)

    def as_latex(self, *_: object, **__: object) -> str:
        return formats.latex(self._sheet)

    def as_markdown(self) -> str:
        return formats.markdown(self._sheet)

    def as_csv(self, **_: object) -> str:
        return formats.comma_separated(self._sheet)

    def __repr__(self) -> str:
        return self.as_text()

    _repr_html_ = as_html
    _repr_latex_ = as_latex


class TestSummary(_SafelyRendered, Summary):
    __test__ = False

    def __init__(self, sheet: Sheet) -> None:
        Summary.__init__(self)
        self._original_sheet = sheet
        self.tables = [_FactTable(sheet)]
        self.extra_txt = "\n".join(sheet.notes) or None

    def add_extra_txt(self, etext: Iterable[str] | str) -> None:
        """Add lines below the notes. statsmodels would replace those, and with them any caution."""
        lines = [etext] if isinstance(etext, str) else map(str, etext)
        self.extra_txt = "\n".join([*self._sheet.notes, *lines])

    @property
    def _sheet(self) -> Sheet:
        """With the notes as they now stand in `extra_txt`."""
        notes = self.extra_txt.splitlines() if self.extra_txt else []
        return replace(self._original_sheet, notes=notes)


class _FactTable(_SafelyRendered, SimpleTable):
    """Lets ``summary.tables[0]`` be read as usual."""

    as_latex_tabular = _SafelyRendered.as_latex

    def __init__(self, sheet: Sheet) -> None:
        SimpleTable.__init__(self, [list(fact) for fact in sheet.facts], title=sheet.title)
        self._original_sheet = sheet
