"""A plan against sampled or real demand.

Every review restores an item's position to its level S. So from the arrival of the order placed at time r until the
next arrival, net stock is S less the demand since r, and each such cycle can be followed by itself. Demand comes on
a grid of equal steps, and flows evenly within a step.
"""

import itertools
import math
from collections.abc import Callable
from statistics import NormalDist
from typing import Any

import numpy as np

from workbench.core.errors import InputError
from workbench.core.jit.compiled import compiled, jitable
from workbench.core.model.problem import Solution
from workbench.core.model.simulation import Horizon, Past, Simulated
from workbench.problems.multi_item.jrp.cost import own_intervals
from workbench.problems.multi_item.jrp.definition import ModelData
from workbench.problems.multi_item.jrp.item import item_cost
from workbench.problems.multi_item.jrp.plan import irregular_items
from workbench.problems.multi_item.jrp.solution import is_joint
from workbench.problems.replications import blocks, pooled_ratio

STEPS = 32
"""In an item's review interval and lead time. The even flow hides about 1/(3 STEPS) of the variance."""
MOST_STEPS = 5e9
PATH_CYCLES = 40

Series = Callable[[int, slice], tuple[np.ndarray, float]]
"""For an item and some replications: their demand in each step, and the length of a step."""


def simulate(problem: Any, solution: Solution, horizon: Horizon, rng: np.random.Generator) -> Simulated:
    """Demand is a gamma process: it has the model's mean and variance over any time, but is never negative."""
    costs, items = problem.costs, list(itertools.compress(problem.items, problem.ordered))
    # The grid depends on the instance alone, so that all plans meet the same demand.
    period = float(problem.separate_intervals.min())
    steps = (np.maximum(own_intervals(costs, costs.order), period) + costs.lead) / STEPS
    length = horizon.periods * period
    counts = np.ceil(np.maximum(length / steps, 8 * STEPS))
    _check_work(counts.sum() * horizon.replications)

    def series(at: int, rows: slice) -> tuple[np.ndarray, float]:
        mean, variance = items[at].demand * steps[at], items[at].demand_sd ** 2 * steps[at]
        shape = rows.stop - rows.start, int(counts[at])
        if variance <= (1e-9 * mean) ** 2:
            return np.full(shape, mean), steps[at]
        return rng.gamma(mean**2 / variance, variance / mean, shape), steps[at]

    note = (
        f"Demand is gamma, with each item's mean and standard deviation. A period is {period:.4g} time units, "
        "the shortest cycle of an item ordered alone. Stock starts in its steady state, so there is no warm-up."
    )
    return _run(problem, solution, series, counts, horizon.replications, length, note, sampled=True)


def replay(problem: ModelData, solution: Solution, past: Past) -> Simulated:
    names = [row["item"] for row in itertools.compress(problem.plan(solution), problem.ordered)]
    known = {name: d[~np.isnan(d)].clip(min=0) for name in names if (d := past.demands.get(name)) is not None}
    if absent := [name for name in names if not len(known.get(name, ()))]:
        raise InputError(f"the history has no demand on record for {len(absent):,} item(s): {', '.join(absent[:10])}")
    counts = np.array([len(known[name]) for name in names])
    note = (
        "Real demand flows evenly within each of its periods. Missing periods are left out, "
        "and a cycle that outlasts the history goes on from its start."
    )

    def series(at: int, _: slice) -> tuple[np.ndarray, float]:
        return known[names[at]][None], past.period

    return _run(problem, solution, series, counts, 1, counts.max() * past.period, note, sampled=False)


def _check_work(steps: float) -> None:
    if not steps <= MOST_STEPS:
        raise InputError(
            f"this simulation has {steps:.2g} steps, and the limit is {MOST_STEPS:g}; lower --replications or --periods"
        )


def _run(
    problem: ModelData,
    solution: Solution,
    series: Series,
    counts: np.ndarray,
    replications: int,
    length: float,
    note: str,
    sampled: bool,
) -> Simulated:
    items = list(itertools.compress(problem.items, problem.ordered))
    plans = list(itertools.compress(problem.plan(solution), problem.ordered))
    _check_work(replications * STEPS * sum(length / plan["review_interval"] for plan in plans) / 8)
    joint = is_joint(solution)
    # The model pays the major cost at every review. With real demand there may be nothing to order.
    ordering = np.zeros(max(1, round(length / solution["base_cycle"])) if joint and not sampled else 0, dtype=bool)
    cost, service, stock, served, asked = np.zeros((5, replications))
    by_item = np.zeros(len(items))
    shown = max(range(len(items)), key=lambda at: items[at].holding_cost * items[at].demand)
    path: dict[str, np.ndarray] = {}
    for at, (item, plan) in enumerate(zip(items, plans, strict=True)):
        interval, level = float(plan["review_interval"]), float(plan["order_up_to"])
        for rows in blocks(replications, int(counts[at])):
            demand, step = series(at, rows)
            cumulative = np.zeros((len(demand), demand.shape[1] + 1))
            np.cumsum(demand, axis=1, out=cumulative[:, 1:])
            cycles = max(1, round((length if sampled else demand.shape[1] * step) / interval))
            totals = np.zeros((len(demand), 5))
            times = interval / step, item.lead_time / step
            _follow(cumulative, *times, level, cycles, totals, ordering, plan["multiple"] or 0)
            orders, clear, held, short, wanted = totals.T / cycles
            held, per_order = held * step / interval, item.order_cost + problem.major_cost * (not joint)
            cost[rows] += per_order * (1 if sampled else orders) / interval + item.holding_cost * held
            service[rows] += clear / len(items)
            stock[rows] += held
            served[rows] += (wanted - short) / interval
            asked[rows] += wanted / interval
            by_item[at] += clear.sum() / replications
            if at == shown and rows.start == 0:
                path = _path(cumulative[0], *times, level, min(cycles, PATH_CYCLES), step, plan["item"])
    if joint:
        cost += problem.major_cost / solution["base_cycle"] * (1 if sampled else ordering.mean())
    notes = [note]
    if problem.item_cost is not item_cost or problem.joint_cost:
        cost += problem.objective(solution) - _classic_cost(problem, solution, items, plans)
        notes.append("Ordering and holding are simulated. What the model adds to them is taken at its planned value.")
    measures = {"cost": cost, "service_level": service, "fill_rate": pooled_ratio(served, asked), "mean_stock": stock}
    model, promised = _model(problem, solution)
    notes += [
        "The service level is the mean over the items, and the fill rate is the share of all units served from stock. "
        "The model charges holding on stock less backorders, and the simulation on stock on hand.",
    ]
    warnings = _doubts(irregular_items(problem, solution), [plan["item"] for plan in plans], by_item, promised)
    return Simulated(measures, model, path, notes, warnings)


