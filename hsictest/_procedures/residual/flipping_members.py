"""The collection of a model's test: curves, interactions, memory, spread and dispersion."""

import itertools
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from hsictest._data.columns import Column
from hsictest._data.side import Side, make_side
from hsictest._kernels import shares
from hsictest._kernels.columns import RARE, ColumnKernels, column_kernels
from hsictest._kernels.features import Basis, FeatureKernel
from hsictest._kernels.members import Members
from hsictest._kernels.side_kernel import SideKernel
from hsictest._kernels.widths import SPREAD, WIDE
from hsictest._models.base import Condition, Errors, Model
from hsictest._models.in_time import InTime
from hsictest._models.terms import Role, Term, as_fitted
from hsictest._naming import names
from hsictest._procedures.residual.faults import Fault, Kind
from hsictest._typing import Array

_FEATURES = 16
# Interactions are sought among so many terms, those that go most with the fitted values.
_MOST_INTERACTING = 12
_MOST_FEATURES_OF_A_PAIR = 64
# A series is checked for correlation up to this lag, and at its season; and its spread against so many steps.
_LONGEST_LAG = 12
_RECENT_STEPS = 5


@dataclass(frozen=True)
class Look:
    """One member."""

    kernel: SideKernel
    fault: Fault
    share: float

    @property
    def features(self) -> FeatureKernel:
        assert isinstance(self.kernel.kernel, FeatureKernel)
        return self.kernel.kernel


