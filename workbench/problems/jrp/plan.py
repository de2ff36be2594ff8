"""A solution as a buyer reads it."""

import math
from typing import TYPE_CHECKING, Any

from workbench.core.problem import Solution
from workbench.problems.jrp.solution import is_joint, review_intervals

if TYPE_CHECKING:
    from workbench.problems.jrp.problem import Jrp


def item_names(problem: "Jrp") -> list[str]:
    return [item.item or str(number) for number, item in enumerate(problem.items, start=1)]


def plan_rows(problem: "Jrp", solution: Solution) -> list[dict[str, Any]]:
    """Costs are per time unit. On separate orders an item's ordering cost includes the major cost."""
    intervals = iter(review_intervals(problem.ordered, solution).tolist())
    multiples = solution["multiples"] or [None] * len(problem.items)
    major = 0 if is_joint(solution) else problem.major_cost
    rows = []
    for name, item, multiple in zip(item_names(problem), problem.items, multiples, strict=True):
        wanted = item.demand > 0
        interval = next(intervals) if wanted else 0.0
        safety = item.safety_factor * item.demand_sd * math.sqrt(interval + item.lead_time) if wanted else 0.0
        rows.append(
            {
                "item": name,
                "multiple": multiple,
                "review_interval": interval if wanted else None,
                "mean_order": item.demand * interval,
                "safety_stock": safety,
                "order_up_to": item.demand * (interval + item.lead_time) + safety,
                "ordering_cost": (major + item.order_cost) / interval if wanted else 0.0,
                "cycle_stock_cost": item.holding_cost * item.demand * interval / 2,
                "safety_stock_cost": item.holding_cost * safety,
            }
        )
    return rows


def plan_summary(problem: "Jrp", solution: Solution) -> list[str]:
    lines = ["Each item is ordered alone, at its own interval."]
    if is_joint(solution):
        cycle, metrics = solution["base_cycle"], problem.metrics(solution)
        saving = round(metrics["saving"], 9)
        lines = [
            f"Review every {cycle:.6g} time units (the base cycle); an item with multiple k is on every k-th order.",
            f"The major cost adds {problem.major_cost / cycle:,.2f} per time unit to the items' costs.",
            f"Ordering each item alone would cost {metrics['independent_cost']:,.2f}: "
            f"{'a saving' if saving >= 0 else 'this plan has an extra cost'} "
            f"of {abs(saving):,.2f} ({abs(metrics['saving_share']):.1%}).",
        ]
    if idle := [name for name, wanted in zip(item_names(problem), problem.ordered, strict=True) if not wanted]:
        more = f" and {len(idle) - 10} more" if len(idle) > 10 else ""
        lines.append(f"No demand, so never ordered: {', '.join(idle[:10])}{more}.")
    return lines
