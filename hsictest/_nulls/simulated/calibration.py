"""A simulated null distribution, kept for reuse."""

import os
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from hsictest import _validation as check
from hsictest._kernels.collection import WeightedPairs, choose
from hsictest._nulls.simulated import storage
from hsictest._nulls.simulated.sketches import Sketch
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

    References
    ----------
    Albert, M., Laurent, B., Marrel, A. and Meynaoui, A. (2022). Adaptive test of independence based on HSIC
    measures. The Annals of Statistics, 50(2), 858–879. Section 5.1: the two batches of null samples are the
    sets (A) and (B) of Algorithm 1.
    """

    nobs: int
    correction: str
    seed: int
    null_distribution: Array
    _second_batch: Array
    _choice: WeightedPairs
    #: For x and for y, a sketch of each column; None for ranks.
    _margins: tuple[list[Sketch], ...] | None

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
            choice = _read_choice(header)
            n_pairs = len(choice.pairs)
            return cls(
                nobs=check.count("nobs", header["nobs"]),
                correction=check.one_of("correction", header["correction"], CORRECTIONS),
                seed=int(header["seed"]),
                null_distribution=_read_table(resamples, n_pairs, fewest_rows=1),
                _second_batch=_read_table(second_batch, n_pairs, fewest_rows=1 if n_pairs > 1 else 0),
                _choice=choice,
                _margins=_read_margins(header["margins"]),
            )
        except (KeyError, TypeError, ValueError) as error:
            raise storage.damaged(path) from error

    def __repr__(self) -> str:
        if self._margins is None:
            margins = "ranks"
        else:
            of_x, of_y = self._margins
            margins = f"{len(of_x)} + {len(of_y)} columns"
        return (
            f"NullCalibration(nobs={self.nobs}, {margins}, {len(self._choice.pairs)} pair(s) of "
            f"{self._choice.label}, {self.correction}, {self.n_resamples:,} + {self.n_correction:,} samples, "
            f"seed {self.seed})"
        )

    @cached_property
    def _sd(self) -> Array:
        return np.array([column.std() for column in self.null_distribution.T])


def _read_choice(header: dict[str, Any]) -> WeightedPairs:
    checked = choose(header["pairs"], header["weights"], header["nobs"], p=1, q=1)
    return WeightedPairs(
        checked.pairs,
        # As stored, since scaling them to a sum of 1 again could change their last digits.
        weights=np.array(header["weights"]),
        relative=check.flag("relative", header["relative"]),
        label=str(header["label"]),
    )


def _read_table(stored: Array, n_pairs: int, *, fewest_rows: int) -> Array:
    table = np.asarray(stored, dtype=np.float64)
    if table.shape[1:] != (n_pairs,) or len(table) < fewest_rows or not np.isfinite(table).all():
        raise ValueError("A table has the wrong shape, or values that are not finite.")
    return table


def _read_margins(stored: Any) -> tuple[list[Sketch], ...] | None:
    if stored is None:
        return None
    of_x, of_y = stored
    return [_read_sketch(each) for each in of_x], [_read_sketch(each) for each in of_y]


def _read_sketch(stored: Any) -> Sketch:
    if isinstance(stored, dict):
        return {str(label): float(share) for label, share in stored.items()}
    return [float(quantile) for quantile in stored]
