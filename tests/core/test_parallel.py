"""One solve in several processes."""

import os

import numpy as np
import pytest

import workbench as wb
from workbench.core.seeds import derive_seed

PLUGIN = """
import os
import workbench as wb

@wb.register("lottery")
class Lottery(wb.SimpleProblem):
    maximise = True
    fails_for: int = 0  # any process but the one of this number

    def start(self, rng):
        if self.fails_for not in (0, os.getpid()):
            raise ValueError("no tickets here")
        return 0.0

    def neighbour(self, x, rng):
        return rng.random()

    def cost(self, x):
        return x
"""


def test_the_result_is_the_best_of_runs_that_share_the_evaluations(draw):
    problem = draw("qap", "random-flows", 0, facilities=25)
    parts = [
        wb.solve(problem, "annealing", seed=seed, budget={"evaluations": share}, cooling=0.8)
        for seed, share in ((4, 3334), (derive_seed(4, 1), 3333), (derive_seed(4, 2), 3333))
    ]
    best = min(parts, key=lambda part: part.objective)
    assert best is not parts[0]
    whole = wb.solve(problem, "annealing", seed=4, budget={"evaluations": 10_000}, cooling=0.8, jobs=3, trace=True)
    assert (whole.solution, whole.objective, whole.seed) == (best.solution, best.objective, 4)
    assert whole.evaluations == whole.trace["evaluations"][-1] == sum(part.evaluations for part in parts) == 10_000


def test_a_plugin_file_reaches_the_jobs_and_the_highest_objective_wins(cli, write):
    write("lottery.py", PLUGIN)
    command = "solve", "lottery", "--plugin", "lottery.py", "-a", "late-acceptance+local-search", "--json", "--seed"
    whole = cli(*command, 2, "-b", "evaluations=20", "--jobs", 2).json
    first, second = (cli(*command, seed, "-b", "evaluations=10").json["objective"] for seed in (2, derive_seed(2, 1)))
    assert first < second == whole["objective"]


def test_an_error_in_another_job_is_not_lost(cli, write):
    write("lottery.py", PLUGIN)
    ending = cli("solve", "lottery", "--plugin", "lottery.py", "-p", f"fails_for={os.getpid()}", "--jobs", 2)
    assert (ending.status > 0, "no tickets here" in ending.err) == (True, True)


def test_a_callback_ends_all_the_jobs_on_a_problem_from_a_script():
    class Bowl(wb.SimpleProblem):
        def box(self):
            return wb.Box([-1.0] * 3, 1.0)

        def cost(self, x):
            return np.square(x).sum()

    result = wb.solve(Bowl(), "annealing", budget={"seconds": 3600}, jobs=2, callback=lambda best: True)
    assert (result.status, result.seconds < 3600) == ("feasible", True)


def test_a_noisy_problem_takes_one_job():
    class Shop(wb.NoisyProblem):
        def box(self):
            return wb.Box([0.0], 1.0)

        def sample(self, x, rng):
            return x[0] + rng.random()

    with pytest.raises(wb.InputError, match="noisy problem takes one"):
        wb.solve(Shop(), "annealing", jobs=2)


def test_a_deterministic_algorithm_runs_once(draw):
    problem = draw("jrp", "hernandez", 0, items=5)
    assert wb.solve(problem, jobs=4).evaluations == wb.solve(problem).evaluations


@pytest.mark.parametrize("jobs", [0, 1.5, "all"])
def test_jobs_are_counted(draw, jobs):
    with pytest.raises(wb.InputError, match="jobs: must be a whole number"):
        wb.solve(draw("jrp", "hernandez", 0, items=5), jobs=jobs)
