import math

import numpy as np
import pytest
from scipy import stats

import workbench as wb

NORMAL = {"distribution": "normal", "mean": 100, "sd": 30}
EXPONENTIAL = {"distribution": "exponential", "mean": 10_000}


def load(demand=NORMAL, **fields):
    return wb.load("newsvendor", demand=demand, **fields)


@pytest.mark.parametrize(
    "costs",
    [
        {"holding_cost": 1, "shortage_cost": 3},
        {"unit_cost": 2, "holding_cost": -1, "shortage_cost": 5},
        {"unit_cost": 1, "price": 4, "unmet": "lost"},
    ],
)
def test_porteus_however_the_costs_are_put(costs):
    result = wb.solve(load(**costs))
    assert (result.solution["order_up_to"], result.metrics["mismatch_cost"]) == pytest.approx((120.23, 38.13), abs=5e-3)


@pytest.mark.parametrize("seed", range(12))
def test_against_every_order_from_every_stock(seed):
    rng = np.random.default_rng(seed)
    c, p, v, fixed = rng.uniform(1, 4), rng.uniform(0, 9), rng.uniform(0, 9), [0, 3, 25][seed % 3]
    h, unmet = rng.uniform(-0.9, 2), ["lost", "backorder"][seed % 2]
    gaps = np.arange(40)[:, None] - np.arange(60)
    after = np.where(gaps > 0, h * gaps, -(p + v * (unmet == "lost")) * gaps) @ stats.poisson(6).pmf(np.arange(60))
    costs = {"unit_cost": c, "holding_cost": h, "shortage_cost": p, "price": v, "order_cost": fixed, "unmet": unmet}
    for stock in range(14):
        least = min(fixed * (y > stock) + c * (y - stock) + after[y] for y in range(stock, 40))
        problem = load({"distribution": "poisson", "mean": 6}, initial_stock=stock, **costs)
        assert wb.solve(problem).objective == pytest.approx(least)


def test_exponential_demand_has_closed_forms():
    problem = load(EXPONENTIAL, unit_cost=20, holding_cost=-9, shortage_cost=45, order_cost=800)
    exact, rough = (wb.solve(problem, name).solution for name in ("exact", "exponential-approximation"))
    assert exact["order_up_to"] == pytest.approx(-10_000 * math.log(11 / 36)) == rough["order_up_to"]
    gap = (exact["order_up_to"] - exact["reorder_point"]) / 10_000
    assert math.exp(gap) == pytest.approx(800 / (10_000 * 11) + gap + 1)
    assert rough["reorder_point"] == pytest.approx(exact["reorder_point"], rel=5e-3)


@pytest.mark.parametrize("demand", [NORMAL, EXPONENTIAL, {"distribution": "empirical", "observations": [9, 30, 41]}])
def test_the_simulator_agrees(demand, agrees_with_simulator):
    problem = load(demand, unit_cost=2, price=7, unmet="lost", holding_cost=-1, order_cost=5, initial_stock=3)
    agrees_with_simulator(problem, wb.solve(problem).solution)


def test_edges_get_answers():
    assert wb.solve(load({"distribution": "poisson", "mean": 0}, unit_cost=1, shortage_cost=5)).objective == 0
    assert wb.solve(load(unit_cost=5, shortage_cost=5)).solution["order_quantity"] == 0
    free_leftovers = load({"distribution": "uniform", "low": 2, "high": 8}, shortage_cost=5)
    assert wb.solve(free_leftovers).solution["order_up_to"] == pytest.approx(8)


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"unit_cost": 2, "holding_cost": -3, "shortage_cost": 5}, "no finite optimum"),
        ({"unit_cost": 2, "holding_cost": -2, "shortage_cost": 5}, "no finite optimum"),
        ({"unit_cost": 2, "price": 5}, "a shortage has no cost"),
    ],
)
def test_impossible_input_is_named(fields, cause):
    with pytest.raises(wb.InputError, match=cause):
        load(**fields)
