"""Where null samples come from. A source yields blocks of statistics, each from its own random stream."""

import math
from collections.abc import Callable
from functools import cached_property, partial
from typing import Any

import numpy as np

from hsictest._data.columns import Column
from hsictest._data.sample import Sample, make_sample
from hsictest._engines.evaluator import Evaluator, precise_statistics
from hsictest._kernels.collection import WeightedPairs, choose
from hsictest._kernels.members import Members, make_members
from hsictest._nulls.permutations import Permutations
from hsictest._nulls.seeds import Stream, generator
from hsictest._nulls.simulated.margins import Margin, sketch
from hsictest._readers.simulated import (
    SimulatedSide,
    as_columns,
    read_simulated,
    simulate_once,
    without_rounding,
)
from hsictest._statistics.stacked import can_stack, stacked_statistics
from hsictest._typing import Array

Draws = list[tuple[SimulatedSide, SimulatedSide]]

_ROWS_IN_A_BLOCK = 6_400
_ROWS_SKETCHED = 50_000
# Past this, planning engines for each sample is quicker than visiting all pairs of rows.
_MOST_STACKED_ROWS = 2_000


class Ranks:
    """Untied ranks, whose null is that of a random permutation."""

    margins = None

    def __init__(self, nobs: int, bandwidths: Any, weights: Any, seed: int, resamples: int) -> None:
        self.nobs, self.seed, self.resamples = nobs, seed, resamples
        self.choice, self.block_size = choose(bandwidths, weights, nobs, 1, 1), max(1, 2**17 // nobs)

    def job(self, stream: Stream, block: int, size: int) -> Callable[[], Array]:
        permutations, evaluator, positions = self._machinery
        return lambda: evaluator(permutations.draw(self.seed, stream, block * self.block_size, size))[
            :, positions
        ]

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_machinery"}

    @cached_property
    def _machinery(self) -> tuple[Permutations, Evaluator, list[int]]:
        ranks = [Column("rank", np.arange(float(self.nobs)))]
        sample = make_sample(ranks, ranks)
        members = make_members(sample, self.choice, ranked=True)
        return Permutations(sample), Evaluator(members.kernels, self.resamples), members.positions


class Simulated:
    """Fresh samples from a simulator or from two distributions."""

    def __init__(self, null: Any, nobs: int, bandwidths: Any, weights: Any, seed: int) -> None:
        if not (
            callable(null) or (isinstance(null, tuple | list) and len(null) == 2 and all(map(_sampler, null)))
        ):
            raise TypeError(
                "null must be a function (nobs, rng) -> (x, y), a pair of SciPy distributions, "
                f"a NullCalibration, or None, not {null!r}."
            )
        self.null, self.nobs, self.seed = null, nobs, seed
        self.block_size = max(1, _ROWS_IN_A_BLOCK // nobs)
        draws = self._draw(generator(seed, Stream.MARGINS), math.ceil(_ROWS_SKETCHED / nobs))
        self.layout = _layout(draws[0])
        self._check_layout(draws)
        self.margins: tuple[list[Margin], ...] = tuple(
            [sketch(column) for column in zip(*(as_columns(each, "") for each in side), strict=True)]
            for side in map(without_rounding, zip(*draws, strict=True))
        )
        self.choice: WeightedPairs = choose(bandwidths, weights, nobs, *map(sum, self.layout))

    def job(self, stream: Stream, block: int, size: int) -> Callable[[], Array]:
        """Draw now, on the caller's thread, and leave only the arithmetic for later."""
        draws = self._draw(generator(self.seed, stream, block), size)
        self._check_layout(draws)
        return partial(self._statistics, draws)

    def _draw(self, rng: np.random.Generator, size: int) -> Draws:
        if callable(self.null):
            # Separate draws make x and y independent even if the simulator's are not.
            return [
                (
                    read_simulated(simulate_once(self.null, self.nobs, rng)[0], "x"),
                    read_simulated(simulate_once(self.null, self.nobs, rng)[1], "y"),
                )
                for _ in range(size)
            ]
        x, y = (
            _from_distribution(margin, side, size * self.nobs, rng)
            for margin, side in zip(self.null, "xy", strict=True)
        )
        return list(zip(np.split(x, size), np.split(y, size), strict=True))

    def _check_layout(self, draws: Draws) -> None:
        if any(_layout(draw) != self.layout for draw in draws):
            raise ValueError("The simulator's columns changed in number or kind from one call to the next.")

    def _statistics(self, draws: Draws) -> Array:
        out = np.empty((len(draws), len(self.choice.pairs)))
        draws = list(zip(*map(without_rounding, zip(*draws, strict=True)), strict=True))
        stacked = np.zeros(len(draws), dtype=bool)
        is_numeric = all(map(all, self.layout))
        if is_numeric and self.nobs <= _MOST_STACKED_ROWS and can_stack(self.choice, *map(len, self.layout)):
            x, y = (np.array(side).transpose(0, 2, 1) for side in zip(*draws, strict=True))
            stacked = (np.ptp(x, axis=2) > 0).all(axis=1) & (np.ptp(y, axis=2) > 0).all(axis=1)
            if stacked.any():
                out[stacked] = stacked_statistics(x[stacked], y[stacked], self.choice)
        for k in np.flatnonzero(~stacked):
            sample = make_sample(as_columns(draws[k][0], "x"), as_columns(draws[k][1], "y"))
            out[k] = observed_statistics(sample, self.choice)[1]
        return out


def observed_statistics(
    sample: Sample, choice: WeightedPairs, *, ranked: bool = False
) -> tuple[Members, Array]:
    """Return one statistic for each pair as chosen; which pairs coincide can change from sample to sample."""
    members = make_members(sample, choice, ranked=ranked)
    return members.unmerged(choice.weights), precise_statistics(members.kernels, sample.pairing)[
        members.positions
    ]


def _layout(draw: tuple[SimulatedSide, SimulatedSide]) -> tuple[tuple[bool, ...], ...]:
    return tuple(
        tuple(column.is_numeric for column in side) if isinstance(side, list) else (True,) * side.shape[1]
        for side in draw
    )


def _sampler(distribution: Any) -> Callable[[int, np.random.Generator], Any] | None:
    if hasattr(distribution, "rvs"):
        return lambda rows, rng: distribution.rvs(size=rows, random_state=rng)
    if hasattr(distribution, "sample") and hasattr(distribution, "icdf"):
        return lambda rows, rng: distribution.sample(rows, rng=rng)
    return None


def _from_distribution(distribution: Any, side: str, rows: int, rng: np.random.Generator) -> Array:
    sampler = _sampler(distribution)
    assert sampler is not None
    values = np.asarray(sampler(rows, rng), dtype=np.float64)
    if values.ndim > 2 or len(values) != rows or not np.isfinite(values).all():
        raise ValueError(
            f"The distribution of {side} must give one finite number, or one vector, for each row."
        )
    return values.reshape(rows, -1)
