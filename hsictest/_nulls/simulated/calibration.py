"""A simulated null distribution, kept for reuse."""

import os
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from hsictest import _validation as check
from hsictest._kernels.collection import WeightedPairs, choose
from hsictest._nulls.simulated import storage
from hsictest._nulls.simulated.margins import Margin
from hsictest._typing import Array
from hsictest._version import __version__

CORRECTIONS = ("two-stage", "pooled")


@dataclass(frozen=True, eq=False, repr=False)
class NullCalibration:
    """The null distribution of a theoretical test, simulated once by `calibrate_null`.

    Pass it as `null` to `hsic_theoretical_test`, which then costs one statistic for each bandwidth pair.

    Attributes
    ----------
    nobs : int
        The number of rows that the data must have.
    correction : str
        ``"two-stage"`` or ``"pooled"``.
    seed : int
        Passing this as `rng` to `calibrate_null` repeats the simulation.
    null_distribution : numpy.ndarray
        The simulated statistics, with one column for each bandwidth pair.
    """

    nobs: int
    correction: str
    seed: int
    null_distribution: Array
    _second_batch: Array
    _choice: WeightedPairs
    #: For x and for y, a sketch of each column; None for ranks.
    _margins: tuple[list[Margin], ...] | None

    def __post_init__(self) -> None:
        self.null_distribution.flags.writeable = False

    @property
    def n_resamples(self) -> int:
        """The number of null samples in `null_distribution`."""
        return len(self.null_distribution)

    @property
    def n_correction(self) -> int:
        """The number of further null samples behind the correction; 0 for a single pair."""
        return len(self._second_batch)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write to exactly this path, atomically. Every later release will read the file."""
        header = {
            "written_by": __version__,
            "nobs": self.nobs,
            "correction": self.correction,
            "seed": str(self.seed),
            "pairs": self._choice.pairs,
            "weights": self._choice.weights.tolist(),
            "relative": self._choice.relative,
            "label": self._choice.label,
            "margins": self._margins,
        }
        storage.write(path, header, self.null_distribution, self._second_batch)

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> "NullCalibration":
        """Read a file that `save` wrote, in Python or in R. No code in the file is ever run."""
        header, resamples, second_batch = storage.read(path)
        try:
            pairs = choose(header["pairs"], header["weights"], header["nobs"], 1, 1).pairs
            choice = WeightedPairs(
                pairs, np.array(header["weights"]), check.flag("", header["relative"]), str(header["label"])
            )
            tables = [np.asarray(table, dtype=np.float64) for table in (resamples, second_batch)]
            if not all(table.shape[1:] == (len(pairs),) and np.isfinite(table).all() for table in tables):
                raise ValueError("tables")
            check.count("resamples", len(resamples))
            check.count("correction", len(second_batch), minimum=int(len(pairs) > 1))
            return cls(
                check.count("nobs", header["nobs"]),
                check.one_of("correction", header["correction"], CORRECTIONS),
                int(header["seed"]),
                tables[0],
                tables[1],
                choice,
                _read_margins(header["margins"]),
            )
        except (KeyError, TypeError, ValueError) as error:
            raise storage.damaged(path) from error

    def __repr__(self) -> str:
        margins = (
            "ranks" if self._margins is None else f"{len(self._margins[0])} + {len(self._margins[1])} columns"
        )
        return (
            f"NullCalibration(nobs={self.nobs}, {margins}, {len(self._choice.pairs)} pair(s) of "
            f"{self._choice.label}, {self.correction}, {self.n_resamples:,} + {self.n_correction:,} samples, "
            f"seed {self.seed})"
        )

    @cached_property
    def _sd(self) -> Array:
        return np.array([column.std() for column in self.null_distribution.T])


def _read_margins(stored: Any) -> tuple[list[Margin], ...] | None:
    if stored is None:
        return None
    x, y = stored
    return tuple(
        [
            {str(k): float(v) for k, v in each.items()} if isinstance(each, dict) else list(map(float, each))
            for each in side
        ]
        for side in (x, y)
    )
