import itertools
import math

import numpy as np
import pytest

import workbench as wb


def makespan(times, order):
    free = [0] * len(times)
    for job in order:
        for machine in range(len(times)):
            free[machine] = max(free[machine], free[machine - 1] if machine else 0) + times[machine][job]
    return free[-1]


def test_taillards_first_instance_from_its_seed(draw):
    """Its published figures: the bound 1232, NEH's 1286, and the optimum 1278."""
    problem = draw("flow-shop", "taillard", 0, jobs=20, machines=5, time_seed=873654221)
    assert problem.lower_bound() == 1232
    assert wb.solve(problem, "neh").objective == 1286
    assert wb.solve(problem).objective == 1278


@pytest.mark.parametrize("moves", ["best-insert", "insert", "swap"])
def test_annealing_finds_what_brute_force_does(moves):
    times = np.random.default_rng(2).integers(50, size=(4, 7))
    best = min(makespan(times, order) for order in itertools.permutations(range(7)))
    assert wb.solve(wb.load("flow-shop", times=times), moves=moves, start="random").objective == best


def test_a_best_insertion_is_the_best_of_all_other_places():
    rng = np.random.default_rng(3)
    problem = wb.load("flow-shop", times=(times := rng.random((3, 8))))
    state = problem.search(problem.search_settings(start="random"), 1, rng)
    for _ in range(30):
        order, move = state.solution()["order"], state.propose(rng)
        job = order.pop(move[1])
        best = min(makespan(times, [*order[:at], job, *order[at:]]) for at in range(8) if at != move[1])
        assert state.cost() + state.delta(move, math.inf) == pytest.approx(best)
        state.apply(move)
        assert problem.objective(state.solution()) == pytest.approx(best)


TAILLARD = "number of jobs, number of machines, initial seed :\n 3 2 11 20 19\nprocessing times :\n 1 2 3\n 4 5 6\n"


@pytest.mark.parametrize("text", [TAILLARD, "3 2\n1 2 3\n4 5 6", "An instance\n3 2\n0 1 1 4\n0 2 1 5\n0 3 1 6"])
def test_each_layout(write, text):
    assert wb.load("flow-shop", write("f.txt", text)).times.tolist() == [[1, 2, 3], [4, 5, 6]]


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        (TAILLARD[:-3], "line 5: .* end after 5"),
        (2 * TAILLARD, "line 6: a further instance"),
        ("3 2\n1 4\n2 5\n3 6", "line 2: expected a row for each machine"),
        ("3 2\n0 1 1 4\n1 2 0 5\n0 3 1 6", "line 3: .* job shop"),
    ],
)
def test_a_bad_file_is_refused_by_its_line(write, text, fault):
    with pytest.raises(wb.InputError, match=fault):
        wb.load("flow-shop", write("f.txt", text))
