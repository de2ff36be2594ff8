"""What a run claims, set against the problem's own objective: its search's cost, its bound and its proof."""

import copy
import functools
import math
from typing import Any, NamedTuple

from workbench.core.model.capabilities import can
from workbench.core.model.problem import Problem, Solution, cost_of, sign_of
from workbench.core.model.storing import NOISY, costs_repeat
from workbench.core.run.algorithm import Algorithm, Outcome
from workbench.core.run.run import Run
from workbench.core.space.search import BEST, Sampled

ROUNDING = 1e-6  # relative; a cost that is kept up move by move drifts
PROOF_GAP = 1.01e-4  # the relative gap at which solvers of integer programs say "optimal"


class Claims(NamedTuple):
    """What is left of them."""

    bound: float | None  # on the cost
    optimal: bool
    searched_truly: bool
    warnings: list[str]


def searched_cost(problem: Any, solution: Solution) -> float:
    if can(problem, Sampled):
        return sign_of(problem) * problem.sampled_objective(solution)
    return cost_of(problem, solution)


def checked(problem: Problem, method: Algorithm, run: Run, outcome: Outcome, cost: float, feasible: bool) -> Claims:
    sign, solution = sign_of(problem), outcome.solution
    bound = outcome.lower_bound if outcome.lower_bound is not None else cost if outcome.optimal else None
    search_fault = _search_fault(problem, run, cost) if feasible and run.state is not None else None
    fault = None
    if bound is not None and not feasible:  # it is the bound of a method that does not know the constraints
        bound = None if method.searches and outcome.lower_bound is None else bound
        fault = _other_objective(problem, _model_of(method, problem), solution)
    elif bound is not None:
        fault = search_fault or _other_objective(problem, _model_of(method, problem), solution)
        fault = fault or _bound_fault(f"the bound of {method.name}", bound, cost, sign, outcome.optimal)
        if not fault and outcome.optimal and _is_below(run.tally.best, cost) and not can(problem, Sampled):
            fault = f"{method.name} calls {sign * cost:.10g} optimal, but saw {sign * run.tally.best:.10g}"
    warnings = [f"{fault}. So no proof is claimed, and the method's bound is left out"] if fault else []
    if search_fault and not costs_repeat(problem, solution):
        warnings.append(f"its {NOISY}")
    elif search_fault and not fault:
        warnings.append(f"{search_fault}. So the search did not aim at the objective; `workbench check` tells more")
    if bound is not None and not fault:
        return Claims(bound, outcome.optimal, True, [])
    name = "lower_bound" if sign > 0 else "upper_bound"
    if (bound := getattr(problem, name, lambda: None)()) is not None:
        bound = sign * bound
        if feasible and not getattr(method, "_other_model", False) and not can(problem, Sampled):
            fault = _other_objective(problem, _definer(problem, name), solution)
            if fault := fault or _bound_fault(f"the problem's {name}", bound, cost, sign, False):
                bound, warnings = None, warnings or [f"{fault}. So the problem's {name} is left out"]
    return Claims(bound, False, not search_fault, warnings)


def _is_below(first: float, second: float, size: float = 0.0) -> bool:
    return first < second and not math.isclose(first, second, rel_tol=ROUNDING, abs_tol=1e-9 * max(1.0, size))


def _search_fault(problem: Problem, run: Run, cost: float) -> str | None:
    seen = run.tally.best
    if seen == math.inf or math.isclose(seen, cost, rel_tol=ROUNDING):
        return None
    # The result need not be the state's best solution, so that solution itself is evaluated.
    run.state.restore(BEST)
    seen, true = run.state.cost(), searched_cost(problem, run.state.solution())
    size = abs(run.first_cost) if math.isfinite(run.first_cost) else 0.0
    if _is_below(seen, true, size) or _is_below(true, seen, size):
        sign = sign_of(problem)
        return (
            f"the search's own cost of its best solution is {sign * seen:.10g}, but the objective is {sign * true:.10g}"
        )
    return None


def _bound_fault(name: str, bound: float, cost: float, sign: int, optimal: bool) -> str | None:
    if math.isnan(bound) or _is_below(cost, bound):
        return f"the objective {sign * cost:.10g} is better than {name}, {sign * bound:.10g}"
    is_closed = math.isclose(bound, cost, rel_tol=PROOF_GAP, abs_tol=1e-9) or (cost % 1 == 0 and bound > cost - 1)
    if optimal and not is_closed:
        return f"the objective {sign * cost:.10g} does not meet {name}, {sign * bound:.10g}"
    return None


def _model_of(method: Algorithm, problem: Problem) -> type:
    """The class of problem about which the method proves things."""
    if method.searches:
        return _definer(problem, "search")
    registered = [cls for cls in type(problem).__mro__ if "name" in vars(cls)]
    if type(method).__module__.startswith("workbench."):
        registered = [cls for cls in type(problem).__mro__ if cls.__module__.startswith("workbench.")]
    return next(iter(registered), type(problem))


def _definer(problem: Problem, method: str) -> type:
    return next((cls for cls in type(problem).__mro__ if method in vars(cls)), type(problem))


def _other_objective(problem: Problem, model: Any, solution: Solution) -> str | None:
    """A subclass with an objective of its own inherits methods and bounds that know only the old one.

    That the two agree on the result proves nothing, since the new one may be lower somewhere else.
    """
    old = getattr(model, "objective", Problem.objective)
    if old is type(problem).objective or hasattr(old, "_is_absent") or _only_passes_on(problem, model):
        return None
    before, now = old(problem, solution), problem.objective(solution)
    values = f", which gives {now:.10g} for this solution, not {before:.10g}" * (now != before)
    return f"{type(problem).__name__} has its own objective in the place of that of {model.__name__}{values}"


def _only_passes_on(problem: Any, model: Any) -> bool:
    """Whether its objective returns the inherited one without a look at that or at the solution, as a log would."""
    opaque: Any = object()
    try:
        twin = copy.copy(problem)
        object.__setattr__(twin, "__class__", _with_identity_beneath(problem.__class__, model))
        return type(twin).objective(twin, opaque) is opaque
    except Exception:
        return False


@functools.lru_cache(maxsize=64)
def _with_identity_beneath(subclass: Any, model: Any) -> type:
    beneath = type("Beneath", (model,), {"objective": lambda self, solution: solution, "__module__": __name__})
    return type(subclass.__name__, (subclass, beneath), {"__module__": __name__})
