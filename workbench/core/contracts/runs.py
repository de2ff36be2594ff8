"""What an algorithm must keep to. Each check raises AssertionError with what it saw."""

import itertools
import math
from typing import ClassVar

import numpy as np

from workbench.core.bases.noisy import NoisyProblem
from workbench.core.bases.simple import SimpleProblem
from workbench.core.compose.performing import perform
from workbench.core.compose.phase_one import solve_feasibly
from workbench.core.contracts.states import close, require
from workbench.core.model.budget import Budget
from workbench.core.model.problem import Problem, cost_of
from workbench.core.model.result import plain
from workbench.core.model.storing import UnstorableError, solution_text
from workbench.core.run.algorithm import Algorithm, Outcome
from workbench.core.run.claims import searched_cost
from workbench.core.run.counting import counted_solve
from workbench.core.run.results import UNMETERED
from workbench.core.run.run import Run
from workbench.core.space.box import Box

SHORT = Budget(evaluations=60)


def reports_the_true_cost(problem: Problem, method: Algorithm) -> None:
    run = Run(1, SHORT)
    if isinstance(problem, NoisyProblem):  # its searches never see the true cost
        outcome = Outcome(perform(problem, method, 1, SHORT, False).solution)
    else:
        outcome, _ = solve_feasibly(problem, method, run)
    true = searched_cost(problem, outcome.solution) if method.searches else cost_of(problem, outcome.solution)
    seen = run.tally.best
    if problem.feasible(outcome.solution):
        # An algorithm may polish its last solution, but must not lose its best.
        kept = seen == math.inf or close(true, seen) or (true < seen and not method.searches)
        require(kept, f"it saw a best cost of {seen:.12g} but returned a solution that costs {true:.12g}")
        bound = -math.inf if outcome.lower_bound is None else outcome.lower_bound
        require(bound <= true or close(bound, true), f"its lower bound {bound:.12g} is above its cost {true:.12g}")
    doubts = [warning for warning in perform(problem, method, 1, SHORT, False).warnings if UNMETERED not in warning]
    require(not doubts, "; ".join(doubts))


def its_solution_can_be_stored(problem: Problem, method: Algorithm) -> None:
    result = perform(problem, method, 1, SHORT, False)
    try:
        solution_text(problem, result.solution, result.objective)
    except UnstorableError as error:
        raise AssertionError(error) from None


def keeps_its_budget(problem: Problem, method: Algorithm) -> None:
    for allowed in (1, 2, 17, 60):
        result = perform(problem, method, 1, Budget(evaluations=allowed), False)
        require(result.evaluations <= allowed, f"it spent {result.evaluations:,} evaluations of a budget of {allowed}")
        require(UNMETERED not in str(result.warnings), "; ".join(result.warnings))


def the_same_seed_gives_the_same_result(problem: Problem, method: Algorithm) -> None:
    seeds = (1, 1, 1) if method.stochastic else (1, 1, 2)
    results = [perform(problem, method, seed, SHORT, False) for seed in seeds]
    first, *rest = [(result.objective, result.evaluations, plain(result.solution)) for result in results]
    require(rest[0] == first, "two runs with one seed differ; draw only from the generator that is passed in")
    promise = "had one seed" if method.stochastic else "is not stochastic"
    require(rest[1] == first, f"runs differ, though it {promise}")


CHECKS = (reports_the_true_cost, keeps_its_budget, its_solution_can_be_stored, the_same_seed_gives_the_same_result)


class Counting(SimpleProblem):
    """A rugged plain problem, with every optional operation, that counts what is really evaluated."""

    name: ClassVar[str] = "a plain problem"
    calls: list[int] = []

    def start(self, rng: np.random.Generator) -> list[int]:
        return [0] * 6

    def neighbour(self, x: list[int], rng: np.random.Generator) -> None:
        x[rng.integers(6)] = int(rng.integers(5))

    def crossover(self, x: list[int], y: list[int], rng: np.random.Generator) -> list[int]:
        return x[:3] + y[3:]

    def cost(self, x: list[int]) -> float:
        self.calls.append(1)
        return 7 + sum(math.sin(3 * a + b * at) for at, (a, b) in enumerate(itertools.pairwise(x)))

    def box(self) -> Box:
        return Box([0] * 6, 4)


def counts_every_evaluation(problem: Problem, method: Algorithm) -> None:
    """The start is free, and so is each stage's."""
    counting, run = Counting(), Run(1, Budget(evaluations=150))
    _, count = counted_solve(counting, method, run)
    made = count.calls - 1 + run.tally.unseen if run.children.best else len(counting.calls) - 1
    counted = run.evaluations - count.unreported
    require(made <= counted, f"it evaluated {made:,} solutions but counted {counted:,}")
