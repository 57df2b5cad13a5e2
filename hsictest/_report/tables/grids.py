"""A table of several results, rendered in each format."""

import csv
import io
import math
import re
import textwrap
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from string import ascii_lowercase

from hsictest._report.words import escaping

_CELL_STYLE = 'style="text-align: {}; vertical-align: top; padding: 0.1em 0.6em"'
_TEXT_WIDTH = 78
# In LaTeX, a column of text with more letters than this is wrapped, and a line holds about so many.
_LONGEST_UNWRAPPED = 14
_LETTERS_A_LINE = 76
# A page of the article class holds about so many lines of the table, beside its title and a few notes.
_LINES_A_PAGE = 40
_NOTES_IN_THE_BOX = 3
# After an underscore, a dot or a slash that comes before a letter.
_JOINT_IN_NAME = re.compile(r"(?<=[_./])(?=[^\W\d])")
# TeX can hyphenate only these.
_PLAIN_WORD = re.compile(r"\W?[A-Za-z]+\W?")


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
        return self.rows_by_column([escape] * len(self.columns), mark)

    def rows_by_column(self, escapes: Sequence[Callable[[str], str]], mark: str) -> list[list[str]]:
        footnotes = self.footnotes
        columns = list(zip(escapes, self.columns, strict=True))
        rows = [[escape(column.heading) for escape, column in columns]]
        for k, remarks in enumerate(self.remarks):
            row = [escape(column.cells[k]) for escape, column in columns]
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
    """It needs no package. A box cannot break across pages, so a long table is set in several."""
    mark = r"\textsuperscript{{{}}}"
    widths = _latex_widths(grid)
    aligned = ("r" if column.is_number else "l" for column in grid.columns)
    columns = "".join(
        rf"p{{{width:.2f}\linewidth}}" if width else own for width, own in zip(widths, aligned, strict=True)
    )
    escapes = [partial(_wrappable, width=width) if width else escaping.latex for width in widths]
    headings, *rows = (" & ".join(row) + r" \tabularnewline" for row in grid.rows_by_column(escapes, mark))
    pages = _latex_pages(grid, widths)
    lines = []
    for page in pages:
        title = grid.title if page is pages[0] else f"{grid.title} (continued)"
        below = grid.lines_below(escaping.latex, mark) if page is pages[-1] else []
        lines += [
            r"\begin{center}\begin{minipage}{\linewidth}\centering\small\setlength{\tabcolsep}{4pt}",
            rf"\textbf{{{escaping.latex(title)}}}\par\smallskip",
            rf"\begin{{tabular}}{{{columns}}}",
            r"\hline",
            headings,
            r"\hline",
            *(rows[k] for k in page),
            r"\hline",
            r"\end{tabular}\par\smallskip",
        ]
        # The first notes stay on the table's page. The others are free to run on to the next.
        lines += [r"\raggedright\footnotesize", *(rf"{line}\par" for line in below[:_NOTES_IN_THE_BOX])]
        lines += [r"\end{minipage}\par\raggedright\footnotesize\setlength{\parskip}{0pt}"]
        lines += [*(rf"{line}\par" for line in below[_NOTES_IN_THE_BOX:]), r"\end{center}"]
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


def _wrappable(cell: str, width: float) -> str:
    """TeX hyphenates no first word, and breaks nothing but a plain word, unless it is told to."""
    words = (
        r"\allowbreak{}".join(_breakable(piece, width) for piece in _JOINT_IN_NAME.split(word))
        for word in unicodedata.normalize("NFC", cell).split(" ")
    )
    return r"\raggedright\leavevmode\nobreak\hspace{0pt}" + " ".join(words)


def _breakable(piece: str, width: float) -> str:
    """Capitals and signs are wide, so a piece of half a column's letters may already run into the next."""
    if _PLAIN_WORD.fullmatch(piece) or len(escaping.as_pdflatex_sets(piece)) <= width * _LETTERS_A_LINE / 2:
        return escaping.latex(piece)
    return r"\penalty999{}".join(map(escaping.latex, piece))


def _latex_pages(grid: Grid, widths: Sequence[float]) -> list[list[int]]:
    """Return the rows of each page, by a guess at the lines that each row takes."""
    wrapped = [(column, width) for column, width in zip(grid.columns, widths, strict=True) if width]
    pages: list[list[int]] = [[]]
    used = 0
    for k in range(len(grid.remarks)):
        n_lines = max([1, *(_latex_lines(column.cells[k], width) for column, width in wrapped)])
        if pages[-1] and used + n_lines > _LINES_A_PAGE:
            pages.append([])
            used = 0
        pages[-1].append(k)
        used += n_lines
    return pages


def _latex_lines(cell: str, width: float) -> int:
    letters = max(1, math.floor(width * _LETTERS_A_LINE))
    return len(textwrap.wrap(escaping.as_pdflatex_sets(cell), letters))


def _latex_widths(grid: Grid) -> list[float]:
    """Return the share of the line for each column whose text must be wrapped, and 0 for the others."""
    lengths = [
        max(len(escaping.as_pdflatex_sets(cell)) for cell in (column.heading, *column.cells))
        for column in grid.columns
    ]
    long = [
        0 if column.is_number or n <= _LONGEST_UNWRAPPED else n
        for column, n in zip(grid.columns, lengths, strict=True)
    ]
    room = max(_LETTERS_A_LINE - (sum(lengths) - sum(long)) - 2 * len(lengths), 10 * sum(map(bool, long)))
    if sum(long) <= room:
        return [0.0] * len(lengths)
    # By the square root, so that a column of names is not squeezed by one of sentences.
    return [room * n**0.5 / sum(each**0.5 for each in long) / _LETTERS_A_LINE for n in long]
