"""The kernels of many members, held so that work on a kernel is done once, however many members share it."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from hsictest._kernels.kernel import Kernel
from hsictest._typing import Array

Item = TypeVar("Item", bound=Hashable)


@dataclass(frozen=True, eq=False)
class KernelPairs(Sequence[tuple[Kernel, Kernel]]):
    """A sequence of members, each as its kernel on x and its kernel on y."""

    distinct: list[Kernel]
    #: A row for each member, with its two positions in `distinct`.
    slots: Array

    @classmethod
    def of(cls, members: Sequence[tuple[Kernel, Kernel]]) -> "KernelPairs":
        if isinstance(members, KernelPairs):
            return members
        return cls.of_sides([x for x, _ in members], [y for _, y in members])

    @classmethod
    def of_sides(cls, x: list[Kernel], y: list[Kernel]) -> "KernelPairs":
        distinct, slots = numbered(x + y)
        return cls(distinct, slots.reshape(2, -1).T)

    def __len__(self) -> int:
        return len(self.slots)

    def __getitem__(self, position: Any) -> Any:
        if isinstance(position, slice):
            return self.take(position)
        x, y = self.slots[position].tolist()
        return self.distinct[x], self.distinct[y]

    def __iter__(self) -> Iterator[tuple[Kernel, Kernel]]:
        x, y = self.slots.T.tolist()
        return zip(map(self.distinct.__getitem__, x), map(self.distinct.__getitem__, y), strict=True)

    def take(self, chosen: Array | slice) -> "KernelPairs":
        slots = self.slots[chosen]
        is_used = np.bincount(slots.ravel(), minlength=len(self.distinct)) > 0
        new_slots = np.cumsum(is_used) - 1
        return KernelPairs([self.distinct[k] for k in np.flatnonzero(is_used)], new_slots[slots])

    def of_each(self, measure: Callable[[Any], Any]) -> tuple[Array, Array]:
        """Return the measure of each member's kernel on x, and of its kernel on y."""
        values = np.array([measure(kernel) for kernel in self.distinct])
        return values[self.slots[:, 0]], values[self.slots[:, 1]]


def numbered(items: Sequence[Item]) -> tuple[list[Item], Array]:
    """Return the distinct items in the order in which they come, and each item's position among them."""
    positions = {item: k for k, item in enumerate(dict.fromkeys(items))}
    return list(positions), np.fromiter(map(positions.__getitem__, items), np.int64, len(items))
