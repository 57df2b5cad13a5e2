"""A table of several results, rendered in each format."""

import csv
import io
import re
import textwrap
from collections.abc import Callable
from dataclasses import dataclass
from string import ascii_lowercase

from hsictest._report.words import escaping

_CELL_STYLE = 'style="text-align: {}; vertical-align: top; padding: 0.1em 0.6em"'
_TEXT_WIDTH = 78
# In LaTeX, a column of text with more letters than this is wrapped, and a line holds about so many.
_LONGEST_UNWRAPPED = 14
_LETTERS_A_LINE = 76
# An underscore or dot before a letter, or the end of a character that pdflatex spells out by its code.
_JOINT_IN_NAME = re.compile(r"(\\_|\.)(?=[^\W\d])|\\fi\{\}")


@dataclass(frozen=True)
class GridColumn:
    heading: str
    cells: list[str]
    is_number: bool = False


@dataclass(frozen=True)
class Grid:
    title: str
    columns: list[GridColumn]
    #: For each row, the cautions and remarks that become its footnotes.
    remarks: list[list[str]]
    notes: list[str]

    @property
    def footnotes(self) -> dict[str, str]:
        """The mark of each distinct remark: a to z, then aa and so on."""
        distinct = dict.fromkeys(remark for of_row in self.remarks for remark in of_row)
        return {remark: _mark(k) for k, remark in enumerate(distinct)}

    def rows(self, escape: Callable[[str], str], mark: str) -> list[list[str]]:
        """Return the headings and then each row. `mark` formats the marks that follow a row's first cell."""
        footnotes = self.footnotes
        rows = [[escape(column.heading) for column in self.columns]]
        for k, remarks in enumerate(self.remarks):
            row = [escape(column.cells[k]) for column in self.columns]
            if remarks:
                row[0] += mark.format(",".join(sorted(footnotes[remark] for remark in remarks)))
            rows.append(row)
        return rows

    def lines_below(self, escape: Callable[[str], str], mark: str) -> list[str]:
        footnotes = [f"{mark.format(own).strip()} {escape(remark)}" for remark, own in self.footnotes.items()]
        return [*footnotes, *map(escape, self.notes)]


def text(grid: Grid) -> str:
    rows = grid.rows(str, " [{}]")
    widths = [max(map(len, cells)) for cells in zip(*rows, strict=True)]
    pads = [str.rjust if column.is_number else str.ljust for column in grid.columns]
    lines = [
        "  ".join(pad(cell, width) for cell, pad, width in zip(row, pads, widths, strict=True)).rstrip()
        for row in rows
    ]
    length = max(map(len, lines))
    below = [
        part
        for line in grid.lines_below(str, " [{}]")
        for part in textwrap.wrap(line, max(length, _TEXT_WIDTH))
    ]
    return "\n".join([grid.title, "=" * length, lines[0], "-" * length, *lines[1:], "=" * length, *below])


def html(grid: Grid) -> str:
    mark = "<sup>{}</sup>"
    styles = [
        _CELL_STYLE.format("right; white-space: nowrap" if column.is_number else "left")
        for column in grid.columns
    ]
    lines = [
        '<table class="simpletable tex2jax_ignore mathjax_ignore">',
        f"<caption>{escaping.html(grid.title)}</caption>",
    ]
    for k, row in enumerate(grid.rows(escaping.html, mark)):
        tag = "td" if k else "th"
        cells = (f"<{tag} {style}>{cell}</{tag}>" for style, cell in zip(styles, row, strict=True))
        lines.append(f"<tr>{''.join(cells)}</tr>")
    lines.append("</table>")
    return "\n".join([*lines, *(f"<p>{line}</p>" for line in grid.lines_below(escaping.html, mark))])


def latex(grid: Grid) -> str:
    """It needs no package. The box keeps the title and the notes on the table's page."""
    mark = r"\textsuperscript{{{}}}"
    widths = _latex_widths(grid)
    aligned = ("r" if column.is_number else "l" for column in grid.columns)
    columns = "".join(
        rf"p{{{width:.2f}\linewidth}}" if width else own for width, own in zip(widths, aligned, strict=True)
    )
    headings, *rows = (
        " & ".join(_wrappable(cell) if width else cell for cell, width in zip(row, widths, strict=True))
        + r" \tabularnewline"
        for row in grid.rows(escaping.latex, mark)
    )
    lines = [
        r"\begin{center}\begin{minipage}{\linewidth}\centering\small\setlength{\tabcolsep}{4pt}",
        rf"\textbf{{{escaping.latex(grid.title)}}}\par\smallskip",
        rf"\begin{{tabular}}{{{columns}}}",
        r"\hline",
        headings,
        r"\hline",
        *rows,
        r"\hline",
        r"\end{tabular}\par\smallskip\raggedright\footnotesize",
        *(rf"{line}\par" for line in grid.lines_below(escaping.latex, mark)),
        r"\end{minipage}\end{center}",
    ]
    return "\n".join(lines)


def markdown(grid: Grid) -> str:
    mark = "<sup>{}</sup>"
    headings, *rows = grid.rows(escaping.markdown, mark)
    # pandoc shares out the width by the lengths of these rules.
    lengths = [min(30, max(3, len(column.heading), *map(len, column.cells))) for column in grid.columns]
    rule = [
        "-" * n + ":" if column.is_number else ":" + "-" * n
        for column, n in zip(grid.columns, lengths, strict=True)
    ]
    table = "\n".join(f"| {' | '.join(row)} |" for row in (headings, rule, *rows))
    return "\n\n".join(
        [f"**{escaping.markdown(grid.title)}**", table, *grid.lines_below(escaping.markdown, mark)]
    )


def comma_separated(grid: Grid) -> str:
    """A row's remarks are in a last column, so that every line has the same fields."""
    out = io.StringIO()
    writer = csv.writer(out, lineterminator="\n", quoting=csv.QUOTE_ALL)
    writer.writerow([*(escaping.spreadsheet(column.heading) for column in grid.columns), "Note"])
    for k, remarks in enumerate(grid.remarks):
        cells = [*(column.cells[k] for column in grid.columns), " ".join(remarks)]
        writer.writerow(map(escaping.spreadsheet, cells))
    return out.getvalue()


def _mark(position: int) -> str:
    repeats, letter = divmod(position, len(ascii_lowercase))
    return (_mark(repeats - 1) if repeats else "") + ascii_lowercase[letter]


def _wrappable(cell: str) -> str:
    """TeX hyphenates no first word, and breaks no name at its underscores or dots, unless it is told to."""
    return r"\raggedright\leavevmode\nobreak\hspace{0pt}" + _JOINT_IN_NAME.sub(r"\g<0>\\allowbreak{}", cell)


def _latex_widths(grid: Grid) -> list[float]:
    """Return the share of the line for each column whose text must be wrapped, and 0 for the others."""
    lengths = [max([len(column.heading), *map(len, column.cells)]) for column in grid.columns]
    long = [
        0 if column.is_number or n <= _LONGEST_UNWRAPPED else n
        for column, n in zip(grid.columns, lengths, strict=True)
    ]
    room = max(_LETTERS_A_LINE - (sum(lengths) - sum(long)) - 2 * len(lengths), 10 * sum(map(bool, long)))
    if sum(long) <= room:
        return [0.0] * len(lengths)
    # By the square root, so that a column of names is not squeezed by one of sentences.
    return [room * n**0.5 / sum(each**0.5 for each in long) / _LETTERS_A_LINE for n in long]
