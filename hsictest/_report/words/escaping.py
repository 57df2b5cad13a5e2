"""Make users' text safe in each output format, so that it stays text."""

import html as html_module
import re
import unicodedata
from collections.abc import Callable

_LATEX_COMMANDS = {
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\texttt{\char34}",
    "`": r"\textasciigrave{}",
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
    "≤": r"\ensuremath{\leq}",
    "≥": r"\ensuremath{\geq}",
    "−": r"\ensuremath{-}",
    "&": r"\&",
    "%": r"\%",
    "$": r"\$",
    "#": r"\#",
    "_": r"\_",
    "{": r"\{",
    "}": r"\}",
}
# What pdflatex can set with no package, besides ASCII and accented Latin letters.
_PLAIN_PDFLATEX = set("ßæÆœŒøØłŁı¡¿£§©®°±²³¹µ·×÷¼½¾€–—‘’“”…‰")
# The combining accents that it can put on a Latin letter.
_ACCENTS = set("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327")
_END_OF_LATIN_EXTENDED_A = 0x180
# The Greek letters that have a command of their own.
_GREEK_COMMANDS = set(
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau upsilon phi "  # noqa: SIM905
    "chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega".split()
)

# What needs a backslash in Markdown. The colon is that of a web address, which would become a link.
_MARKDOWN_MARK = re.compile(r"([\\`*_{}|$~^#@]|:(?=//))")
# Brackets become entities, as a backslash before one starts display math in R Markdown.
_MARKDOWN_ENTITIES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;", "[": "&#91;", "]": "&#93;"})

_NUMBER = re.compile(r"[-+]?[\d.]+(e[-+]?\d+)?")


def latex(text: str) -> str:
    composed = unicodedata.normalize("NFC", text)
    escaped = "".join(map(_latex_character, composed))
    # Two hyphens would be set as a dash.
    return escaped.replace("--", "-{}-")


def as_pdflatex_sets(text: str) -> str:
    """For measuring: a character that pdflatex lacks takes the room of its code point."""
    return "".join(f"[U+{ord(each):04X}]" if "Umathchar" in _latex_character(each) else each for each in text)


def html(text: str) -> str:
    escaped = html_module.escape(text)
    # Notebooks typeset what lies between two dollar signs, unless an element separates them.
    escaped = escaped.replace("$", "<span>$</span>")
    return escaped.encode("ascii", "xmlcharrefreplace").decode()


def markdown(text: str) -> str:
    escaped = _MARKDOWN_MARK.sub(r"\\\1", text)
    return escaped.translate(_MARKDOWN_ENTITIES)


def spreadsheet(text: str) -> str:
    """Put an apostrophe before what a spreadsheet would run as a formula."""
    is_formula = text.lstrip().startswith(("=", "+", "-", "@")) and not _NUMBER.fullmatch(text)
    return "'" + text if is_formula else text


FOR_PROSE: dict[str, Callable[[str], str]] = {"text": str, "markdown": markdown, "html": html, "latex": latex}


def _latex_character(character: str) -> str:
    if character in _LATEX_COMMANDS:
        return _LATEX_COMMANDS[character]
    is_printable_ascii = " " <= character <= "~"
    if is_printable_ascii or character in _PLAIN_PDFLATEX or _is_accented_latin(character):
        return character
    if command := _greek_command(character):
        return rf"\ensuremath{{\{command}}}"
    if character.isspace() or not character.isprintable():
        return " "
    # Other scripts pass through to engines that can set them; pdflatex shows the code point, not an error.
    return rf"\ifdefined\Umathchar{{}}{character}\else{{[}}U+{ord(character):04X}{{]}}\fi{{}}"


def _is_accented_latin(character: str) -> bool:
    if ord(character) >= _END_OF_LATIN_EXTENDED_A:
        return False
    base, *marks = list(unicodedata.normalize("NFD", character))
    return base.isascii() and len(marks) == 1 and marks[0] in _ACCENTS


def _greek_command(character: str) -> str | None:
    match = re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER (\w+)", unicodedata.name(character, ""))
    if match is None:
        return None
    case, letter = match.groups()
    # Unicode has its own spelling.
    command = letter.lower().replace("lamda", "lambda")
    if case == "CAPITAL":
        command = command.capitalize()
    return command if command in _GREEK_COMMANDS else None
