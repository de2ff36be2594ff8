"""A policy as people read it."""

from typing import Any

import numpy as np

from workbench.core.model.problem import Solution
from workbench.problems.single_item.finite_horizon.data import FiniteHorizonData
from workbench.problems.single_item.finite_horizon.policy import bands_of

MOST_SENTENCES = 10
MOST_ROWS = 100_000


def plan_rows(problem: FiniteHorizonData, solution: Solution) -> list[dict[str, Any]]:
    keys = [key for key in ("reorder_point", "order_up_to", "return_down_to") if key in solution]
    return [
        {"period": n + 1}
        | {key: solution[key][n] for key in keys}
        | {"order_chance": period.order_chance, "mean_order": period.ordered, "mean_end_stock": period.end_stock}
        | {"service_level": period.service_level}
        for n, period in enumerate(problem.priced(solution).periods)
    ]


def plan_summary(problem: FiniteHorizonData, solution: Solution) -> list[str]:
    cost, policy = problem.objective(solution), bands_of(solution, problem.periods)
    outcome = f"profit is {-cost:.6g}" if cost < 0 else f"cost, net of revenue, is {cost:.6g}"
    sentences = [f"From a stock of {problem.initial_stock} the expected discounted {outcome}."]
    irregular = [n for n, bands in enumerate(solution.get("order_bands") or []) if bands]
    if not irregular:
        returns = ", and above the return level go down to it" * ("return_down_to" in solution)
        sentences.append(f"Every period has the (s, S) form: at or below the reorder point, order up{returns}.")
    for n in irregular[:MOST_SENTENCES]:
        sentences.append(f"Period {n + 1} is not of the (s, S) form: {'; '.join(b.in_words() for b in policy[n])}.")
    if len(irregular) > MOST_SENTENCES:
        sentences.append(f"Nor are {len(irregular) - MOST_SENTENCES} more periods; --json gives all order_bands.")
    if idle := [str(n + 1) for n, s in enumerate(solution["reorder_point"]) if s is None and n not in irregular]:
        sentences.append(
            f"No order is placed in period{'s' * (len(idle) > 1)} {', '.join(idle)}, at any stock in reach."
        )
    if problem.break_even is not None:
        when = "every period" if problem.break_even == "all" else f"period {problem.break_even}"
        price = problem.asked_break_even
        sentences.append(
            f"{'No price' if price is None else f'Any price above {price:.6g}'} in {when} gives an expected profit "
            f"from every initial stock of 0 to {problem.most_stock}."
        )
    return sentences


def table_rows(problem: FiniteHorizonData) -> list[dict[str, Any]]:
    """The optimal decisions and values, from one period's worst backlog up, as far as a sheet can hold them."""
    deepest = min(problem.initial_stock, -max(stage.demand.top for stage in problem.model.stages))
    highest = max(problem.stock_range[1], *(table.highest_order for table in problem.tables))
    step = 1 + (highest - deepest) * problem.periods // MOST_ROWS
    return [
        {"period": period, "stock": stock, "best_level": level, "value": value}
        for period, table in enumerate(problem.tables, start=1)
        for shown in [np.flatnonzero((table.stocks >= deepest) & (table.stocks <= highest))[::step]]
        for stock, level, value in zip(
            table.stocks[shown].tolist(), table.levels[shown].tolist(), table.values[shown].tolist(), strict=True
        )
    ]


def draw_levels(solution: Solution, ax: Any) -> None:
    marks = {"return_down_to": "v:", "order_up_to": "o-", "reorder_point": "s--"}
    for key in (key for key in marks if key in solution):
        levels = np.array(solution[key], dtype=float)
        ax.plot(np.arange(1, len(levels) + 1), levels, marks[key], label=key.replace("_", " "))
    ax.set(xlabel="Period", ylabel="Stock (units)")
    ax.locator_params(integer=True)
    ax.legend()


def draw_values(problem: FiniteHorizonData, ax: Any) -> None:
    first = problem.tables[0]
    highest = problem.capacity if problem.capacity is not None else max(2 * first.highest_order, problem.initial_stock)
    shown = (first.stocks >= min(problem.initial_stock, 0)) & (first.stocks <= max(highest, 5))
    ax.plot(first.stocks[shown], first.values[shown], label="optimal policy")
    ax.plot(problem.initial_stock, problem.value(1, problem.initial_stock), "ko", label="initial stock")
    ax.set(xlabel="Initial stock (units)", ylabel="Expected discounted cost")
    ax.locator_params(axis="x", integer=True)
    ax.legend()
