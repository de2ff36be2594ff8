"""Pictures of a schedule."""

from collections.abc import Sequence
from typing import Any

import numpy as np

MOST_LABELS = 20


def gantt(ax: Any, names: list[str], bars: Sequence[np.ndarray], end: float, lines: Sequence[float] = ()) -> None:
    """A row for each item. Its `bars` are pairs of a start and a length, setups included."""
    for row, own in enumerate(bars):
        ax.broken_barh(own.tolist(), (row - 0.35, 0.7), color="C0", linewidth=0.3)
    for time in lines:
        ax.axvline(time, color="0.75", linewidth=0.5, zorder=0)
    _label(ax, names, end)
    ax.set_xlabel("Time (time units)" + "; lines divide the basic periods" * bool(len(lines)))


def stock_curves(ax: Any, names: list[str], curves: Sequence[tuple[np.ndarray, np.ndarray]]) -> None:
    for row, (times, stock) in enumerate(curves):
        ax.fill_between(times, row + 0.42, row + 0.42 - 0.84 * stock / stock.max(), color="C0", linewidth=0)
    _label(ax, names, curves[0][0][-1])
    ax.set_xlabel("Time (time units); each item's stock is scaled to its peak")


def _label(ax: Any, names: list[str], end: float) -> None:
    rows = range(0, len(names), -(-len(names) // MOST_LABELS))
    ax.set_yticks(rows, [names[row][:30].replace("$", r"\$") for row in rows])
    ax.set(xlim=(0, end), ylim=(len(names) - 0.5, -0.5), ylabel="Item")
