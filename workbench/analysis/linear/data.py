"""The observations of an experiment: their blocks, their points, and what varies within a block."""

from decimal import Decimal
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import sparse

NEGLIGIBLE = 1e-9
_LARGE_CONSTANT = 1e4  # times the variation


class Data:
    """Without a block, all observations are in one. `averaged` says that each is a mean of runs on an instance."""

    def __init__(
        self, frame: pd.DataFrame, response: np.ndarray, blocks: pd.Series | None, *, averaged: bool = False
    ) -> None:
        self.frame, self.response, self.is_blocked, self.averaged = frame, response, blocks is not None, averaged
        self.blocks, self.block_names = pd.factorize(pd.Series(0, frame.index) if blocks is None else blocks)
        self.sizes = np.bincount(self.blocks)
        self.within = self._variation()
        self.total = float(self.within @ self.within)

    def absorb(self, values: np.ndarray) -> np.ndarray:
        return values - (np.bincount(self.blocks, values) / self.sizes)[self.blocks]

    def _variation(self) -> np.ndarray:
        """The response less its block's mean.

        Binary floats hold 1000000000000.4 only to four decimals. So a large constant comes off in decimal arithmetic,
        from the digits as they were written.
        """
        origins = self.response[np.unique(self.blocks, return_index=True)[1]][self.blocks]
        rest, size = self.response - origins, np.abs(self.response).max()
        if size > _LARGE_CONSTANT * np.abs(rest).max():
            values = self.response.tolist()
            if all(float(f"{value:.15g}") == value or value.is_integer() for value in values):
                written = zip(values, origins.tolist(), strict=True)
                rest = np.array([float(Decimal(repr(value)) - Decimal(repr(origin))) for value, origin in written])
            elif np.abs(rest).max() < 1e-13 * size:  # computed values, which differ by rounding alone
                rest = np.zeros(len(rest))
        return self.absorb(rest)

    @cached_property
    def points(self) -> np.ndarray:
        """For each row, the number of its combination of levels."""
        return self.frame.groupby(list(self.frame.columns), sort=False).ngroup().to_numpy()

    @cached_property
    def first_rows(self) -> np.ndarray:
        """Of each point."""
        return np.unique(self.points, return_index=True)[1]

    def cells(self, values: np.ndarray) -> sparse.csr_array:
        """Blocks by points: the sums of the values."""
        return sparse.csr_array((values, (self.blocks, self.points)))

    @cached_property
    def counts(self) -> sparse.csr_array:
        return self.cells(np.ones(len(self.blocks)))

    @cached_property
    def is_balanced(self) -> bool:
        """Whether all blocks hold the same runs."""
        return not (self.counts.max(axis=0) != self.counts.min(axis=0)).nnz

    @cached_property
    def by_instance(self) -> bool:
        """Whether blocks are instances with runs repeated on them. A repeated centre point alone does not count."""
        repeated = np.unique(self.counts.indices[self.counts.data > 1])
        return len(self.sizes) > 1 and (self.averaged or len(repeated) > 1)

    @cached_property
    def pure_error(self) -> tuple[float, int]:
        """The sum of squares and degrees of freedom left by a mean for each point and for each block."""
        if len(self.sizes) > len(self.first_rows):
            incidence, within, few = self.counts, self.within, self.points
        else:
            means = np.bincount(self.points, self.within) / np.bincount(self.points)
            incidence, within, few = self.counts.T, self.within - means[self.points], self.blocks
        explained, rank = projection(information(incidence), np.bincount(few, within))
        return max(0.0, float(within @ within) - explained), len(within) - incidence.shape[0] - rank


def information(incidence: sparse.csr_array) -> np.ndarray:
    """X'X for the indicators of the columns' groups, once the rows' groups are absorbed."""
    shared = incidence.T @ sparse.diags_array(1 / incidence.sum(axis=1)) @ incidence
    return np.diag(incidence.sum(axis=0)) - shared.toarray()


def whitening(gram: np.ndarray) -> np.ndarray:
    """W for which W' gram W is the identity, with as many columns as the rank."""
    values, vectors = np.linalg.eigh(gram)
    real = values > NEGLIGIBLE * max(1.0, values.max(initial=0))
    return vectors[:, real] / np.sqrt(values[real])


def projection(gram: np.ndarray, moments: np.ndarray) -> tuple[float, int]:
    """The sum of squares that some columns explain, and their rank."""
    parts = moments @ whitening(gram)
    return float(parts @ parts), len(parts)
