"""An (R, S) policy against sampled demand."""

import numpy as np

from workbench.core.model.simulation import Horizon, Simulated
from workbench.core.search.compiled import compiled
from workbench.problems.replications import MOST_PATH, blocks, pooled_ratio
from workbench.problems.single_item.fill_rate.data import FillRateData
from workbench.problems.single_item.fill_rate.estimates import hadley_whitin, rate_at
from workbench.problems.single_item.fill_rate.lost_sales import lost_sales_rates


def simulate(problem: FillRateData, level: int, horizon: Horizon, rng: np.random.Generator) -> Simulated:
    review, lead, lost = problem.review_period, problem.lead_time, problem.unmet == "lost"
    # A cycle starts when an order arrives, and only whole cycles are measured.
    warm_up = lead + review * -(-max(horizon.warm_up - lead, 0) // review)
    cycles = -(-horizon.periods // review)
    periods = cycles * review
    totals = np.zeros((horizon.replications, 6))
    path = np.zeros((2, min(periods, MOST_PATH)))
    pipeline = np.zeros(lead + 1)
    for rows in blocks(horizon.replications, warm_up + periods):
        demands = problem.demand.over().sample(rng, (rows.stop - rows.start, warm_up + periods))
        _run(demands, float(level), review, lost, warm_up, pipeline, totals[rows], path, rows.start == 0)
    shares, busy, served, asked, clear, held = totals.T
    model = {"fill_rate": problem.fill_rate(level)}
    notes = ["The fill rate is the mean share served in cycles with demand; by volume, the share of all units."]
    if problem.demand.distribution == "normal":
        notes.append("Normal demand can be negative, which puts stock back.")
    elif lost:
        model["fill_rate_by_volume"] = lost_sales_rates(problem.system, level).by_volume
    else:
        model["fill_rate_by_volume"] = rate_at(hadley_whitin, problem.system, level)
    if (warm_up, periods) != (horizon.warm_up, horizon.periods):
        notes.append(f"To hold whole cycles, {periods} periods are measured after {warm_up} of warm-up.")
    measures = {
        "fill_rate": pooled_ratio(shares, busy),
        "fill_rate_by_volume": pooled_ratio(served, asked),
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
