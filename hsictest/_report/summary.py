"""A statsmodels Summary that renders itself, since statsmodels escapes neither HTML nor CSV, and LaTeX in part."""

import csv
import html
import io
import textwrap

from statsmodels.iolib.summary import Summary
from statsmodels.iolib.table import SimpleTable

from hsictest._report import escaping

_TEXT_WIDTH = 78


class TestSummary(Summary):
    __test__ = False

    def __init__(self, title: str, facts: list[tuple[str, str]], notes: list[str]) -> None:
        super().__init__()
        self._title, self._facts, self._notes = title, facts, notes
        self.tables = [_FactTable(self, facts, title)]
        self.extra_txt = "\n".join(notes) or None

    def as_text(self) -> str:
        indent = 2 + max(len(label) for label, _ in self._facts)
        lines = [
            textwrap.fill(
                value, _TEXT_WIDTH, initial_indent=label.ljust(indent), subsequent_indent=" " * indent,
                break_long_words=False, break_on_hyphens=False,
            ) or label
            for label, value in self._facts
        ]  # fmt: skip
        rule = "=" * _TEXT_WIDTH
        return "\n".join([self._title.center(_TEXT_WIDTH).rstrip(), rule, *lines, rule, *self._notes])

    def as_html(self) -> str:
        def text(value: str) -> str:
            # Notebooks typeset what lies between two dollar signs, unless an element separates them.
            return (
                html.escape(value)
                .replace("$", "<span>$</span>")
                .encode("ascii", "xmlcharrefreplace")
                .decode()
            )

        left = 'style="text-align: left; padding: 0.1em 0.6em"'
        rows = [
            f'<tr><th scope="row" {left}>{text(label)}</th><td {left}>{text(value)}</td></tr>'
            for label, value in self._facts
        ]
        table = '<table class="simpletable tex2jax_ignore mathjax_ignore">'
        notes = [f"<p>{text(note)}</p>" for note in self._notes]
        return "\n".join([table, f"<caption>{text(self._title)}</caption>", *rows, "</table>", *notes])

    def as_latex(self) -> str:
        def across(value: str) -> str:
            return rf"\multicolumn{{2}}{{p{{0.9\linewidth}}}}{{{value}}} \\"

        rows = [rf"{escaping.latex(label)} & {escaping.latex(value)} \\" for label, value in self._facts]
        notes = [across(rf"\footnotesize {escaping.latex(note)}") for note in self._notes]
        lines = [across(rf"\textbf{{{escaping.latex(self._title)}}}"), r"\hline", *rows, r"\hline", *notes]
        begin = r"\begin{tabular}{lp{0.62\linewidth}}"
        return "\n".join([r"\begin{center}", begin, *lines, r"\end{tabular}", r"\end{center}"])

    def as_markdown(self) -> str:
        rows = [("Test", self._title), (":--", ":--"), *self._facts]
        table = "\n".join(
            f"| {escaping.markdown(label)} | {escaping.markdown(value)} |" for label, value in rows
        )
        return "\n\n".join([table, *map(escaping.markdown, self._notes)])

    def as_csv(self) -> str:
        rows = [("Test", self._title), *self._facts, *(("Note", note) for note in self._notes)]
        out = io.StringIO()
        writer = csv.writer(out, lineterminator="\n", quoting=csv.QUOTE_ALL)
        writer.writerows([escaping.spreadsheet(cell) for cell in row] for row in rows)
        return out.getvalue()

    def __repr__(self) -> str:
        return self.as_text()

    def _repr_html_(self) -> str:
        return self.as_html()

    def _repr_latex_(self) -> str:
        return self.as_latex()


class _FactTable(SimpleTable):
    """Lets ``summary.tables[0]`` be read as usual, and be rendered as safely as the summary."""

    def __init__(self, summary: TestSummary, facts: list[tuple[str, str]], title: str) -> None:
        super().__init__([list(fact) for fact in facts], title=title, data_aligns="l")
        self._summary = summary

    def as_html(self, **_: object) -> str:
        return self._summary.as_html()

    def as_csv(self, **_: object) -> str:
        return self._summary.as_csv()

    def as_latex_tabular(self, *_: object, **__: object) -> str:
        return self._summary.as_latex()
