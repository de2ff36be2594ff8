"""Chains such as `eynan-kropp+annealing+local-search`: stages on one budget, one trace and one seed."""

import math
from typing import Any, Self

import numpy as np
from pydantic import model_validator

from workbench.core.bases.pareto import USUAL_EVALUATIONS, ParetoProblem
from workbench.core.compose.composite import Composite, part_obstacle, part_of, share_of
from workbench.core.compose.performing import why_cold
from workbench.core.compose.stages import perform_stage
from workbench.core.errors import warn
from workbench.core.model.budget import Budget
from workbench.core.model.constraints import constraints_of
from workbench.core.model.declaration import Tune
from workbench.core.model.problem import Problem, sign_of
from workbench.core.model.result import Result
from workbench.core.run.algorithm import Outcome
from workbench.core.run.meter import UNLIMITED
from workbench.core.run.run import SHORTEST_TIME, Run
from workbench.core.space.states import new_state

OBJECTIVE_AFTER, EVALUATIONS_IN = "objective_after_", "evaluations_in_"
"""With a stage's label, these are the names of its metrics."""
LEAST_TUNED_SHARE = 0.02


class Chain(Composite):
    """Each stage starts from the best solution so far."""

    stochastic = False  # unless a stage is
    _share_means = "the stage's part of the budget; with auto, the stages share what is left equally"

    @classmethod
    def _share_range(cls, label: str) -> Tune:
        """The last stochastic stage takes what the others leave, so its share need not be tuned."""
        tuned = [name for name, part in cls._parts.items() if part.stochastic][:-1]
        most = (1 - LEAST_TUNED_SHARE) / max(1, len(tuned))
        return Tune(LEAST_TUNED_SHARE, most, on_request=label not in tuned)

    @model_validator(mode="after")
    def _shares_fit(self) -> Self:
        total = sum(share_of(self, label) or 0 for label in self._parts)
        if total > 1 + 1e-9:
            raise ValueError(f"the shares of the stages add up to {total:g}, which is more than the whole budget")
        if all(share_of(self, label) == 0 for label in self._parts):
            raise ValueError("the share of every stage is 0")
        return self

    def obstacle(self, problem: Problem) -> str | None:
        return part_obstacle(self, problem)

    def solve(self, problem: Problem, run: Run) -> Outcome:
        labels = list(self._parts)
        if any(share_of(self, label) for label in labels) and not run.open_ended:
            run.default_to(effort_of(problem))  # a share must be of something
        whole = int(run.tally.limit)  # a target that is reached sets the limit to 0
        results: list[Result] = []
        for at, label in enumerate(labels):
            before = run.evaluations
            is_over = results and (results[-1].status == "optimal" or run.tally.limit <= before)
            if share_of(self, label) != 0 and not is_over:
                results.append(self._stage(problem, run, label, self._budget(problem, run, labels[at:], whole)))
            if run.children.best:
                run.metrics[OBJECTIVE_AFTER + label] = run.children.best.objective
            run.metrics[EVALUATIONS_IN + label] = run.evaluations - before
        assert run.children.best
        bounds = [
            bound for result in results for bound in (result.lower_bound, result.upper_bound) if bound is not None
        ]
        tightest = max((sign_of(problem) * bound for bound in bounds), default=None)
        return Outcome(run.children.best.solution, tightest, optimal=results[-1].status == "optimal")

    def _stage(self, problem: Problem, run: Run, label: str, budget: Budget) -> Result:
        method, best = part_of(self, label), run.children.best
        result, is_warm = perform_stage(problem, method, run, budget, best.solution if best else run.initial)
        if best is None:
            run.search.is_warm = is_warm
        elif not is_warm and result.status != "optimal" and best.status != "infeasible":
            warn(f"{self.name}: {why_cold(method)}, and does not build on the stages before it")
        return result

    def _budget(self, problem: Problem, run: Run, labels: list[str], whole: int) -> Budget:
        """The budget of the first of these stages, which are those still to come."""
        label, *later = labels
        share = share_of(self, label)
        reserved = sum(share_of(self, other) or 0 for other in later)
        # A deterministic stage, such as a construction, takes what it needs. But it does not know any constraints.
        takes_what_it_needs = not self._parts[label].stochastic and not constraints_of(problem._original_class())
        sharers = 1 if takes_what_it_needs else 1 + sum(share_of(self, other) is None for other in later)

        def amount(total: float, spent: float) -> float:
            return share * total if share else (total * (1 - reserved) - spent) / sharers

        limits: dict[str, Any] = {}
        if whole < UNLIMITED:
            limits["evaluations"] = max(1, round(amount(whole, run.evaluations)))
        if run.tally.seconds < math.inf:
            limits["seconds"] = max(SHORTEST_TIME, amount(run.tally.seconds, run.seconds))
        has_only_a_target = not limits and run.open_ended and not run.budget.stall
        if has_only_a_target and sharers > 1:  # the stage would not leave off for long
            limits["evaluations"] = effort_of(problem)
        return Budget(**limits)


def effort_of(problem: Problem) -> int:
    """The evaluations of a search that is given no budget."""
    if isinstance(problem, ParetoProblem):
        return USUAL_EVALUATIONS
    if not problem.searchable():
        return UNLIMITED
    settings = problem._original_class().search_settings()
    return new_state(problem, settings, 1, np.random.default_rng(0)).effort()
