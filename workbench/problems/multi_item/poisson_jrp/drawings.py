"""A picture of a policy."""

from typing import Any

import numpy as np

from workbench.problems.multi_item.poisson_jrp.policy import Policy

MOST_ROWS = 20
_MARKS = {
    "reorder_points": ("<", "reorder point"),
    "can_order_points": ("o", "can-order point"),
    "order_up_to": (">", "order up to"),
}


def levels(ax: Any, names: list[str], policy: Policy) -> None:
    shown = np.flatnonzero(policy.stocked)[:MOST_ROWS]
    rows = np.arange(len(shown))
    ax.hlines(rows, policy.reorder_points[shown], policy.up_to[shown], color="0.75", zorder=1)
    for key, values in policy.lists.items():
        if key in _MARKS:
            ax.plot(values[shown], rows, _MARKS[key][0], label=_MARKS[key][1])
    if rest := int(policy.stocked.sum()) - len(shown):
        ax.set_title(f"{rest:,} more items are not shown", loc="right")
    ax.set_yticks(rows, [names[item][:30].replace("$", r"\$") for item in shown])
    ax.set(ylim=(len(shown) - 0.5, -0.5), xlabel="Inventory position (units)", ylabel="Item")
    ax.legend()
