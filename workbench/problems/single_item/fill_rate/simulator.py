"""An (R, S) policy against sampled or real demand."""

from collections.abc import Callable

import numpy as np

from workbench.core.errors import InputError
from workbench.core.jit.compiled import compiled
from workbench.core.model.simulation import Horizon, Past, Simulated
from workbench.problems.replications import MOST_PATH, blocks, pooled_ratio
from workbench.problems.single_item.fill_rate.data import FillRateData

MOST_POINTS = 12
"""In a cycle, at which the model's stock is worked out."""


def simulate(problem: FillRateData, level: int, horizon: Horizon, rng: np.random.Generator) -> Simulated:
    def sample(rows: int, periods: int) -> np.ndarray:
        return problem.demand.over().sample(rng, (rows, periods))

    return _measured(problem, level, horizon, sample)


def replay(problem: FillRateData, level: int, past: Past) -> Simulated:
    if len(past.demands) != 1:
        raise InputError(f"the history has {len(past.demands):,} items, and this is one; keep it with --where")
    [demand] = past.demands.values()
    if not len(known := demand[~np.isnan(demand)].clip(min=0)):
        raise InputError("the history has no demand on record for it")
    ends, periods = past.period * np.arange(len(known) + 1), max(1, round(past.period * len(known)))
    own = np.diff(np.interp(np.arange(periods + 1), ends, np.append(0, known.cumsum())))

    def sample(_: int, count: int) -> np.ndarray:  # the history's end is its own warm-up
        return own[None].take(np.arange(count) - problem.lead_time, axis=1, mode="wrap")

    found = _measured(problem, level, Horizon(replications=1, periods=periods, warm_up=problem.lead_time), sample)
    found.notes.append("Missing periods are left out, and a cycle that outlasts the history goes on from its start.")
    if problem.unmet == "backorder":
        ages = np.ceil((np.arange(MOST_POINTS) + 0.5) * problem.review_period / MOST_POINTS)
        ages = np.arange(1, problem.review_period + 1) if problem.review_period < MOST_POINTS else ages
        stocks = [problem.system.distribution(problem.lead_time + int(age)).surplus(level) for age in ages]
        found.model["mean_stock"] = float(np.mean(stocks))
    return found


def _measured(
    problem: FillRateData, level: int, horizon: Horizon, sample: Callable[[int, int], np.ndarray]
) -> Simulated:
    review, lead, lost = problem.review_period, problem.lead_time, problem.unmet == "lost"
    # A cycle starts when an order arrives, and only whole cycles are measured.
    warm_up = lead + review * -(-max(horizon.warm_up - lead, 0) // review)
    cycles = -(-horizon.periods // review)
    periods = cycles * review
    totals = np.zeros((horizon.replications, 6))
    path = np.zeros((2, min(periods, MOST_PATH)))
    pipeline = np.zeros(lead + 1)
    for rows in blocks(horizon.replications, warm_up + periods):
        demands = sample(rows.stop - rows.start, warm_up + periods)
        _run(demands, float(level), review, lost, warm_up, pipeline, totals[rows], path, rows.start == 0)
    shares, busy, served, asked, clear, held = totals.T
    by_volume = pooled_ratio(served, asked)
    model = {"fill_rate": problem.fill_rate(level)}
    notes = ["The fill rate is the mean share served in cycles with demand; by volume, the share of all units."]
    notes = notes if problem.measure == "cycle" else ["The fill rate is the share of all units."]
    if problem.demand.distribution == "normal":
        notes.append("Normal demand can be negative, which puts stock back.")
    else:
        model["fill_rate_by_volume"] = problem.fill_rate(level, "units")
    if (warm_up, periods) != (horizon.warm_up, horizon.periods):
        notes.append(f"To hold whole cycles, {periods} periods are measured after {warm_up} of warm-up.")
    measures = {
        "fill_rate": pooled_ratio(shares, busy) if problem.measure == "cycle" else by_volume,
        "fill_rate_by_volume": by_volume,
        "service_level": clear / periods,
        "mean_stock": held / periods,
    }
    series = {"time": np.arange(1, path.shape[1] + 1), "net stock": path[0], "inventory position": path[1]}
    return Simulated(measures, model, series, notes)


@compiled
def _run(
    demands: np.ndarray,
    level: float,
    review: int,
    lost: bool,
    warm_up: int,
    pipeline: np.ndarray,
    totals: np.ndarray,
    path: np.ndarray,
    traced: bool,
) -> None:
    """In each period: review and order if it is time, receive, demand. `pipeline` is a ring of the latest orders."""
    for row in range(len(demands)):
        for slot in range(len(pipeline)):
            pipeline[slot] = 0.0
        net = position = level
        opening = wanted = 0.0
        slot, kept = 0, path.shape[1] if traced and row == 0 else 0
        for period in range(demands.shape[1]):
            pipeline[slot] = level - position if period % review == 0 else 0.0
            position += pipeline[slot]
            slot = slot + 1 if slot + 1 < len(pipeline) else 0
            net += pipeline[slot]
            age = period - warm_up
            if age % review == 0:
                opening, wanted = max(net, 0.0), 0.0
            demand = demands[row, period]
            wanted += demand
            is_met = net >= demand
            taken = min(demand, net) if lost else demand
            net -= taken
            position -= taken
            if age < 0:
                continue
            totals[row, 4] += 1.0 * is_met
            totals[row, 5] += max(net, 0.0)
            if age % review == review - 1 and wanted > 0:
                totals[row, 0] += min(opening / wanted, 1.0)
                totals[row, 1] += 1
                totals[row, 2] += min(opening, wanted)
                totals[row, 3] += wanted
            if age < kept:
                path[0, age], path[1, age] = net, position
