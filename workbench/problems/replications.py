"""What the simulators share: demand in blocks of bounded size, and ratios with honest intervals."""

from collections.abc import Iterator

import numpy as np

BLOCK = 65_536  # numbers drawn at a time, which stay in the processor's cache
MOST_PATH = 5_000  # periods of the first replication that are kept for a plot


def blocks(replications: int, length: int) -> Iterator[slice]:
    """Runs of replications, each of about `BLOCK` periods in all."""
    rows = max(1, BLOCK // length)
    for start in range(0, replications, rows):
        yield slice(start, min(start + rows, replications))


def pooled_ratio(parts: np.ndarray, wholes: np.ndarray) -> np.ndarray:
    """A value for each replication, whose mean is Σ parts / Σ wholes and whose spread is that ratio's.

    The mean of each replication's own ratio would be biased, and undefined where one sees no demand.
    """
    if not wholes.sum() > 0:
        return np.ones(len(parts))
    ratio = parts.sum() / wholes.sum()
    return ratio + (parts - ratio * wholes) / wholes.mean()
