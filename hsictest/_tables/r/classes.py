"""What is made of each R class, so that none is read as bare numbers by accident."""

#: These settle how a column is read, whatever further classes it has.
DECIDING_CLASSES = ["factor", "Date", "POSIXt", "difftime", "integer64", "haven_labelled"]

_OF_VECTORS = ["numeric", "double", "integer", "logical", "character", "AsIs", "noquote", "glue"]
_OF_ARRAYS = ["matrix", "array", "table", "xtabs"]
_OF_SERIES = ["ts", "mts", "zoo", "zooreg", "xts"]
_OF_QUANTITIES = ["yearmon", "yearqtr", "ITime", "Duration", "Period", "units", "labelled"]
_OF_MODEL_TERMS = ["poly", "bs", "ns", "basis", "model.matrix"]
#: With only these, a column holds the numbers or the text that it seems to.
PLAIN_CLASSES = _OF_VECTORS + _OF_ARRAYS + _OF_SERIES + _OF_QUANTITIES + _OF_MODEL_TERMS

#: The times of a ``ts`` are taken for years from the first of these until before the second.
LIKELY_YEARS = [1500, 2200]

#: Why each kind of object is refused. They are stored as numbers, but not one for each observation.
REFUSALS = {
    "dist": (
        "holds distances or similarities, which must be a whole side of hsic(), hsic_indep_test(), "
        "hsic_single_test() or hsic_aggregated_test(). Elsewhere, pass coordinates from cmdscale()."
    ),
    "Surv": (
        "holds censored times, and the tests do not allow for censoring. To test the recorded time and "
        "status as two ordinary columns, pass those columns."
    ),
    "table": (
        "is a table of counts, which only hsic_indep_test(), hsic_screen() and hsic_pairwise() take: in R as "
        'their data, or as as.data.frame(counts) with freq_weights = "Freq". For another test, rebuild the '
        "rows: d <- as.data.frame(counts); d <- d[rep(seq_len(nrow(d)), d$Freq), ]. If each row of the table "
        "is itself an observation, pass unclass(counts)."
    ),
    "design": (
        "is a survey design, which only hsic_indep_test(), hsic_screen() and hsic_pairwise() take, as their "
        "data. Name the two sides too, as in hsic_indep_test(y ~ x, design)."
    ),
    "array": "has more than two dimensions. Pass a vector or a matrix.",
    "matrix": "has several columns of its own. Give each of them a column in the data.",
}


def refusal(name: str, kind: str) -> TypeError:
    if kind in REFUSALS:
        return TypeError(f"{name!r} {REFUSALS[kind]}")
    return TypeError(
        f"Column {name!r} is of type {kind}, which cannot be tested. Convert it to numbers or a factor."
    )
