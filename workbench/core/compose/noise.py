"""Any algorithm on a noisy problem: searches on ever larger samples, a race of their results, and a fresh estimate.

The searches are retrospective approximation (Pasupathy, 2010). So few replications go to poor solutions, and many to
those that are hard to tell apart.
"""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from workbench.core.bases.noisy import NoisyProblem
from workbench.core.bases.simple import violation_evaluator
from workbench.core.bases.subproblem import subproblem, unevaluated_state
from workbench.core.compose.race import race
from workbench.core.compose.subruns import child_seed, credit_operators, solve_subproblem
from workbench.core.evaluation.evaluators import Evaluator, constrained, minimised, reporting_work
from workbench.core.evaluation.memory import Memory, remembered_methods
from workbench.core.evaluation.sampling import SEARCH, Replications, SampleMean
from workbench.core.model.budget import Budget
from workbench.core.model.problem import cost_of, sign_of
from workbench.core.run.algorithm import Algorithm, Outcome
from workbench.core.run.meter import charge_unseen, is_traced, limit_evaluations
from workbench.core.run.refunds import Refunds
from workbench.core.run.results import COST, COUNT, SECONDS, points_of
from workbench.core.run.run import SHORTEST_TIME, Run

USUAL_BUDGET = 20_000  # replications
ESTIMATE_SHARE, FEWEST_TO_ESTIMATE, MOST_TO_ESTIMATE = 0.1, 30, 2000
RACE_SHARE = 0.1
SEARCH_SHARE = 1 - RACE_SHARE - ESTIMATE_SHARE
SEARCHES, GROWTH = 4, 3  # each search's sample is so many times as large as the last
LAST_EVALUATIONS = 100  # about so many are made in the last search, which sets the size of its sample
UNCOUNTED = 3  # the evaluations that a search's own budget leaves out, such as that of its start
FEWEST_IN_A_HURRY = 2  # replications for the estimate, if the budget is in seconds
FEWEST_IN_A_STALL = 30  # solutions; a sample is so small that a stall takes at least this many


class Found(NamedTuple):
    """The result of one search."""

    x: Any
    trace: np.ndarray  # on the counts of the noisy run, with the costs on the search's own sample


def solve_noisy(problem: NoisyProblem, method: Algorithm, run: Run) -> Outcome:
    if not (run.budget.evaluations or run.budget.seconds):
        limit_evaluations(run.meter, USUAL_BUDGET)
    whole = int(run.tally.limit)
    found = _searches(problem, method, run, int((whole - _size_of_estimate(whole)) * (1 - RACE_SHARE)))
    if run.budget.seconds or run.budget.stall or run.budget.target is not None:
        # The searches may have ended early, so the race and the estimate shrink in proportion.
        fewest = FEWEST_IN_A_HURRY if run.budget.seconds else FEWEST_TO_ESTIMATE
        whole = min(whole, max(run.evaluations + fewest, round(run.evaluations / SEARCH_SHARE)))
    before_estimate = whole - _size_of_estimate(whole)
    winner, means = race(problem, [each.x for each in found], before_estimate - run.evaluations, run)
    size = max(1, whole - run.evaluations)
    charge_unseen(run.meter, size)
    run.children.operators["estimate"] += size
    run.search.is_warm = True
    solution = {"value": found[winner].x, "seed": run.seed, "replications": size}
    objective = cost_of(problem, solution)  # the estimate is a part of the run's time
    if is_traced(run.meter):
        _join_traces(run, found, objective + np.nan_to_num(means - means[winner]))
    return Outcome(solution)


def _size_of_estimate(whole: int) -> int:
    usual = max(FEWEST_TO_ESTIMATE, int(ESTIMATE_SHARE * whole))
    return min(usual, MOST_TO_ESTIMATE, (whole + 1) // 2)


def _searches(problem: NoisyProblem, method: Algorithm, run: Run, room: int) -> list[Found]:
    """Each search starts from the result of the last, and shares what that has left with those to come."""
    replications = Replications(problem.sample, run.seed, SEARCH)
    no_trace = np.empty((0, 3))
    found = [] if run.initial is None else [Found(run.initial["value"], no_trace)]
    first = 0
    for to_come in range(SEARCHES, 0, -1):
        size = _size_of_sample(run, room, to_come)
        share = (room - run.evaluations) // to_come
        if share // size <= UNCOUNTED or (found and run.meter.done()):
            continue
        budget = _budget_of_search(run, share, size, to_come)
        start = {"value": found[-1].x} if found else None
        count_before, seconds_before = run.evaluations, run.seconds
        with run.child(budget, start, seed=child_seed(run), trace=is_traced(run.meter), pays=False) as search:
            sample_mean = SampleMean(replications, first, size, _Payment(run, search, count_before + share))
            x = solve_subproblem(_on_one_sample(problem, sample_mean, search), method, search)
        spent = run.evaluations - count_before
        credit_operators(run, search, method, spent)
        trace = np.vstack([points_of(search), *search.children.points])
        trace[:, COUNT] = count_before + np.rint(trace[:, COUNT] * spent / search.evaluations)
        trace[:, SECONDS] += seconds_before
        found.append(Found(x, trace))
        first += size
    if not found:  # the budget is too small for any search
        return [Found(unevaluated_state(problem, method, run.rng).solution()["value"], no_trace)]
    return found


def _size_of_sample(run: Run, room: int, to_come: int) -> int:
    """Under a limit in seconds, the replications that there is room for are judged from the pace so far."""
    planned = float(room)
    if run.budget.seconds:
        planned = min(planned, run.evaluations * SEARCH_SHARE * run.budget.seconds / max(run.seconds, SHORTEST_TIME))
    last_size = min(planned / SEARCHES / LAST_EVALUATIONS, (run.budget.stall or math.inf) / FEWEST_IN_A_STALL)
    return max(1, round(last_size / GROWTH ** (to_come - 1)))


def _budget_of_search(run: Run, share: int, size: int, to_come: int) -> Budget:
    """A search counts solutions, and each costs the run `size` replications."""
    whole = run.budget
    seconds_left = whole.seconds and max(SHORTEST_TIME, whole.seconds * SEARCH_SHARE - run.seconds)
    return Budget(
        evaluations=share // size - UNCOUNTED,
        seconds=seconds_left and seconds_left / to_come,
        stall=whole.stall and max(1, whole.stall // size),
        target=whole.target,
    )


def _on_one_sample(problem: NoisyProblem, sample_mean: SampleMean, search: Run) -> Any:
    """The subproblem of one search. A solution that is infeasible or remembered is not simulated, and so is free."""
    sign = sign_of(problem)
    value_of: Evaluator = Memory(sample_mean) if remembered_methods(problem.__class__) else sample_mean
    cost = constrained(minimised(value_of, sign), violation_evaluator(problem))
    return subproblem(problem, value_of, sign, reporting_work(cost, lambda: sample_mean.calls, Refunds(search)))


@dataclass
class _Payment:
    """It charges the noisy run with replications, and ends the search when they reach its share."""

    run: Run
    search: Run
    last: int

    def __call__(self, replications: int) -> None:
        charge_unseen(self.run.meter, replications)
        if self.run.evaluations + replications > self.last:
            self.search.stop()


def _join_traces(run: Run, found: list[Found], last_costs: np.ndarray) -> None:
    """A search flatters its own sample, so its trace is shifted to end at the cost that the race found."""
    for (_, trace), last_cost in zip(found, last_costs.tolist(), strict=True):
        if len(trace) and math.isfinite(trace[:, COST].min() + last_cost):
            trace[:, COST] += last_cost - trace[:, COST].min()
            run.children.points.append(trace)
