"""A picture of a schedule."""

from typing import Any

import numpy as np

from workbench.core.model.problem import Solution

MOST_PERIODS = 16
MOST_LABELS = 20


def gantt(ax: Any, names: list[str], runs: np.ndarray, solution: Solution) -> None:
    """Within a period the frequent items go first, so that each item's runs are evenly spaced."""
    cycle, order = solution["base_cycle"], np.argsort(solution["multiples"], kind="stable")
    runs = runs[:MOST_PERIODS, order]
    starts = cycle * np.arange(len(runs))[:, None] + runs.cumsum(axis=1) - runs
    for row in range(len(order)):
        bars = [(start, length) for start, length in zip(starts[:, row], runs[:, row], strict=True) if length]
        ax.broken_barh(bars, (row - 0.35, 0.7), color="C0", linewidth=0.3)
    for period in range(1, len(runs)):
        ax.axvline(period * cycle, color="0.75", linewidth=0.5, zorder=0)
    rows = range(0, len(order), -(-len(order) // MOST_LABELS))
    ax.set_yticks(rows, [names[order[row]][:30].replace("$", r"\$") for row in rows])
    ax.set(xlim=(0, len(runs) * cycle), ylim=(len(order) - 0.5, -0.5), ylabel="Item")
    ax.set_xlabel("Time (time units); lines divide the basic periods")
