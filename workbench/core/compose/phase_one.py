"""A search with constraints that starts infeasible first minimises the violation, in a child run: phase one."""

from workbench.core.evaluation.ranking import best_of
from workbench.core.model.budget import Budget
from workbench.core.model.capabilities import can
from workbench.core.model.problem import Problem
from workbench.core.run.algorithm import Algorithm, Outcome, StartsInfeasible
from workbench.core.run.counting import Count, counted_solve
from workbench.core.run.meter import note_progress
from workbench.core.run.operators_used import operators_used
from workbench.core.run.run import Run
from workbench.core.space.search import BEST, Restartable
from workbench.core.space.wrapping import innermost

NO_VIOLATION = 0.0


def solve_feasibly(problem: Problem, method: Algorithm, run: Run) -> tuple[Outcome, Count]:
    """Let the algorithm solve the problem, after a phase one if its start turns out to be infeasible."""
    has_inner_algorithms = bool(getattr(method, "_parts", None))  # each of them has a phase one of its own
    run.search.may_be_called_off = method.searches and method.stochastic and not has_inner_algorithms
    try:
        return counted_solve(problem, method, run)
    except StartsInfeasible:
        run.search.may_be_called_off = False
    with run.child(Budget(stall=run.budget.stall, target=NO_VIOLATION), run.initial) as phase_one:
        phase_one.search.is_phase_one = True
        phase_one.budget = run.budget.model_copy(update={"target": None})  # by this it chooses how long to try
        start = method.solve(problem, phase_one).solution
    run.children.operators.update(operators_used(phase_one, method.name))
    note_progress(run.meter)
    if phase_one.tally.best > NO_VIOLATION or run.meter.done():
        return Outcome(start), Count(problem, run)
    state = phase_one.search.state
    state.restore(BEST)
    run.initial = start
    run.search.is_warm = can(innermost(state), Restartable)
    run.search.handed_over = state.in_phase(False)
    outcome, count = counted_solve(problem, method, run)
    if best_of(problem, [outcome.solution, start]) is start:
        return Outcome(start, history=outcome.history), count
    return outcome, count
