import itertools

import numpy as np
import pytest

import workbench as wb

BEST = {"base_cycle": 23.4255, "multiples": [8, 2, 2, 1, 2, 4, 8, 1, 2, 2], "offsets": [0, 0, 0, 0, 1, 2, 4, 0, 1, 0]}


@pytest.fixture
def bomberger(root):
    return wb.load("elsp", root / "problems/elsp/bomberger.toml")


def test_the_reference_values(bomberger):
    result = wb.solve(bomberger, "common-cycle")
    assert (result.objective, result.lower_bound) == pytest.approx((41.1635, 31.6194), abs=1e-4)
    assert bomberger.objective(BEST) == pytest.approx(32.0698, abs=1e-4)
    assert bomberger.feasible(BEST)


@pytest.mark.parametrize(
    "change", [{"offsets": [0] * 10}, {"base_cycle": 10}, {"multiples": [6, *BEST["multiples"][1:]]}]
)
def test_a_schedule_that_does_not_fit_is_infeasible(bomberger, change):
    assert not bomberger.feasible(BEST | change)


@pytest.mark.parametrize("algorithm", ["annealing", "tabu", "iterated-local-search", "genetic"])
def test_the_metaheuristics_solve_bombergers_instance(bomberger, algorithm):
    results = [wb.solve(bomberger, algorithm, seed=seed) for seed in range(3)]
    assert {result.status for result in results} == {"feasible"}
    assert max(result.objective for result in results) == pytest.approx(32.0698, abs=1e-4)


@pytest.mark.parametrize("seed", range(3))
def test_search_equals_brute_force(draw, seed):
    problem = draw("elsp", "loaded", seed, items=3, load=0.6).model_copy(update={"max_multiple": 4})
    costs = []
    for runs in itertools.product([(k, offset) for k in (1, 2, 4) for offset in range(k)], repeat=3):
        multiples, offsets = zip(*runs, strict=True)
        plans = [{"base_cycle": t, "multiples": multiples, "offsets": offsets} for t in np.geomspace(1, 300, 200)]
        costs += [problem.objective(plan) for plan in plans if offsets[0] == 0 and problem.feasible(plan)]
    result = wb.solve(problem, "iterated-local-search")
    assert result.lower_bound <= result.objective <= min(costs) <= result.objective * 1.02


def test_an_overloaded_machine_is_refused():
    with pytest.raises(wb.InputError, match=r"120\.0%"):
        wb.load("elsp", items=[{"demand": 6, "production_rate": 10, "setup_cost": 1, "holding_cost": 1}] * 2)


def test_annealing_leaves_a_common_cycle_that_no_single_change_improves():
    rows = [(2.3, 9.2, 3.5, 0.23, 0.11), (2.4, 11, 5.9, 0.26, 0.06), (70, 190, 2.2, 0.04, 0.38)]
    names = ("demand", "production_rate", "setup_cost", "setup_time", "holding_cost")
    problem = wb.load("elsp", items=[dict(zip(names, row, strict=True)) for row in rows])
    assert wb.solve(problem).objective == pytest.approx(21.22, abs=0.01)
