"""Where null samples come from. A source yields blocks of statistics, each from its own random stream."""

import math
from collections.abc import Callable, Sequence
from functools import cached_property, partial
from typing import Any

import numpy as np

from hsictest._data.columns import Column
from hsictest._data.sample import Sample, make_sample
from hsictest._engines.evaluator import Evaluator, precise_statistics
from hsictest._kernels.collection import WeightedPairs, choose
from hsictest._kernels.members import Members, make_members
from hsictest._language import in_language, literal
from hsictest._nulls.permutations import Permutations
from hsictest._nulls.seeds import Stream, generator
from hsictest._nulls.simulated.sketches import Sketch, sketch
from hsictest._readers.simulated import (
    SimulatedSide,
    as_columns,
    read_simulated,
    simulate_once,
    without_rounding,
)
from hsictest._statistics.stacked import can_stack, stacked_statistics
from hsictest._typing import Array

#: The x and y of one null sample.
Draw = tuple[SimulatedSide, SimulatedSide]

# Each block of simulated samples has its own random numbers, so this is part of what a seed gives.
_ROWS_IN_A_BLOCK = 6_400
# The same for ranks, where it only sizes the jobs.
_RANKS_IN_A_BLOCK = 2**17
# The rows that are drawn to sketch the margins.
_ROWS_SKETCHED = 50_000
# Past this, planning engines for each sample is quicker than visiting all pairs of rows.
_MOST_STACKED_ROWS = 2_000


class Ranks:
    """Untied ranks, whose null is that of a random permutation."""

    margins = None

    def __init__(self, nobs: int, bandwidths: Any, weights: Any, seed: int, resamples: int) -> None:
        self.nobs = nobs
        self.seed = seed
        self.resamples = resamples
        self.choice = choose(bandwidths, weights, nobs, p=1, q=1)
        self.block_size = max(1, _RANKS_IN_A_BLOCK // nobs)

    def job(self, stream: Stream, block: int, size: int) -> Callable[[], Array]:
        permutations, evaluator, positions = self._machinery

        def statistics() -> Array:
            draws = permutations.draw(self.seed, stream, block * self.block_size, size)
            return evaluator(draws)[:, positions]

        return statistics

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
        _check_null(null)
        self.null = null
        self.nobs = nobs
        self.seed = seed
        self.block_size = max(1, _ROWS_IN_A_BLOCK // nobs)
        draws = self._draw(generator(seed, Stream.MARGINS), math.ceil(_ROWS_SKETCHED / nobs))
        first_x, first_y = draws[0]
        #: For each column, whether it is numeric.
        self.x_is_numeric = _is_numeric(first_x)
        self.y_is_numeric = _is_numeric(first_y)
        self._check_columns(draws)
        xs, ys = _sides_without_rounding(draws)
        self.margins = (_sketches(xs), _sketches(ys))
        self.choice = choose(bandwidths, weights, nobs, p=sum(self.x_is_numeric), q=sum(self.y_is_numeric))

    def job(self, stream: Stream, block: int, size: int) -> Callable[[], Array]:
        """Draw now, on the caller's thread, and leave only the arithmetic for later."""
        draws = self._draw(generator(self.seed, stream, block), size)
        self._check_columns(draws)
        return partial(self._statistics, draws)

    def _draw(self, rng: np.random.Generator, size: int) -> list[Draw]:
        if callable(self.null):
            return [self._from_simulator(rng) for _ in range(size)]
        of_x, of_y = self.null
        x = _from_distribution(of_x, "x", size * self.nobs, rng)
        y = _from_distribution(of_y, "y", size * self.nobs, rng)
        return list(zip(np.split(x, size), np.split(y, size), strict=True))

    def _from_simulator(self, rng: np.random.Generator) -> Draw:
        # Separate calls make x and y independent even if the simulator's are not.
        x = read_simulated(simulate_once(self.null, self.nobs, rng)[0], "x")
        y = read_simulated(simulate_once(self.null, self.nobs, rng)[1], "y")
        return x, y

    def _check_columns(self, draws: list[Draw]) -> None:
        if any(_is_numeric(x) != self.x_is_numeric or _is_numeric(y) != self.y_is_numeric for x, y in draws):
            raise ValueError("The simulator's columns changed in number or kind from one call to the next.")

    def _statistics(self, draws: list[Draw]) -> Array:
        xs, ys = _sides_without_rounding(draws)
        statistics = np.empty((len(draws), len(self.choice.pairs)))
        is_stacked = np.zeros(len(draws), dtype=bool)
        if self._can_stack():
            x = np.array(xs).transpose(0, 2, 1)
            y = np.array(ys).transpose(0, 2, 1)
            is_stacked = _all_columns_vary(x) & _all_columns_vary(y)
            if is_stacked.any():
                statistics[is_stacked] = stacked_statistics(x[is_stacked], y[is_stacked], self.choice)
        for k in np.flatnonzero(~is_stacked).tolist():
            sample = make_sample(as_columns(xs[k], "x"), as_columns(ys[k], "y"))
            _, statistics[k] = observed_statistics(sample, self.choice)
        return statistics

    def _can_stack(self) -> bool:
        return (
            all(self.x_is_numeric + self.y_is_numeric)
            and self.nobs <= _MOST_STACKED_ROWS
            and can_stack(self.choice, p=len(self.x_is_numeric), q=len(self.y_is_numeric))
        )


def observed_statistics(
    sample: Sample, choice: WeightedPairs, *, ranked: bool = False
) -> tuple[Members, Array]:
    """Return one statistic for each pair as chosen; which pairs coincide can change from sample to sample."""
    members = make_members(sample, choice, ranked=ranked)
    statistics = precise_statistics(members.kernels, sample.pairing)
    return members.unmerged(choice.weights), statistics[members.positions]


def _check_null(null: Any) -> None:
    if callable(null):
        return
    if isinstance(null, tuple | list) and len(null) == 2 and all(map(_sampler, null)):
        return
    allowed = in_language(
        python="a function (nobs, rng) -> (x, y), a pair of SciPy distributions, a NullCalibration",
        r="a simulator function, a list of two sampling functions, a calibration",
    )
    raise TypeError(f"null must be {allowed}, or {literal(None)}, not {literal(null)}.")


def _is_numeric(side: SimulatedSide) -> tuple[bool, ...]:
    if isinstance(side, list):
        return tuple(column.is_numeric for column in side)
    return (True,) * side.shape[1]


def _all_columns_vary(samples: Array) -> Array:
    return (np.ptp(samples, axis=2) > 0).all(axis=1)


def _sides_without_rounding(draws: list[Draw]) -> tuple[Sequence[SimulatedSide], Sequence[SimulatedSide]]:
    xs = without_rounding([x for x, _ in draws])
    ys = without_rounding([y for _, y in draws])
    return xs, ys


def _sketches(draws_of_side: Sequence[SimulatedSide]) -> list[Sketch]:
    draws = [as_columns(side, "") for side in draws_of_side]
    n_columns = len(draws[0])
    return [sketch([columns[k] for columns in draws]) for k in range(n_columns)]


def _sampler(distribution: Any) -> Callable[[int, np.random.Generator], Any] | None:
    """Serve both kinds of SciPy distribution: the frozen ones, and the newer random variables."""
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
