"""Decide which labels are the same, and number them."""

import unicodedata
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from hsictest._language import in_language
from hsictest._typing import Array


@dataclass(frozen=True, eq=False)
class Labels:
    #: Each row's position in `levels`, or -1 where it is missing.
    codes: Array
    levels: list[str]
    #: The pandas call that makes the column text, where it holds anything else.
    to_text: str = ""

    @property
    def values(self) -> Array:
        return np.where(self.codes < 0, np.nan, self.codes)

    @property
    def counts(self) -> Array:
        return np.bincount(self.codes[self.codes >= 0], minlength=len(self.levels))


def unordered(name: Hashable, series: pd.Series) -> Labels:
    """Number the labels alphabetically, so that neither row order nor dtype changes a result."""
    try:
        codes, uniques = _factorize(series)
    except TypeError:
        raise TypeError(
            f"Column {name!r} holds lists or other containers. Give each of their parts a column of its own."
        ) from None
    if series.dtype.kind in "iuf":
        order = np.argsort(np.asarray(uniques))
        levels = [str(label) for label in uniques[order]]
        return Labels(_recoded(codes, np.argsort(order)), levels)
    found = list(uniques)
    texts, to_text = _as_text(found)
    identities = _identities(found, texts)
    if len(set(identities)) < len(found):
        texts = [unicodedata.normalize("NFC", text) for text in texts]
    text_of = dict(zip(identities, texts, strict=True))
    alphabetical = sorted(text_of, key=lambda identity: text_of[identity])
    position_of = {identity: k for k, identity in enumerate(alphabetical)}
    return Labels(
        codes=_recoded(codes, [position_of[identity] for identity in identities]),
        levels=[text_of[identity] for identity in alphabetical],
        to_text=to_text,
    )


def ordered(name: Hashable, series: pd.Series) -> Labels:
    """Number ordered categories by position, with the Unicode forms of one label as one category."""
    categories = list(series.cat.categories)
    texts, to_text = _as_text(categories)
    found = Labels(series.cat.codes.to_numpy(), texts, to_text)
    identities = _identities(categories, texts)
    is_repeat = np.zeros(len(categories), dtype=bool)
    first_used: dict[Hashable, int] = {}
    for k in np.flatnonzero(found.counts).tolist():
        first = first_used.setdefault(identities[k], k)
        if any(identity != identities[k] for identity in identities[first:k]):
            normalise = in_language(python=f'{to_text}.str.normalize("NFC")', r="stringi::stri_trans_nfc()")
            raise ValueError(
                f"Column {name!r} has the category {texts[k]!r} in two Unicode forms, at places "
                f"{first + 1} and {k + 1} of its order. Give the labels one form with {normalise}, then set "
                "their order again."
            )
        is_repeat[first + 1 : k + 1] = True
    if not is_repeat.any():
        return found
    levels = [texts[k] for k in np.flatnonzero(~is_repeat)]
    return Labels(_recoded(found.codes, np.cumsum(~is_repeat) - 1), levels, to_text)


def _factorize(series: pd.Series) -> tuple[Array, Any]:
    dtype = series.dtype
    if dtype.kind == "f" and dtype.itemsize > 8:
        # pandas would round long doubles to float64 first.
        return pd.factorize(series.astype(object))
    in_python = dtype == np.dtype(object) or getattr(dtype, "storage", None) == "python"
    if in_python and pd.api.types.infer_dtype(series) == "string":
        # Given text alone, pandas 2 ends each label at a NUL, and merges all that have undecodable bytes.
        codes, uniques = pd.factorize(np.append(series.to_numpy(dtype=object), np.array([None])))
        return codes[:-1], uniques
    return pd.factorize(series)


def _recoded(codes: Array, new_codes: Any) -> Array:
    """A code of -1, for a missing label, stays."""
    return np.append(new_codes, -1).astype(np.intp)[codes]


def _as_text(labels: Sequence[Any]) -> tuple[list[str], str]:
    """Return the labels as text, and the pandas call that does the same to their column."""
    types = set(map(type, labels))
    if any(issubclass(found, bytes) for found in types):
        try:
            return _decoded(labels, "utf-8")
        except UnicodeDecodeError:
            return _decoded(labels, "latin-1")
    is_all_text = all(issubclass(found, str) for found in types)
    to_text = "" if is_all_text else '.astype("string")'
    return list(map(str, labels)), to_text


def _decoded(labels: Sequence[Any], encoding: str) -> tuple[list[str], str]:
    texts = [label.decode(encoding) if isinstance(label, bytes) else str(label) for label in labels]
    if all(isinstance(label, bytes) for label in labels):
        to_text = f'.str.decode("{encoding}")'
    else:
        to_text = f'.map(lambda v: v.decode("{encoding}") if isinstance(v, bytes) else v).astype("string")'
    return texts, to_text


def _identities(labels: Sequence[Any], texts: Sequence[str]) -> list[Hashable]:
    """Text is the same label in any canonical Unicode form; anything else equals only itself."""
    return [
        unicodedata.normalize("NFC", text) if isinstance(label, str | bytes) else position
        for position, (label, text) in enumerate(zip(labels, texts, strict=True))
    ]
