"""Chains such as `eynan-kropp+annealing+local-search`: stages on one budget, one trace and one seed."""

import math
from typing import Any, Self

import numpy as np
from pydantic import model_validator

from workbench.core.compose.composite import Composite, part_obstacle, part_of, share_of
from workbench.core.compose.performing import perform_stage, why_cold
from workbench.core.errors import warn
from workbench.core.model.budget import Budget
from workbench.core.model.constraints import constraints_of
from workbench.core.model.declaration import Tune
from workbench.core.model.problem import Problem, sign_of
from workbench.core.run.algorithm import Outcome
from workbench.core.run.meter import UNLIMITED
from workbench.core.run.run import Run

OBJECTIVE_AFTER, EVALUATIONS_IN = "objective_after_", "evaluations_in_"
"""With a stage's label, the names of its metrics."""


class Chain(Composite):
    """Each stage starts from the best solution so far."""

    stochastic = False  # unless a stage is
    _share_means = "the stage's part of the budget; with auto, the stochastic stages share what is left equally"

    @classmethod
    def _share_range(cls, label: str) -> Tune:
        """The last stochastic stage takes what the others leave, so its share need not be tuned."""
        tuned = [own for own, part in cls._parts.items() if part.stochastic][:-1]
        return Tune(0.02, 0.98 / max(1, len(tuned)), on_request=label not in tuned)

    @model_validator(mode="after")
    def _shares_fit(self) -> Self:
        if (total := sum(share_of(self, label) or 0 for label in self._parts)) > 1 + 1e-9:
            raise ValueError(f"the shares of the stages add up to {total:g}, which is more than the whole budget")
        if all(share_of(self, label) == 0 for label in self._parts):
            raise ValueError("the share of every stage is 0")
        return self

    def obstacle(self, problem: Problem) -> str | None:
        return part_obstacle(self, problem)

    def solve(self, problem: Problem, run: Run) -> Outcome:
        labels, sign = list(self._parts), sign_of(problem)
        if any(share_of(self, label) for label in labels) and not run.open_ended:
            run.default_to(effort_of(problem))  # a share must be of something
        whole, bounds, best, proven = (int(run.tally.limit), run.tally.seconds), [], run.initial, False
        for at, label in enumerate(labels):
            before, method = run.evaluations, part_of(self, label)
            if share_of(self, label) != 0 and not proven and not (run.stages and run.tally.limit <= before):
                budget = self._budget(problem, run, labels[at:], *whole)
                result, is_warm = perform_stage(problem, method, run, budget, best)
                if not is_warm and run.stage_count > 1 and result.status != "optimal":
                    warn(f"{self.name}: {why_cold(method)}, and does not build on the stages before it")
                run.warm |= is_warm and run.stage_count == 1
                bounds += [sign * own for own in (result.lower_bound, result.upper_bound) if own is not None]
                best, proven = run.stages[0].solution, result.status == "optimal"
            run.metrics |= {OBJECTIVE_AFTER + label: run.stages[0].objective} if run.stages else {}
            run.metrics[EVALUATIONS_IN + label] = run.evaluations - before
        return Outcome(run.stages[0].solution, max(bounds, default=None), proven)

    def _budget(self, problem: Problem, run: Run, labels: list[str], evaluations: int, seconds: float) -> Budget:
        """For the first of these stages. A deterministic one, such as a construction, takes what it needs."""
        reserved = sum(share_of(self, label) or 0 for label in labels[1:])
        rivals = sum(self._parts[label].stochastic and share_of(self, label) is None for label in labels[1:])
        parts = 1 + rivals * (self._parts[labels[0]].stochastic or bool(constraints_of(type(problem))))

        def amount(whole: float, spent: float) -> float:
            return (share_of(self, labels[0]) or 0) * whole or (whole * (1 - reserved) - spent) / parts

        limits: dict[str, Any] = {}
        if evaluations < UNLIMITED:
            limits["evaluations"] = max(1, round(amount(evaluations, run.evaluations)))
        if seconds < math.inf:
            limits["seconds"] = max(1e-9, amount(seconds, run.seconds))
        if not limits and run.open_ended and not run.budget.stall and parts > 1:  # it would not leave off for long
            limits["evaluations"] = effort_of(problem)
        return Budget(**limits)


def effort_of(problem: Problem) -> int:
    """The evaluations of a search that is given no budget."""
    if not problem.searchable():
        return UNLIMITED
    return problem.search(problem.search_settings(), 1, np.random.default_rng(0)).effort()
