import sys
from collections import deque

import numpy as np
import pytest
from scipy import optimize

import workbench as wb

ON_VECTORS = ["cma-es", "particle-swarm", "ant-colony", "differential-evolution", "optuna"]


def boxed(box, cost=lambda x: float(np.sum(x)), seen=None):
    class Boxed(wb.SimpleProblem):
        def box(self):
            return box

        def cost(self, x):
            (deque() if seen is None else seen).append(np.array(x))
            return cost(x)

    return Boxed()


def solved(problem, algorithm="annealing", evaluations=300, **options):
    return wb.solve(problem, algorithm, budget={"evaluations": evaluations}, **options)


@pytest.mark.parametrize(
    ("box", "least"),
    [
        (wb.Box([0.1] * 3, 0.9), [0.1] * 3),
        (wb.Box([1, 0.5], 3), [1, 0.5]),
        (wb.Box([0.5] * 2, 3.5, integer=True), [1, 1]),
        (wb.Box([0.5, 0.5], 3.5, integer=[True, False]), [1, 0.5]),
        (wb.Box([-1, 1e-6], [1, 1], log=[False, True]), [-1, 1e-6]),
    ],
)
def test_results_lie_in_the_box(box, least):
    x = solved(boxed(box), "differential-evolution", 3000).solution["value"]
    assert (x >= least).all() and x == pytest.approx(least, abs=1e-3)


def test_whole_bounds_keep_their_meaning_and_an_empty_range_is_refused():
    assert solved(boxed(wb.Box([0.0] * 3, 5.0))).solution["value"].dtype.kind == "i"
    with pytest.raises(wb.InputError, match="needs a whole number in its range"):
        solved(boxed(wb.Box([0.1], 0.9, integer=True)))


def test_each_entry_has_its_own_scale():
    solved(boxed(wb.Box([1, 1], 1e4, False, log=[False, True]), seen=(seen := [])), "random-search", 1000)
    assert np.median(seen, axis=0) == pytest.approx([5000, 100], rel=0.35)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("algorithm", ["annealing", "cma-es"])
@pytest.mark.parametrize("integer", [None, False])
def test_bounds_near_the_largest_float(algorithm, integer):
    most = sys.float_info.max
    problem = boxed(wb.Box([-most] * 2, most, integer), lambda x: float(np.sum((x / most - 0.5) ** 2)))
    assert solved(problem, algorithm, 1000).objective < 1e-4


def test_nan_is_reported_at_the_users_own_point():
    with pytest.raises(ArithmeticError, match=r"\[700\.\d*\]"):
        solved(boxed(wb.Box([700.1], 700.2), lambda x: np.nan))


@pytest.mark.parametrize("algorithm", ON_VECTORS)
def test_a_method_on_vectors_searches_from_a_plain_list(algorithm):
    start, seen = [90.0] * 6, []
    problem = boxed(wb.Box([-100.5] * 6, 100), lambda x: float(np.sum((x - 91) ** 2)), seen)
    settings = {"step": 0.01} if algorithm == "cma-es" else {}
    assert solved(problem, algorithm, 8, initial=start, **settings).objective <= 6 + 1e-9
    before, seen[:] = sum(np.abs(x - 90).max() < 10 for x in seen), []
    solved(problem, "random-search", 8, initial=start)
    assert before > sum(np.abs(x - 90).max() < 10 for x in seen)


@pytest.mark.parametrize(("start", "fault"), [([0.5, 7], "entry 2 is 7"), ([0.5], "it has 1 entries")])
def test_a_start_outside_the_box_is_refused(start, fault):
    with pytest.raises(wb.InputError, match=fault):
        solved(boxed(wb.Box([0.1] * 2, 0.9)), initial=start)


def test_a_wrapped_library_is_metered_and_restarted():
    @wb.register("powell")
    class Powell(wb.VectorAlgorithm):
        def minimise(self, cost, start, rng):
            optimize.minimize(cost, start, method="Powell", bounds=[(0, 1)] * len(start))

    result = solved(boxed(wb.Box([-3.5] * 3, 4), lambda x: float(np.sum((x - 1) ** 2)), seen := []), "powell", 500)
    assert result.objective < 1e-6
    assert (result.evaluations, result.warnings) == (500, ())
    assert 500 <= len(seen) <= 505  # the start and the result are free


def test_a_budget_by_size_needs_a_solution_that_has_one():
    @wb.register("number")
    class Number(wb.SimpleProblem):
        def start(self, rng):
            return 1.0

        def cost(self, x):
            return x

    study = {"name": "s", "instances": {"problem": "number"}, "algorithms": [{"name": "annealing"}]}
    with pytest.raises(wb.InputError, match="has no length"):
        wb.run(study | {"budget": {"evaluations": "20 * size"}}, jobs=1)