def _classic_cost(problem: ModelData, solution: Solution, items: list[Any], plans: list[dict[str, Any]]) -> float:
    """What the plan expects of the costs that are simulated."""
    major = problem.major_cost * (not is_joint(solution))
    return (problem.major_cost - major) / (solution["base_cycle"] or 1) + sum(
        (item.order_cost + major) / plan["review_interval"]
        + item.holding_cost * (plan["mean_order"] / 2 + plan["safety_stock"])
        for item, plan in zip(items, plans, strict=True)
    )


def _model(problem: ModelData, solution: Solution) -> tuple[dict[str, float], np.ndarray]:
    """The measures under normal demand, and each item's service level."""
    normal, levels = NormalDist(), []
    short = asked = stock = 0.0

    def loss(mean: float, sd: float, level: float) -> float:
        return sd * normal.pdf(z := (level - mean) / sd) - (level - mean) * normal.cdf(-z) if sd else 0.0

    for item, plan in zip(problem.items, problem.plan(solution), strict=True):
        if interval := plan["review_interval"]:
            spans = interval + item.lead_time, item.lead_time
            late, early = (loss(item.demand * t, item.demand_sd * math.sqrt(t), plan["order_up_to"]) for t in spans)
            short += min((late - early) / interval, item.demand)
            asked += item.demand
            stock += plan["mean_order"] / 2 + plan["safety_stock"]
            deviation = item.demand_sd * math.sqrt(spans[0])
            levels.append(normal.cdf(plan["safety_stock"] / deviation) if deviation else 1.0)
    measures = {"service_level": float(np.mean(levels)), "fill_rate": 1 - short / asked, "mean_stock": stock}
    return {"cost": problem.objective(solution)} | measures, np.array(levels)


def _doubts(irregular: list[int], names: list[str], realised: np.ndarray, promised: np.ndarray) -> list[str]:
    if not irregular:
        return []
    worst = sorted(irregular, key=lambda at: realised[at] - promised[at])[:5]
    return [
        f"{len(irregular):,} of {len(names):,} items have demand too intermittent or erratic for the normal model. "
        f"Their service level is {realised[irregular].mean():.1%} where the model says "
        f"{promised[irregular].mean():.1%} (lowest: {', '.join(f'{names[at]} {realised[at]:.1%}' for at in worst)}), "
        "and a shortage, when it comes, is larger than it expects. "
        "`workbench solve fill-rate` plans such items one by one, and `poisson-jrp` jointly"
    ]


def _path(
    cumulative: np.ndarray, interval: float, lead: float, level: float, cycles: int, step: float, name: str
) -> dict[str, np.ndarray]:
    reviews = interval * np.arange(cycles)[:, None]
    times = reviews + lead + np.linspace(0, interval, 4 * STEPS)
    demand = np.vectorize(lambda time: _demand_until(cumulative, time))
    return {"time": step * times.ravel(), f"net stock of {name}": (level - demand(times) + demand(reviews)).ravel()}


@jitable
def _demand_until(cumulative: np.ndarray, time: float) -> float:
    """Time is in steps. Past its end the series repeats."""
    laps, index = divmod(int(time), len(cumulative) - 1)
    return laps * cumulative[-1] + cumulative[index] + (time - int(time)) * (cumulative[index + 1] - cumulative[index])


@compiled
def _follow(
    series: np.ndarray,
    interval: float,
    lead: float,
    level: float,
    cycles: int,
    totals: np.ndarray,
    ordering: np.ndarray,
    multiple: int,
) -> None:
    """Sums over the cycles of: orders, cycles without shortage, stock × time, units short and units asked for."""
    for row in range(len(series)):
        cumulative = series[row]
        for cycle in range(cycles):
            review = cycle * interval
            before = _demand_until(cumulative, review)
            if _demand_until(cumulative, review + interval) > before + 1e-9 * level:
                totals[row, 0] += 1
                if len(ordering):
                    ordering[(cycle + 1) * multiple % len(ordering)] = True
            time, end = review + lead, review + lead + interval
            first = net = level + before - _demand_until(cumulative, time)
            held = 0.0
            while time < end:
                until = min(math.floor(time) + 1.0, end)
                after = level + before - _demand_until(cumulative, until)
                if after >= 0:
                    held += (net + after) / 2 * (until - time)
                elif net > 0:
                    held += net * net / (net - after) / 2 * (until - time)
                time, net = until, after
            totals[row, 1] += net >= -1e-7 * level
            totals[row, 2] += held
            totals[row, 3] += max(-net, 0.0) - max(-first, 0.0)
            totals[row, 4] += first - net
