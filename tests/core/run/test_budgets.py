import numpy as np
import pytest

import workbench as wb

pytestmark = pytest.mark.parametrize("algorithm", ["annealing", "local-search"])


@pytest.fixture
def problem(draw):
    return draw("jrp", "dispersed", 7)


@pytest.mark.parametrize("evaluations", [1, 7, 5000])
def test_evaluations_are_spent_and_not_exceeded(problem, algorithm, evaluations):
    assert wb.solve(problem, algorithm, budget={"evaluations": evaluations}).evaluations == evaluations


def test_a_target_stops_the_run(problem, algorithm):
    target = 1.01 * wb.solve(problem).objective
    result = wb.solve(problem, algorithm, budget={"target": target})
    assert result.objective <= target
    assert result.evaluations < wb.solve(problem, algorithm).evaluations


def test_a_stall_stops_the_run_that_many_moves_after_the_last_gain(problem, algorithm):
    result = wb.solve(problem, algorithm, budget={"stall": 300}, trace=True)
    assert result.evaluations - result.trace["evaluations"][-2] == 300


def test_a_time_limit_ends_a_run_that_would_not_end(problem, algorithm):
    assert wb.solve(problem, algorithm, budget={"seconds": 0.05, "evaluations": 10**15}).evaluations < 10**10


def test_tracing_changes_nothing_and_ends_at_the_result(problem, algorithm):
    traced = wb.solve(problem, algorithm, seed=2, trace=True)
    assert traced.solution == wb.solve(problem, algorithm, seed=2).solution
    assert (np.diff(traced.trace["objective"]) <= 0).all()
    assert traced.trace["objective"][-1] == pytest.approx(traced.objective, rel=1e-12)