class ModelMembers:
    """Those on no single term come first. Rows keep the model's order."""

    def __init__(self, model: Model, errors: Errors, terms: Sequence[Term], *, is_default: bool) -> None:
        self.model = model
        self.errors = errors
        self.side = in_table_order([term.column for term in terms])
        kernels = column_kernels(self.side, _FEATURES, {})
        parts = {"terms": [look for own in zip(terms, kernels, strict=True) for look in self._of_term(*own)]}
        if errors.dispersion is not None:
            parts["dispersion"] = list(self._of_dispersion(terms[0]))
        parts["interactions"] = list(self._of_interactions(terms, kernels))
        if is_default:
            parts["fitted"] = list(self._of_fitted(terms))
            parts["memory"] = list(self._of_memory())

        self.looks: list[Look] = []
        for name in sorted(parts, key="terms".__eq__):
            total = sum(look.share for look in parts[name])
            self.looks += [
                replace(look, share=look.share / total * shares.MODEL_PARTS[name]) for look in parts[name]
            ]

    @property
    def conditions(self) -> dict[str, Condition]:
        every = {"mean": self.errors.mean, "spread": self.errors.spread, "dispersion": self.errors.dispersion}
        return {name: condition for name, condition in every.items() if condition is not None}

    def condition_of(self, fault: Fault) -> int:
        name = fault.kind.value if fault.kind in (Kind.SPREAD, Kind.DISPERSION) else "mean"
        return list(self.conditions).index(name)

    def members(self) -> Members:
        values = np.column_stack([condition.values for condition in self.conditions.values()])
        basis = Basis((values / np.sqrt(np.mean(values**2, axis=0))).astype(np.float32))
        on_errors = []
        for name, only in zip(self.conditions, np.eye(values.shape[1]), strict=True):
            # As for least squares, the kernel on the errors' mean goes by the width that it resembles.
            width = WIDE if name == "mean" else SPREAD
            on_errors.append(SideKernel(FeatureKernel(basis, only), width, width, on_ranks=False))
        on_y = [
            replace(
                on_errors[self.condition_of(look.fault)], column=None if look.kernel.column is None else 0
            )
            for look in self.looks
        ]
        weights = np.array([look.share for look in self.looks])
        return Members(
            [look.kernel for look in self.looks], on_y, weights / weights.sum(), list(range(len(on_y)))
        )

    def keys_of_bases(self) -> dict[Basis, int]:
        """Return a number for each, which does not depend on the order of the terms."""
        return {
            look.features.basis: zlib.crc32(f"{look.fault.kind}{look.fault.term.column.name}".encode())
            for look in reversed(self.looks)
        }

    def _of_term(self, term: Term, kernels: ColumnKernels) -> Iterator[Look]:
        of_mean = shares.MODEL_MEAN_OF_LEFT_OUT if term.role is Role.LEFT_OUT else shares.MODEL_MEAN
        for_the_mean = self._for_the_mean(term, kernels)
        for kind, star, own in (
            (Kind.MEAN, of_mean, for_the_mean),
            (Kind.SPREAD, shares.MODEL_SPREAD, kernels),
        ):
            if kind is Kind.SPREAD and self.errors.spread is None:
                continue
            by_scale: dict[object, float] = {}
            for scale, share in star.items():
                # Labels are compared as in an analysis of variance.
                used = own.standing_for(scale)[-1]
                by_scale[used] = by_scale.get(used, 0.0) + share
            for used, share in by_scale.items():
                yield Look(replace(own.by_scale[used], is_rare=False), Fault(kind, term, used == WIDE), share)

    def _for_the_mean(self, term: Term, kernels: ColumnKernels) -> ColumnKernels:
        features = _kernel(next(iter(kernels.by_scale.values()))).basis.features
        filtered = features
        if term.role is Role.PAST:
            # A straight line in an earlier innovation is memory, which has members of its own.
            line = term.column.values - term.column.values.mean()
            filtered = features - np.outer(line, line @ features / (line @ line))
        elif term.role is not Role.FITTED:
            # A missed curve reaches the innovations of a series as its errors do.
            filtered = self.model.like_errors(features)
        if filtered is features:
            return kernels
        basis = Basis(np.ascontiguousarray(filtered - filtered.mean(axis=0), dtype=np.float32))
        by_scale = {
            scale: replace(own, kernel=_kernel(own).on(basis)) for scale, own in kernels.by_scale.items()
        }
        return replace(kernels, by_scale=by_scale)

    def _of_fitted(self, terms: Sequence[Term]) -> Iterator[Look]:
        """They show a wrong link, or a curve in a series' past. With one term they show nothing new."""
        model = self.model
        if isinstance(model, InTime):
            column = as_fitted(model.from_the_past[model.rows], "the value that the past predicts")
        elif len(terms) > 1 and model.fitted is not None:
            column = as_fitted(model.fitted[model.rows])
        else:
            return
        for kernels in column_kernels(in_table_order([column]), _FEATURES, {}):
            for look in self._of_term(Term(column, Role.FITTED), kernels):
                yield replace(look, kernel=replace(look.kernel, column=None))

    def _of_interactions(self, terms: Sequence[Term], kernels: Sequence[ColumnKernels]) -> Iterator[Look]:
        trends = [
            (term.column, _trend(own))
            for term, own in zip(terms, kernels, strict=True)
            if term.role in (Role.REGRESSOR, Role.LEFT_OUT)
        ]
        if len(trends) > _MOST_INTERACTING:
            fitted = (
                self.errors.residuals if self.model.fitted is None else self.model.fitted[self.model.rows]
            )
            trends.sort(key=lambda trend: -float(np.square(fitted @ trend[1]).mean()))
        by_name = sorted(trends[:_MOST_INTERACTING], key=lambda trend: names([trend[0].name]))
        for (first, a), (second, b) in itertools.combinations(by_name, 2):
            if a.shape[1] * b.shape[1] <= _MOST_FEATURES_OF_A_PAIR:
                products = (a[:, :, None] * b[:, None, :]).reshape(len(a), -1)
                name = f"{names([first.name])} × {names([second.name])}"
                term = Term(Column(name, products[:, 0].astype(float)), Role.REGRESSOR)
                fault = Fault(Kind.INTERACTION, term, pair=(first, second))
                yield _along(self.model.like_errors(products), fault, share=1.0)

    def _of_memory(self) -> Iterator[Look]:
        model = self.model
        if not isinstance(model, InTime):
            return
        longest = min(_LONGEST_LAG, len(model.rows) // 5)
        lags = dict.fromkeys(range(1, longest + 1), 1.0)
        lags |= dict.fromkeys(model.seasonal_lags, shares.MODEL_SEASONAL_LAG)
        for lag, share in lags.items():
            past = model.lagged(lag)
            fault = Fault(Kind.MEMORY, Term(Column(f"the innovation at lag {lag}", past), Role.PAST))
            yield _along(past[:, None], fault, share)
        sizes = np.mean([np.abs(model.lagged(lag)) for lag in range(1, _RECENT_STEPS + 1)], axis=0)
        recent = Term(Column("the size of recent innovations", sizes), Role.PAST)
        yield _along(sizes[:, None], Fault(Kind.SPREAD, recent, is_trend=True), shares.MODEL_RECENT_SIZES)

    def _of_dispersion(self, first: Term) -> Iterator[Look]:
        fitted = self.model.fitted
        assert fitted is not None
        column = as_fitted(fitted[self.model.rows])
        term = Term(column, Role.FITTED) if np.ptp(column.values) else first
        for feature in self.errors.dispersion_features:
            kernel = FeatureKernel(Basis((feature / feature.max()).astype(np.float32)[:, None]), np.ones(1))
            yield Look(SideKernel(kernel, None, WIDE), Fault(Kind.DISPERSION, term, is_trend=True), 1.0)


def in_table_order(columns: Sequence[Column]) -> Side:
    """No pairing is permuted here, so the rows need no order of their own."""
    side = make_side(columns, tie_seed=0)
    codes = None if side.codes is None else side.codes[side.places]
    return replace(side, order=np.arange(len(side.order)), codes=codes)


def _kernel(side: SideKernel) -> FeatureKernel:
    assert isinstance(side.kernel, FeatureKernel)
    return side.kernel


def _trend(kernels: ColumnKernels) -> Array:
    """Return normal scores, or the indicators of labels, with a mean variance of 1."""
    scale = next(scale for scale in (WIDE, RARE, None) if scale in kernels.by_scale)
    features = _kernel(kernels.by_scale[scale]).scaled(slice(None)).astype(np.float32)
    return features / np.sqrt(np.mean(np.square(features, dtype=np.float64))).astype(np.float32)


def _along(features: Array, fault: Fault, share: float) -> Look:
    basis = Basis(np.ascontiguousarray(features - features.mean(axis=0, dtype=np.float64), dtype=np.float32))
    return Look(SideKernel(FeatureKernel(basis, np.ones(features.shape[1])), None, WIDE), fault, share)
