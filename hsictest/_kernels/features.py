"""Kernels that weigh the same few features of each row in different ways, so that one product serves all."""

import enum
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from hsictest._kernels.kernel import Kernel
from hsictest._kernels.points import Geometry, Linear
from hsictest._typing import Array


class Role(enum.Enum):
    """A direction meets only the other side's partners, so bases of different roles are multiplied apart."""

    PLAIN = enum.auto()
    DIRECTION = enum.auto()
    PARTNER = enum.auto()


@dataclass(frozen=True, eq=False)
class Basis:
    #: Centred, in float32, with a row for each of the side's sorted rows.
    features: Array
    #: The features of a few typical rows, and how many rows each stands for.
    atoms: tuple[Array, Array] | None = None
    #: Whether every row equals its atom.
    atoms_are_exact: bool = False
    role: Role = Role.PLAIN
    memo: dict[Any, Any] = field(default_factory=dict, repr=False)


class FeatureKernel(Kernel):
    """K[i, j] = Σₖ weights[k] · features[i, k] · features[j, k]."""

    def __init__(self, basis: Basis, weights: Array) -> None:
        super().__init__(len(basis.features))
        used = np.flatnonzero(weights)
        #: The stretch of features outside which the weights are 0.
        self.span = slice(int(used[0]), int(used[-1]) + 1)
        self.basis = basis
        self.weights = weights[self.span]

    def block(self, rows: Array, columns: Array) -> Array:
        return np.einsum("...ik,...jk->...ij", self.scaled(rows), self.scaled(columns))

    def scaled(self, rows: Array | slice) -> Array:
        return self.basis.features[rows, self.span] * np.sqrt(self.weights)

    def on(self, basis: Basis) -> "FeatureKernel":
        """Return the kernel that weighs another basis's features alike."""
        return FeatureKernel(basis, np.pad(self.weights, (self.span.start, 0)))

    def diagonal(self) -> Array:
        features = self.basis.features[:, self.span]
        weights = self.weights.astype(np.float32)
        return np.einsum("ik,ik,k->i", features, features, weights).astype(np.float64)


class FeaturesAsPoints(Linear):
    """The same kernel, in the form that can be matched with a kernel of coordinates."""

    def __init__(self, original: FeatureKernel) -> None:
        super().__init__(Geometry(original.scaled(slice(None))))
        self.original = original
