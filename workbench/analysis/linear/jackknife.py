"""How a model's coefficients vary between blocks, found by leaving out each block in turn.

Where all blocks hold the same runs, this is exactly the classical test of each term against its interaction with the
blocks, R's `Error(block/(A*B))`. Otherwise it is the cluster jackknife (Bell and McCaffrey, 2002).
"""

import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np
from scipy import stats

from workbench.analysis.inference import least_paired_p
from workbench.analysis.linear.data import Data


class Verdict(NamedTuple):
    error_mean_sq: float = math.nan
    error_df: float = math.nan
    F: float = math.nan
    p: float = math.nan
    p_robust: float = math.nan  # with Greenhouse and Geisser's correction, which is none for one degree of freedom


class Jackknife:
    def __init__(self, data: Data, columns: np.ndarray) -> None:
        """`columns` has a row for each point, and full rank within blocks."""
        self.data, self.count = data, len(data.sizes)
        alike = _alike_blocks(data)
        self._repeats = np.array([len(blocks) for blocks in alike])
        self._roots = [_root(data, blocks[0], columns) for blocks in alike]
        self.inverse = np.linalg.inv(sum(n * root.T @ root for n, root in zip(self._repeats, self._roots, strict=True)))
        self.slopes = self.inverse @ (np.bincount(data.points, data.within) @ columns)
        scores = data.cells(data.within - data.absorb((columns @ self.slopes)[data.points])) @ columns
        white = np.linalg.cholesky(self.inverse)
        self.shifts = np.empty_like(scores)
        """Blocks by coefficients: how far each falls when the block is left out."""
        lost = []
        for blocks, root in zip(alike, self._roots, strict=True):
            _, sizes, directions = np.linalg.svd(root @ white, full_matrices=False)
            alone = sizes**2 > 1 - 1e-8
            gain = np.where(alone, 0, sizes**2) / np.where(alone, 1, 1 - sizes**2)
            own = scores[blocks] @ white
            self.shifts[blocks] = (own + (own @ directions.T * gain) @ directions) @ white.T
            lost.append(directions[alone] @ white.T)
        self.lost = np.vstack(lost)
        """What only one block can estimate."""

    def blocks_behind(self, contrasts: np.ndarray) -> float:
        """How many blocks of equal weight would estimate these rows as well; NaN if any of them rests on one."""
        scaled = np.linalg.solve(np.linalg.cholesky(contrasts @ self.inverse @ contrasts.T), contrasts)
        if np.abs(self.lost @ scaled.T).max(initial=0) > 1e-6:
            return math.nan
        weights = np.array([np.sum((root @ (self.inverse @ scaled.T)) ** 2) for root in self._roots])
        return max(2.0, round(float((self._repeats @ weights) ** 2 / (self._repeats @ weights**2)), 9))

    def margin(self, contrast: np.ndarray) -> tuple[float, float]:
        """The standard error and its degrees of freedom."""
        blocks, shifts = self.blocks_behind(contrast[None]), self.shifts @ contrast
        return math.sqrt(shifts @ shifts * (blocks - 1) / blocks), blocks - 1

    def test(self, at: list[int]) -> Verdict:
        """Of the hypothesis that the coefficients at these positions are zero in the mean over all possible blocks."""
        df, blocks = len(at), self.blocks_behind(np.eye(len(self.slopes))[at])
        if math.isnan(blocks):
            return Verdict()
        root = np.linalg.cholesky(self.inverse[np.ix_(at, at)])
        effect, shifts = np.linalg.solve(root, self.slopes[at]), np.linalg.solve(root, self.shifts[:, at].T)
        spread = shifts @ shifts.T * (blocks - 1) / blocks
        sum_sq, error, error_df = float(effect @ effect), float(np.trace(spread)), df * (blocks - 1)
        if error <= 1e-22 * self.data.total:  # the same in every block, so only its sign is evidence
            p = least_paired_p(round(blocks)) if sum_sq > 1e-13 * self.data.total else 1.0
            return Verdict(0.0, error_df, math.nan, p, p)
        ratio, epsilon = sum_sq / error, error**2 / (df * float(np.sum(spread**2)))
        p, corrected = (float(stats.f.sf(ratio, share * df, share * error_df)) for share in (1, min(1, epsilon)))
        return Verdict(error / df, error_df, ratio, p, max(p, corrected))


def _alike_blocks(data: Data) -> list[list[int]]:
    """Blocks that hold the same runs share their linear algebra."""
    counts, groups = data.counts, defaultdict(list)
    for block, (start, end) in enumerate(zip(counts.indptr, counts.indptr[1:], strict=False)):
        groups[counts.indices[start:end].tobytes(), counts.data[start:end].tobytes()].append(block)
    return list(groups.values())


def _root(data: Data, block: int, columns: np.ndarray) -> np.ndarray:
    """R for which R'R is the block's part of X'X."""
    span = slice(*data.counts.indptr[block : block + 2])
    rows, counts = columns[data.counts.indices[span]], data.counts.data[span]
    return (rows - counts @ rows / counts.sum()) * np.sqrt(counts)[:, None]
