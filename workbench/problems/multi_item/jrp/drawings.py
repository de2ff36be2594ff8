"""Pictures of a plan."""

from functools import partial
from typing import Any

import numpy as np

from workbench.core.model.presentation import Drawing
from workbench.core.model.problem import Solution
from workbench.problems.multi_item.jrp.bounds import ideal
from workbench.problems.multi_item.jrp.cost import item_costs, total_cost
from workbench.problems.multi_item.jrp.data import JrpData
from workbench.problems.multi_item.jrp.limits import fewest_multiples
from workbench.problems.multi_item.jrp.plan import item_names
from workbench.problems.multi_item.jrp.solution import is_joint

MOST_ROWS = 14
MOST_ORDERS = 60


def drawings(problem: JrpData, solution: Solution) -> list[Drawing]:
    if not is_joint(solution):
        return []
    return [
        Drawing("Cost against base cycle", partial(cost_curve, problem=problem, solution=solution)),
        Drawing("Ordering calendar", partial(calendar, problem=problem, solution=solution), wide=True),
    ]


def cost_curve(ax: Any, problem: JrpData, solution: Solution) -> None:
    costs, cycle = problem.costs, solution["base_cycle"]
    multiples = np.array(solution["multiples"], dtype=float)[problem.ordered]
    own = ideal(costs).intervals
    cycles = cycle * np.geomspace(0.5, 2, 241)
    envelope = []
    for other in cycles:
        below = np.maximum(fewest_multiples(costs, other), np.floor(own / other))
        least = np.minimum(item_costs(costs, below * other), item_costs(costs, (below + 1) * other))
        envelope.append(costs.major / other + least.sum())
    ax.plot(cycles, envelope, label="best multiples" + ", with no resource limit" * bool(problem.resource_limit))
    ax.plot(cycles, [total_cost(costs, other, multiples) for other in cycles], "--", label="the plan's multiples")
    if problem.resource_limit and (longest := problem.resource_limit / (costs.use @ multiples)) < cycles[-1]:
        ax.axvspan(longest, cycles[-1], color="0.9", linewidth=0, label="those exceed the limit")
    ax.plot(cycle, cost := problem.objective(solution), "ko", label="the plan")
    low, high = min(*envelope, cost), max(*envelope, cost)
    ax.set_ylim(low - 0.05 * (high - low), high + 0.6 * (high - low))
    ax.set(xlabel="Base cycle (time units)", ylabel="Cost per time unit")
    ax.legend(loc="upper right", edgecolor="none", framealpha=0.95)


def calendar(ax: Any, problem: JrpData, solution: Solution) -> None:
    """A row for each item; where there are many, for each multiple."""
    rows = [(name, k) for name, k in zip(item_names(problem), solution["multiples"], strict=True) if k]
    if len(rows) > MOST_ROWS:
        multiples, counts = np.unique([k for _, k in rows], return_counts=True)
        rows = [
            (f"k = {k}: {count} item{'s' * (count > 1)}", k)
            for k, count in zip(multiples.tolist(), counts.tolist(), strict=True)
        ]
        if rest := int(counts[MOST_ROWS:].sum()):
            ax.set_title(f"{rest} rarer items are not shown", loc="right")
    rows = rows[:MOST_ROWS]
    orders = min(max(12, 2 * max(k for _, k in rows)), MOST_ORDERS)
    for row, (_, multiple) in enumerate(rows):
        times = solution["base_cycle"] * np.arange(0, orders + 1, multiple)
        ax.plot(times, [row] * len(times), "s", color="C0")
    ax.set_yticks(range(len(rows)), [name[:30].replace("$", r"\$") for name, _ in rows])
    ax.set(ylim=(len(rows) - 0.5, -0.5), xlabel="Time of the order (time units)")
    ax.grid(axis="y")
