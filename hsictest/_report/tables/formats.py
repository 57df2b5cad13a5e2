"""A summary's content, rendered in each format."""

import csv
import io
import textwrap
from dataclasses import dataclass

from hsictest._report.words import escaping

_TEXT_WIDTH = 78
#: The label of the title, in formats that give it a row.
FINDING = "Finding"


@dataclass(frozen=True)
class Sheet:
    title: str
    facts: list[tuple[str, str]]
    notes: list[str]


def text(sheet: Sheet) -> str:
    indent = 2 + max(len(label) for label, _ in sheet.facts)
    wrapper = textwrap.TextWrapper(_TEXT_WIDTH - indent, break_long_words=False, break_on_hyphens=False)
    lines = [
        label.ljust(indent) + ("\n" + " " * indent).join(wrapper.wrap(value)) for label, value in sheet.facts
    ]
    rule, wrapper.width = "=" * _TEXT_WIDTH, _TEXT_WIDTH
    title = [line.center(_TEXT_WIDTH).rstrip() for line in wrapper.wrap(sheet.title)]
    return "\n".join([*title, rule, *lines, rule, *sheet.notes])


def html(sheet: Sheet) -> str:
    safe, left = escaping.html, 'style="text-align: left; vertical-align: top; padding: 0.1em 0.6em"'
    rows = [
        f'<tr><th scope="row" {left}>{safe(label)}</th><td {left}>{safe(value)}</td></tr>'
        for label, value in sheet.facts
    ]
    table = '<table class="simpletable tex2jax_ignore mathjax_ignore">'
    notes = [f"<p>{safe(note)}</p>" for note in sheet.notes]
    return "\n".join([table, f"<caption>{safe(sheet.title)}</caption>", *rows, "</table>", *notes])


def latex(sheet: Sheet) -> str:
    def across(value: str) -> str:
        return rf"\multicolumn{{2}}{{p{{0.92\linewidth}}}}{{{value}}} \\"

    safe = escaping.latex
    rows = [rf"{safe(label)} & {safe(value)} \\" for label, value in sheet.facts]
    notes = [across(rf"\footnotesize {safe(note)}") for note in sheet.notes]
    lines = [across(rf"\textbf{{{safe(sheet.title)}}}"), r"\hline", *rows, r"\hline", *notes]
    begin = r"\begin{tabular}{lp{0.62\linewidth}}"
    return "\n".join([r"\begin{center}", begin, *lines, r"\end{tabular}", r"\end{center}"])


def markdown(sheet: Sheet) -> str:
    rows = [(FINDING, sheet.title), (":--", ":------"), *sheet.facts]
    safe = [row if k == 1 else map(escaping.markdown, row) for k, row in enumerate(rows)]
    table = "\n".join(f"| {label} | {value} |" for label, value in safe)
    return "\n\n".join([table, *map(escaping.markdown, sheet.notes)])


def comma_separated(sheet: Sheet) -> str:
    rows = [(FINDING, sheet.title), *sheet.facts, *(("Note", note) for note in sheet.notes)]
    out = io.StringIO()
    writer = csv.writer(out, lineterminator="\n", quoting=csv.QUOTE_ALL)
    writer.writerows(map(escaping.spreadsheet, row) for row in rows)
    return out.getvalue()
