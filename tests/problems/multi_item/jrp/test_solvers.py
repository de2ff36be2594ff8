import itertools
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import minimize_scalar

import workbench as wb


def cost(problem, cycle, multiples):
    """The model, written out apart from the product's code."""
    total = problem.major_cost / cycle
    for item, k in zip(problem.items, multiples, strict=True):
        safety = item.safety_factor * item.demand_sd * math.sqrt(k * cycle + item.lead_time)
        total += item.order_cost / (k * cycle) + item.holding_cost * (item.demand * k * cycle / 2 + safety)
    return total


def brute_force(problem, most):
    def least(multiples):
        found = minimize_scalar(
            lambda x: cost(problem, math.exp(x), multiples), bounds=(-9, 4), options={"xatol": 1e-9}
        )
        return found.fun

    return min(map(least, itertools.product(range(1, most + 1), repeat=len(problem.items))))


ITEM = st.fixed_dictionaries(
    {
        "demand": st.floats(100, 2000),
        "demand_sd": st.sampled_from([0, 20, 300]),
        "order_cost": st.just(0) | st.floats(1, 30),
        "holding_cost": st.floats(0.5, 2),
        "lead_time": st.sampled_from([0, 0.05]),
    }
)
ITEMS = st.lists(ITEM, min_size=1, max_size=3) | ITEM.map(lambda item: [item] * 3)


@pytest.mark.parametrize(
    ("name", "algorithm", "objective", "multiples"),
    [
        ("silver-1976", "silver", 218.68632, [1, 1, 1, 3, 3]),
        ("silver-1976", "exact", 218.251586, [1, 1, 2, 3, 3]),
        ("silver-pyke-peterson", "silver", 2067.650841, [1, 1, 4, 3]),
        ("silver-pyke-peterson", "exact", 2067.650841, [1, 1, 4, 3]),
        ("six-items", "silver", 4180.781426, None),
        ("six-items", "exact", 4164.972989, [1, 1, 1, 2, 2, 4]),
    ],
)
def test_published_cases(root, name, algorithm, objective, multiples):
    result = wb.solve(wb.load("jrp", root / f"problems/jrp/{name}.toml"), algorithm)
    assert result.objective == pytest.approx(objective, abs=1e-5)
    assert multiples in (None, result.solution["multiples"])


@given(ITEMS, st.floats(2, 50))
def test_exact_equals_brute_force(items, major_cost):
    problem = wb.load("jrp", major_cost=major_cost, items=items)
    result = wb.solve(problem)
    multiples = result.solution["multiples"]
    assert result.status == "optimal"
    assert result.objective == pytest.approx(cost(problem, result.solution["base_cycle"], multiples), rel=1e-12)
    assert result.objective == pytest.approx(brute_force(problem, max(5, max(multiples) + 1)), rel=1e-9)
    assert result.objective * (1 - 1e-10) <= result.lower_bound <= result.objective


@pytest.mark.parametrize("seed", range(5))
def test_exact_is_unmoved_by_order_and_scales_with_costs(draw, seed):
    problem = draw("jrp", "dispersed", seed, items=40)
    optimum = wb.solve(problem).objective
    reverse = wb.load("jrp", major_cost=problem.major_cost, items=problem.items[::-1])
    assert wb.solve(reverse).objective == pytest.approx(optimum, rel=1e-11)
    assert wb.solve(draw("jrp", "dispersed", seed, items=40, cost_scale=1e3)).objective == pytest.approx(1e3 * optimum)
    for name in ("eynan-kropp", "silver", "annealing", "local-search"):
        assert wb.solve(problem, name).objective >= optimum * (1 - 1e-11)


def test_exact_cut_short_gives_a_valid_bound(draw):
    problem = draw("jrp", "dispersed", 1, items=60, major_cost=0.05)
    short, full = wb.solve(problem, budget={"evaluations": 4}), wb.solve(problem)
    assert short.status == "feasible"
    assert short.lower_bound <= full.objective <= short.objective


def test_eynan_kropp_on_one_deterministic_item_is_the_economic_order():
    problem = wb.load("jrp", major_cost=30, items=[{"demand": 500, "order_cost": 10, "holding_cost": 4}])
    assert wb.solve(problem, "eynan-kropp").objective == pytest.approx(math.sqrt(2 * 40 * 500 * 4))


def test_eynan_kropp_is_nearly_optimal_but_unpolished(draw):
    problems = [draw("jrp", "hernandez", seed) for seed in range(60)]
    gaps = np.array([wb.solve(p, "eynan-kropp").objective / wb.solve(p).objective - 1 for p in problems])
    assert gaps.min() > 0
    assert gaps.mean() < 1e-4


def test_independent_is_the_sum_of_the_items_alone(draw):
    problem = draw("jrp", "hernandez", 3, items=4)
    alone = [wb.solve(wb.load("jrp", major_cost=problem.major_cost, items=[item])).objective for item in problem.items]
    assert wb.solve(problem, "independent").objective == pytest.approx(sum(alone))


@pytest.mark.parametrize("algorithm", ["exact", "silver", "eynan-kropp", "annealing", "local-search"])
def test_an_item_without_demand_is_never_ordered(algorithm):
    items = [{"item": "idle", "demand": 0}, {"demand": 1000}]
    problem = wb.load("jrp", major_cost=10, order_cost=10, holding_cost=1, items=items)
    result = wb.solve(problem, algorithm)
    assert result.solution["multiples"] == [None, 1]
    assert result.objective == pytest.approx(200)
    assert "never ordered: idle" in " ".join(problem.summary(result.solution))


def test_the_plan_adds_up_to_the_objective(draw):
    problem = draw("jrp", "dispersed", 2, items=8)
    result = wb.solve(problem)
    parts = [value for row in problem.plan(result.solution) for key, value in row.items() if key.endswith("_cost")]
    assert sum(parts) + problem.major_cost / result.solution["base_cycle"] == pytest.approx(result.objective)


def test_no_major_cost_has_no_minimum():
    with pytest.raises(wb.InputError, match="no minimum"):
        wb.load("jrp", major_cost=0, order_cost=1, holding_cost=1, items=[{"demand": 5}, {"demand": 9}])
