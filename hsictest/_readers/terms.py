"""The columns of a model's design that a name stands for, and the factors behind its dummies."""

import ast
import re
from collections.abc import Mapping, Sequence
from typing import Any, TypeGuard

import numpy as np
import pandas as pd

from hsictest._data.columns import Column
from hsictest._readers import labels
from hsictest._tables.table import Table
from hsictest._typing import Array


def terms_of(model: Any) -> dict[str, range]:
    """Return the columns of each term of a statsmodels model, if it came from a formula."""
    design = getattr(model.data, "model_spec", None) or getattr(model.data, "design_info", None)
    # The first is patsy's name, and the second formulaic's.
    slices = getattr(design, "term_name_slices", None) or getattr(design, "term_slices", {})
    return {str(term): range(part.start, part.stop) for term, part in slices.items()}


def factors_of(model: Any, terms: dict[str, range], rows: Array) -> dict[int, Column]:
    """For each column of a statsmodels model that is a contrast of a factor, return that factor.

    `rows` are the positions in its table of those that it did not drop.
    """
    frame = getattr(model.data, "frame", None)
    if not isinstance(frame, pd.DataFrame) or len(frame) <= rows[-1]:
        return {}
    factors: dict[int, Column] = {}
    for term, positions in terms.items():
        name = _variable(term)
        is_categorical = all(model.exog_names[k].endswith("]") for k in positions)
        if name is None or not is_categorical or name not in frame:
            continue
        values = frame[name].iloc[rows]
        if values.ndim == 1:
            factors |= as_factor(name, values, model.exog, positions)
    return factors


def variables_of(terms: dict[str, range], data: Table | None) -> dict[int, tuple[str, ...]]:
    """For each column of a term such as ``np.log(a):C(b)``, return the variables that it is computed from."""
    found: dict[int, tuple[str, ...]] = {}
    for term, positions in terms.items():
        # A colon within brackets is not that of an interaction.
        parts = re.split(r":(?![^(\[]*[)\]])", term)
        variables = [_variable(part) for part in parts]
        if None not in variables and not any(_has_several_columns(part, data) for part in parts):
            found |= dict.fromkeys(positions, tuple(map(str, variables)))
    return found


def _has_several_columns(term: str, data: Table | None) -> bool:
    """As ``np.maximum(a, b)`` has, whose second argument is no option."""
    tree = _parsed(term)
    if tree is None or data is None:
        return False
    functions = [node.func for node in ast.walk(tree) if isinstance(node, ast.Call)]
    quoted = [node.args[0] for node in ast.walk(tree) if _is_quoted_name(node)]
    bare = [node for node in ast.walk(tree) if isinstance(node, ast.Name) and node not in functions]
    return len({name for node in (*bare, *quoted) for name in _variables_in(node) if data.has(name)}) > 1


def _is_quoted_name(node: ast.AST) -> TypeGuard[ast.Call]:
    return isinstance(node, ast.Call) and ast.unparse(node.func) == "Q" and bool(node.args)


def as_factor(name: str, values: pd.Series, exog: Array, positions: Sequence[int]) -> dict[int, Column]:
    """Return nothing unless these columns are a full set of contrasts among the values."""
    found = labels.unordered(name, values.astype(object))
    first_rows = np.unique(found.codes, return_index=True)[1]
    contrasts = exog[:, list(positions)]
    if found.codes.min() < 0 or len(first_rows) > len(positions) + 1:
        return {}
    if not np.array_equal(contrasts, contrasts[first_rows][found.codes]):
        return {}
    factor = Column(name, found.values, is_numeric=False, levels=tuple(found.levels))
    return dict.fromkeys(positions, factor)


def columns_named(name: str, names: list[str], terms: Mapping[str, range]) -> list[int]:
    """A name is that of a column, of a term, or of a variable that has terms to itself, as in ``C(Diet)``."""
    if name in names:
        return [Table(list(names), lambda _: None).position(name)]
    own_terms = [name] if name in terms else [term for term in terms if _variable(term) == name]
    return [position for term in own_terms for position in terms[term]]


def _variable(term: str) -> str | None:
    """Return the variable in a term such as ``C(Diet, Sum)``, ``I(age**2)`` or ``np.log(Q("my dose"))``."""
    tree = _parsed(term)
    variables = set() if tree is None else _variables_in(tree)
    return variables.pop() if len(variables) == 1 else None


def _parsed(term: str) -> ast.expr | None:
    without_backticks = re.sub(r"`([^`]*)`", lambda name: f"Q({name[1]!r})", term)
    try:
        return ast.parse(without_backticks, mode="eval").body
    except SyntaxError:
        return None


def _variables_in(node: ast.expr) -> set[str]:
    """A function's further arguments are options, such as the degree of a spline."""
    match node:
        case ast.Call(args=[first, *_]):
            return _variables_in(first)
        case ast.Name(id=name) | ast.Constant(value=str(name)):
            return {name}
    variables: set[str] = set()
    for part in ast.iter_child_nodes(node):
        if isinstance(part, ast.expr):
            variables |= _variables_in(part)
    return variables
