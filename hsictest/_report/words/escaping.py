"""Make users' text safe in each output format, so that it stays text."""

import html as html_module
import re
import unicodedata
from collections.abc import Callable

_LATEX = {
    "\\": r"\textbackslash{}", "^": r"\textasciicircum{}", "~": r"\textasciitilde{}", "<": r"\textless{}",
    ">": r"\textgreater{}", "|": r"\textbar{}", '"': r"\texttt{\char34}", "`": r"\textasciigrave{}",
    "[": "{[}", "]": "{]}", "*": "{*}", "≤": r"\ensuremath{\leq}", "≥": r"\ensuremath{\geq}",
    "−": r"\ensuremath{-}", **{mark: "\\" + mark for mark in "&%$#_{}"},
}  # fmt: skip
# What pdflatex can set with no package, besides ASCII and accented Latin letters.
_PLAIN_PDFLATEX = set("ßæÆœŒøØłŁı¡¿£§©®°±²³¹µ·×÷¼½¾€–—‘’“”…‰")
_ACCENTS = set("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327")
_GREEK = set(
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau upsilon phi "  # noqa: SIM905
    "chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega".split()
)
_NUMBER = re.compile(r"[-+]?[\d.]+(e[-+]?\d+)?")


def latex(text: str) -> str:
    return "".join(map(_latex_character, unicodedata.normalize("NFC", text))).replace("--", "-{}-")


def html(text: str) -> str:
    # Notebooks typeset what lies between two dollar signs, unless an element separates them.
    return (
        html_module.escape(text).replace("$", "<span>$</span>").encode("ascii", "xmlcharrefreplace").decode()
    )


def markdown(text: str) -> str:
    # Brackets become entities, as a backslash before one starts display math in R Markdown.
    escaped = re.sub(r"([\\`*_{}|$~^#@]|:(?=//))", r"\\\1", text)
    return escaped.translate(
        {ord("&"): "&amp;", ord("<"): "&lt;", ord(">"): "&gt;", ord("["): "&#91;", ord("]"): "&#93;"}
    )


def spreadsheet(text: str) -> str:
    """Put an apostrophe before what a spreadsheet would run as a formula."""
    is_formula = text.lstrip().startswith(("=", "+", "-", "@")) and not _NUMBER.fullmatch(text)
    return "'" + text if is_formula else text


FOR_PROSE: dict[str, Callable[[str], str]] = {"text": str, "markdown": markdown, "html": html, "latex": latex}


def _latex_character(character: str) -> str:
    if character in _LATEX:
        return _LATEX[character]
    base, *marks = list(unicodedata.normalize("NFD", character))
    is_accented_latin = base.isascii() and len(marks) == 1 and marks[0] in _ACCENTS and ord(character) < 0x180
    if " " <= character <= "~" or character in _PLAIN_PDFLATEX or is_accented_latin:
        return character
    if match := re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER (\w+)", unicodedata.name(character, "")):
        name = match[2].lower().replace("lamda", "lambda")
        name = name.capitalize() if match[1] == "CAPITAL" else name
        if name in _GREEK:
            return rf"\ensuremath{{\{name}}}"
    if character.isspace() or not character.isprintable():
        return " "
    # Other scripts pass through to engines that can set them; pdflatex shows the code point, not an error.
    return rf"\ifdefined\Umathchar{{}}{character}\else{{[}}U+{ord(character):04X}{{]}}\fi{{}}"
