"""The columns of a model's design that a name stands for."""

import ast
import re
from typing import Any

from hsictest._data.arguments import selected_labels
from hsictest._data.tables import Table


def terms_of(model: Any) -> dict[str, range]:
    """Return the columns of each term of a statsmodels model, if it came from a formula."""
    design = getattr(model.data, "model_spec", None) or getattr(model.data, "design_info", None)
    # The first is patsy's name, and the second formulaic's.
    slices = getattr(design, "term_name_slices", None) or getattr(design, "term_slices", {})
    return {str(term): range(part.start, part.stop) for term, part in slices.items()}


def regressors_named(selection: Any, names: list[str], terms: dict[str, range]) -> list[int]:
    """A name is that of a column, of a term, or of a variable that has terms to itself, as in ``C(Diet)``."""
    columns = Table(list(names), lambda _: None)
    advice = "Only the model's own regressors can be tested; name them."
    chosen: list[int] = []
    for name in selected_labels(columns, selection, "x", advice):
        own = [name] if name in terms else [term for term in terms if _variable(term) == name]
        if columns.has(name):
            chosen.append(columns.position(name))
        elif own:
            chosen += [position for term in own for position in terms[term]]
        else:
            known = ", ".join(map(repr, terms or names))
            raise KeyError(f"The model has no regressor or term {name!r}. It has: {known}.")
    return list(dict.fromkeys(chosen))


def _variable(term: str) -> str | None:
    """Return the variable in a term such as ``C(Diet, Sum)``, ``bs(age, 4)`` or ``np.log(Q("my dose"))``."""
    try:
        node = ast.parse(re.sub(r"`([^`]*)`", lambda name: f"Q({name[1]!r})", term), mode="eval").body
    except SyntaxError:
        return None
    while isinstance(node, ast.Call) and node.args:
        node = node.args[0]
    if isinstance(node, ast.Constant) and isinstance(node.value, str):
        return node.value
    return node.id if isinstance(node, ast.Name) else None
