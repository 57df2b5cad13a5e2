"""Sums of products of features over groups of rows, whatever the groups' sizes."""

from collections.abc import Sequence

import numpy as np

from hsictest._typing import Array


class GroupedRows:
    """Groups of about one size are padded to one length, so that a single product serves them all."""

    def __init__(self, groups: Sequence[Array], nobs: int) -> None:
        self.count = len(groups)
        sizes = np.array([len(group) for group in groups])
        classes = np.log2(sizes.max() / sizes.clip(1)).astype(int)
        self.members = [np.flatnonzero(classes == each) for each in np.unique(classes)]
        self.padded = []
        for members in self.members:
            # Past the last row, an index stands for a row of zeros.
            padded = np.full((len(members), sizes[members].max()), nobs)
            for row, member in zip(padded, members.tolist(), strict=True):
                row[: sizes[member]] = groups[member]
            self.padded.append(padded)

    def arranged(self, features: Array) -> list[Array]:
        """Return arrays by group, row within the group, and feature."""
        with_zeros = np.vstack([features, np.zeros_like(features[:1])])
        return [with_zeros[padded] for padded in self.padded]

    def products(self, x: list[Array], y: list[Array], is_used: Array) -> Array:
        """For each group, sum the products that `is_used` marks among the first features of each side."""
        n_x, n_y = is_used.shape
        sums = np.empty((self.count, np.count_nonzero(is_used)), dtype=x[0].dtype)
        for members, of_x, of_y in zip(self.members, x, y, strict=True):
            sums[members] = (of_x[:, :, :n_x].transpose(0, 2, 1) @ of_y[:, :, :n_y])[:, is_used]
        return sums
