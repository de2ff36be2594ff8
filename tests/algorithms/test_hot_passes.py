"""The automatic schedule starts hot where it needs to and can afford it, and nowhere else."""

import numpy as np
import pytest

import workbench as wb
from workbench.core.space.search import Search
from workbench.problems.multi_item.jrp.search import JrpSearch

BUDGET = {"evaluations": 9000}


def passes_of(problem, budget=BUDGET, **settings):
    """Each steered pass ends with a descent, at the temperature zero."""
    history = wb.solve(problem, "annealing", leaps=False, budget=budget, trace=True, **settings).history
    is_cold = np.array(history["temperature"]) == 0
    return int((is_cold[1:] & ~is_cold[:-1]).sum())


@pytest.mark.parametrize(
    ("settings", "most"), [({}, 0.0006), ({"reheats": 0}, 0.001), ({"cooling": 0.9}, 0.0025)], ids=str
)
def test_automatic_temperatures_leave_the_first_basin(draw, settings, most):
    """A plain descent ends about 0.5% above the optimum on these instances."""
    problems = [draw("jrp", "dispersed", seed, items=30) for seed in range(30)]
    costs = [wb.solve(problem, "annealing", leaps=False, budget=BUDGET, **settings).objective for problem in problems]
    optima = [wb.solve(problem, "exact").objective for problem in problems]
    assert np.mean(np.divide(costs, optima) - 1) < most


@pytest.mark.parametrize(
    ("settings", "passes"),
    [({}, 3), ({"reheats": 4}, 5), ({"initial_acceptance": 0.5}, 1), ({"start": "eynan-kropp"}, 1)],
    ids=str,
)
def test_there_are_several_passes_unless_the_user_decides_or_the_start_is_good(draw, settings, passes):
    assert passes_of(draw("jrp", "dispersed", 0, items=30), **settings) == passes


def test_a_problem_that_does_not_list_its_moves_gets_one_pass(draw, monkeypatch):
    monkeypatch.setattr("workbench.core.run.run.is_compiled", lambda state: False)
    problem, budget = draw("jrp", "dispersed", 0, items=10), {"evaluations": 2000}
    assert passes_of(problem, budget) == 2
    monkeypatch.setattr(JrpSearch, "neighbour", Search.neighbour)
    assert passes_of(problem, budget) == 1


def test_uphill_moves_of_like_size_get_one_pass(draw, monkeypatch):
    monkeypatch.setattr("workbench.algorithms.annealing.calibration.Calibration.spread", 1.1)
    assert passes_of(draw("jrp", "dispersed", 0, items=30)) == 1


def test_a_long_list_of_moves_gets_one_pass(draw, monkeypatch):
    monkeypatch.setattr("workbench.core.run.run.is_compiled", lambda state: False)
    monkeypatch.setattr(JrpSearch, "neighbours", lambda state: 100)
    assert passes_of(draw("jrp", "dispersed", 0, items=10), {"evaluations": 2000}) == 1
