"""A search with constraints that starts infeasible first minimises the violation, and then the cost."""

import functools
import math

from workbench.core.bases.simple import SimpleProblem, view_of
from workbench.core.model.budget import Budget
from workbench.core.model.constraints import total_violation
from workbench.core.model.problem import Problem
from workbench.core.run.algorithm import Algorithm, Outcome, StartsInfeasible
from workbench.core.run.counting import Count, counted_solve
from workbench.core.run.meter import UNLIMITED
from workbench.core.run.progress import best_of
from workbench.core.run.run import Run
from workbench.core.space.constrained import ConstrainedSearch


def solve_feasibly(problem: Problem, method: Algorithm, run: Run) -> tuple[Outcome, Count]:
    run.phase = "first" if method.searches and method.stochastic and not getattr(method, "_parts", None) else ""
    try:
        return counted_solve(problem, method, run)
    except StartsInfeasible:
        seeking, outcome = _seek(problem, method, run)
    if seeking.tally.best > 0 or run.meter.done():
        return Outcome(outcome.solution), Count(problem, run)
    run.phase, run.initial = "feasible", outcome.solution
    run.state = seeking.state._replace(is_phase_one=False) if isinstance(seeking.state, ConstrainedSearch) else None
    found, count = counted_solve(problem, method, run)
    is_kept = best_of(problem, [found.solution, outcome.solution]) is found.solution
    return found if is_kept else Outcome(outcome.solution), count


def _seek(problem: Problem, method: Algorithm, run: Run) -> tuple[Run, Outcome]:
    tally = run.tally
    evaluations = int(tally.limit) if tally.limit < UNLIMITED else None
    seconds = max(1e-9, tally.seconds - run.seconds) if tally.seconds < math.inf else None
    seeking = Run(
        run.seed, Budget(evaluations=evaluations, seconds=seconds, stall=run.budget.stall), False, run.initial
    )
    seeking.rng, seeking.phase, seeking.tally.target = run.rng, "seeking", 0.0
    if isinstance(problem, SimpleProblem):
        problem = view_of(problem, functools.partial(total_violation, problem), constrained=False)
    outcome = method.solve(problem, seeking)
    tally.evaluations = tally.improved_at = run.unseen = seeking.evaluations
    tally.next_check = 0
    return seeking, outcome
