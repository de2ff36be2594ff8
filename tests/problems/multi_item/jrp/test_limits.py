import itertools
import math

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy.optimize import minimize_scalar

import workbench as wb

ITEM = st.fixed_dictionaries(
    {
        "demand": st.floats(200, 2000),
        "demand_sd": st.sampled_from([0, 100]),
        "order_cost": st.just(0) | st.floats(1, 30),
        "holding_cost": st.floats(0.5, 2),
        "min_order": st.just(0) | st.floats(20, 400),
        "resource_use": st.floats(0.5, 3),
    }
)
ITEMS = st.lists(ITEM, min_size=1, max_size=3)
STEPS = st.sampled_from([None, 1 / 52, 1 / 12, 0.5])


def brute_force(problem, most):
    demand, least, use = np.array([(i.demand, i.min_order, i.resource_use) for i in problem.items]).T
    step, costs = problem.cycle_step, [math.inf]
    for multiples in itertools.product(range(1, most + 1), repeat=len(demand)):

        def cost(cycle, multiples=multiples):
            return problem.objective({"base_cycle": cycle, "multiples": multiples})

        low = max(1e-4, (least / demand / multiples).max())
        high = min(4, (problem.resource_limit or math.inf) / (use * demand * multiples).sum())
        if low <= high:
            free = minimize_scalar(cost, bounds=(low, high), options={"xatol": 1e-9}).x
            cycles = step * (math.floor(free / step) + np.arange(-1, 3)) if step else (low, free, high)
            costs += [cost(cycle) for cycle in cycles if low * (1 - 1e-12) <= cycle <= high * (1 + 1e-12)]
    return min(costs)


@given(ITEMS, st.floats(5, 50), STEPS)
def test_exact_equals_brute_force_with_steps_and_least_orders(items, major_cost, step):
    problem = wb.load("jrp", major_cost=major_cost, items=items, cycle_step=step)
    result = wb.solve(problem, "exact")
    most = max(result.solution["multiples"]) + 1
    assume(most <= 7)
    assert result.status == "optimal"
    assert result.objective == pytest.approx(brute_force(problem, max(5, most)), rel=1e-9)
    assert result.objective * (1 - 1e-10) <= result.lower_bound <= result.objective
    assert wb.solve(problem, "independent").status == "feasible"


@given(ITEMS, st.floats(5, 50), STEPS, st.floats(20, 600))
def test_the_lagrangian_bound_and_the_search_region_hold_the_optimum(items, major_cost, step, room):
    least = sum(i["resource_use"] * (i["min_order"] + (step or 0) * i["demand"]) for i in items)
    problem = wb.load("jrp", major_cost=major_cost, items=items, cycle_step=step, resource_limit=least + room)
    result, known = wb.solve(problem), brute_force(problem, 5)
    assert result.status != "infeasible"
    assert result.lower_bound <= known * (1 + 1e-10)
    assert result.status == "feasible" or result.objective <= known * (1 + 1e-9)
    assert wb.solve(problem, "independent").status == "feasible"
    enumerated = wb.solve(problem, "enumeration", most=10**9, budget={"evaluations": 200_000})
    assert enumerated.status != "infeasible"
    assert enumerated.status == "feasible" or result.lower_bound * (1 - 1e-9) <= enumerated.objective <= known * (
        1 + 1e-9
    )


@pytest.mark.parametrize("algorithm", ["lagrangian", "annealing", "tabu", "genetic", "enumeration"])
def test_the_limited_six_items(root, algorithm):
    result = wb.solve(wb.load("jrp", root / "problems/jrp/six-items-limited.toml"), algorithm)
    assert result.objective == pytest.approx(4168.375)
    assert result.solution == {"base_cycle": pytest.approx(0.181818, abs=1e-6), "multiples": [1, 1, 1, 2, 2, 4]}
    assert result.lower_bound == pytest.approx(4168.375)


def test_a_plan_that_breaks_a_limit_is_infeasible_and_the_restriction_is_priced(root):
    path = root / "problems/jrp/six-items.toml"
    free = wb.solve(wb.load("jrp", path))
    for limit in ({"cycle_step": 1 / 12}, {"min_order": 500}, {"resource_use": 6.25, "resource_limit": 25000}):
        problem = wb.load("jrp", path, **limit)
        result = wb.solve(problem)
        assert not problem.feasible(free.solution)
        assert result.metrics["restriction_cost"] == pytest.approx(result.objective - free.objective)
        assert "4,164.97" in " ".join(problem.summary(result.solution))


@pytest.mark.parametrize(
    ("algorithm", "settings"),
    [("exact", {}), ("silver", {}), ("rand", {}), ("eynan-kropp", {}), ("annealing", {"bounds": "published"})],
)
def test_no_solver_ignores_a_limit(root, algorithm, settings):
    with pytest.raises(wb.InputError, match="not support resource_limit"):
        wb.solve(wb.load("jrp", root / "problems/jrp/six-items-limited.toml"), algorithm, **settings)


def test_limits_that_leave_no_plan_are_refused(root):
    with pytest.raises(wb.InputError, match="leaves no room"):
        wb.load("jrp", root / "problems/jrp/six-items-limited.toml", min_order=1000)


def test_rand_finds_what_silver_misses(root):
    assert wb.solve(wb.load("jrp", root / "problems/jrp/six-items.toml"), "rand").objective == pytest.approx(
        4164.972989
    )
