"""A summary's content, rendered in each format."""

import csv
import io
import textwrap
from dataclasses import dataclass

from hsictest._report.words import escaping

_TEXT_WIDTH = 78
_CELL_STYLE = 'style="text-align: left; vertical-align: top; padding: 0.1em 0.6em"'
#: The label of the title, in formats that give it a row.
FINDING = "Finding"


@dataclass(frozen=True)
class Sheet:
    title: str
    facts: list[tuple[str, str]]
    notes: list[str]


def text(sheet: Sheet) -> str:
    indent = 2 + max(len(label) for label, _ in sheet.facts)
    next_line = "\n" + " " * indent
    rule = "=" * _TEXT_WIDTH
    lines = [line.center(_TEXT_WIDTH).rstrip() for line in _wrapped(sheet.title, _TEXT_WIDTH)]
    lines.append(rule)
    for label, value in sheet.facts:
        lines.append(label.ljust(indent) + next_line.join(_wrapped(value, _TEXT_WIDTH - indent)))
    lines.append(rule)
    lines.extend(sheet.notes)
    return "\n".join(lines)


def html(sheet: Sheet) -> str:
    lines = [
        '<table class="simpletable tex2jax_ignore mathjax_ignore">',
        f"<caption>{escaping.html(sheet.title)}</caption>",
    ]
    for label, value in sheet.facts:
        header = f'<th scope="row" {_CELL_STYLE}>{escaping.html(label)}</th>'
        cell = f"<td {_CELL_STYLE}>{escaping.html(value)}</td>"
        lines.append(f"<tr>{header}{cell}</tr>")
    lines.append("</table>")
    lines.extend(f"<p>{escaping.html(note)}</p>" for note in sheet.notes)
    return "\n".join(lines)


def latex(sheet: Sheet) -> str:
    facts = [rf"{escaping.latex(label)} & {escaping.latex(value)} \\" for label, value in sheet.facts]
    notes = [_latex_wide_row(rf"\footnotesize {escaping.latex(note)}") for note in sheet.notes]
    lines = [
        r"\begin{center}",
        r"\begin{tabular}{lp{0.62\linewidth}}",
        _latex_wide_row(rf"\textbf{{{escaping.latex(sheet.title)}}}"),
        r"\hline",
        *facts,
        r"\hline",
        *notes,
        r"\end{tabular}",
        r"\end{center}",
    ]
    return "\n".join(lines)


def markdown(sheet: Sheet) -> str:
    lines = [_markdown_row(FINDING, sheet.title), "| :-- | :------ |"]
    lines.extend(_markdown_row(label, value) for label, value in sheet.facts)
    table = "\n".join(lines)
    return "\n\n".join([table, *map(escaping.markdown, sheet.notes)])


def comma_separated(sheet: Sheet) -> str:
    notes = [("Note", note) for note in sheet.notes]
    out = io.StringIO()
    writer = csv.writer(out, lineterminator="\n", quoting=csv.QUOTE_ALL)
    for label, value in [(FINDING, sheet.title), *sheet.facts, *notes]:
        writer.writerow([escaping.spreadsheet(label), escaping.spreadsheet(value)])
    return out.getvalue()


def _wrapped(words: str, width: int) -> list[str]:
    return textwrap.wrap(words, width, break_long_words=False, break_on_hyphens=False)


def _latex_wide_row(content: str) -> str:
    return rf"\multicolumn{{2}}{{p{{0.92\linewidth}}}}{{{content}}} \\"


def _markdown_row(label: str, value: str) -> str:
    return f"| {escaping.markdown(label)} | {escaping.markdown(value)} |"
