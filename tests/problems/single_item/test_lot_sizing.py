import itertools

import numpy as np
import pytest

import workbench as wb


def load(demand, order_cost=500, holding_cost=2, **more):
    return wb.load("lot-sizing", demand=demand, order_cost=order_cost, holding_cost=holding_cost, **more)


def test_the_published_examples():
    assert wb.solve(load([3, 2, 3, 2], 2, 0.2)).objective == pytest.approx(4.8)
    result = wb.solve(load([90, 120, 80, 70]))
    assert (result.solution, result.objective) == ({"orders": [210, 0, 150, 0]}, 1380)


@pytest.mark.parametrize("seed", range(12))
def test_against_every_whole_plan(seed):
    """Including those that order with stock in hand."""
    rng = np.random.default_rng(seed)
    demand, (fixed, holding, unit) = rng.integers(0, 3, 5), rng.uniform(0, [[6], [2], [4]], (3, 5))
    orders = np.array(list(itertools.product(range(demand.sum() + 1), repeat=5)))
    stock = np.cumsum(orders - demand, axis=1)
    least = ((orders > 0) @ fixed + stock @ holding + orders @ unit)[stock.min(axis=1) >= 0].min()
    problem = load(demand.tolist(), fixed.tolist(), holding.tolist(), unit_cost=unit.tolist())
    for algorithm in ("wagner-whitin", "annealing", "local-search"):
        assert wb.solve(problem, algorithm).objective == pytest.approx(least)
    assert wb.solve(problem, "silver-meal").objective >= least - 1e-9


def test_silver_meal_stops_at_the_first_rise():
    """From period 2 the costs per period are 500, 370, 353.3 and 370."""
    assert wb.solve(load([0, 90, 120, 80, 70]), "silver-meal").solution == {"orders": [0, 290, 0, 0, 70]}


@pytest.mark.parametrize("algorithm", ["wagner-whitin", "silver-meal", "annealing"])
def test_zeros_and_fractions_are_ordinary(algorithm):
    assert wb.solve(load([0, 0]), algorithm).objective == 0
    assert wb.solve(load([7]), algorithm).objective == 500
    assert wb.solve(load([0, 0, 5, 0]), algorithm).solution == {"orders": [0, 0, 5, 0]}
    assert wb.solve(load([4, 5], order_cost=0), algorithm).objective == 0
    assert wb.solve(load([0.1, 0.2, 0.3, 0.7]), algorithm).status != "infeasible"


def test_a_late_order_is_infeasible_and_lists_must_agree():
    assert not load([1, 1]).feasible({"orders": [0, 2]})
    with pytest.raises(wb.InputError, match="order_cost has 3 values for 2 periods"):
        load([1, 1], [1, 2, 3])
