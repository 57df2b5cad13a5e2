"""Reword Python's errors and warnings for R users."""

import re

_PHRASES = {
    'make it a category with .astype("category")': "make it a factor with factor()",
    "target=np.isnan": "target = is.na",
    "target=pd.isna": "target = is.na",
    "pd.to_numeric": "as.numeric()",
    'pd.to_datetime(days, unit="D", origin="1899-12-30")': 'as.Date(days, origin = "1899-12-30")',
    'pd.to_datetime(seconds, unit="s")': 'as.POSIXct(seconds, origin = "1970-01-01")',
    "pd.to_datetime": "as.Date() or as.POSIXct()",
    '.str.normalize("NFC")': "stringi::stri_trans_nfc()",
    "or with NaN": "or with NA",
    "set it to NaN": "set it to NA",
    "[(1.0, 1.0), (0.5, 0.5)]": "list(c(1, 1), c(0.5, 0.5))",
    "([0.5, 2.0], 1.0)": "list(c(0.5, 2), 1)",
    "from hsictest.bandwidths": "such as bandwidths_grid()",
    "a function (nobs, rng) -> (x, y), a pair of SciPy distributions, a NullCalibration": (
        "a simulator function, a list of two sampling functions, a calibration"
    ),
    "a pair of distributions as null": "two sampling functions as null, as in null = list(rnorm, rexp)",
    "None, an integer seed or a NumPy Generator": "NULL or a whole number",
    "a p-value, an object with a pvalue, or a (statistic, pvalue) pair": "a p-value or an htest",
    "[Errno 2] ": "",
    "not 1. Pass more.": 'not 1. Pass more, all in one argument: c("a", "b") or ~ a + b.',
    "0 and inf": "0 and Inf",
    "not inf.": "not Inf.",
    "out with inf": "out with Inf",
    "and save it": "and save_calibration",
    "True": "TRUE",
    "False": "FALSE",
    "None": "NULL",
}
#: What marks each call that tidies labels, and the R code that does the same to `{}`.
_TIDYING = {
    '.astype("string")': "as.character({})",
    '"", regex=True)': r'gsub("[\u00ad\u200b\u200e\u200f\u2060\ufeff]", "", {})',
    '.str.normalize("NFKC")': "stringi::stri_trans_nfkc({})",
    ".str.strip()": "trimws({})",
    ".str.lower()": "tolower({})",
    ".str.casefold()": "stringi::stri_trans_casefold({})",
    '" ", regex=True)': r'gsub("\\s+", " ", {})',
    ".str.rstrip(": r'sub("[. \u3002]+$", "", {})',
}
_TIME_UNITS = {
    "s": "sec",
    "min": "min",
    "h": "hour",
    "D": "day",
    "W": "week",
    "MS": "month",
    "QS": "quarter",
    "YS": "year",
}
# Quoted names and values are the user's own text, and are matched only to be left alone.
_QUOTED = r"""(?<!\w)'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*\""""
_ITEM = re.compile(rf"{_QUOTED}|[-+\d.e]+")
_REPEATING = (
    rf"in pandas with data\.loc\[data\.index\.repeat\(data\[(?P<counts>{_QUOTED})\]\)\]\.sample\([^()]*\)"
)
_PATTERN = re.compile(
    "|".join(
        [
            *map(re.escape, _PHRASES),
            r"lags=\[(?P<lag>-?\d+)\]",
            r'with the dates as the index and data\.resample\("(?P<rule>\w+)"\)\.mean\(\)',
            _REPEATING,
            _QUOTED,
            r"in pandas with (?P<calls>(?:\.[a-z.]+\([^()]*\))+)",
            r"(?P<shapes>: shape \(\d+,\) or \(\d+, columns\))",
            rf"(?:(?<=not )|(?<=columns )|(?<=: ))\[(?P<items>(?:(?:{_ITEM.pattern})(?:, |(?=\])))+)\]",
            r"(?P<equals>(?<=\w)=(?=\S))",
            r"(?P<whole>(?<=not )-?\d+)\.0\b(?!\d)",
        ]
    )
)


def for_r(message: str) -> str:
    return _PATTERN.sub(_reworded, message)


def _reworded(found: re.Match[str]) -> str:
    if found["calls"]:
        code = "x"
        for call, in_r in _TIDYING.items():
            code = in_r.format(code) if call in found["calls"] else code
        return f"with {code}"
    if found["counts"]:
        return f"with data[sample(rep(seq_len(nrow(data)), data[[{found['counts']}]])), ]"
    if found["lag"]:
        return f"lags = list({found['lag']})"
    if found["rule"]:
        return f'with aggregate() over cut(dates, "{_TIME_UNITS[found["rule"]]}")'
    if found["shapes"]:
        return ", as a vector, matrix or data frame"
    if found["items"]:
        items = _ITEM.sub(lambda item: item[0].removesuffix(".0"), found["items"])
        return f"c({items})"
    return " = " if found["equals"] else found["whole"] or _PHRASES.get(found[0], found[0])
