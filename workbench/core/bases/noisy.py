"""A problem whose cost is the mean of a simulation."""

import functools
import math
import pickle
from typing import Any

import numpy as np

from workbench.core.bases.simple import SimpleProblem
from workbench.core.evaluation.sampling import ESTIMATE, Replications
from workbench.core.model.constraints import checks_constraints, violations
from workbench.core.model.problem import Solution

USUAL_REPLICATIONS = 200  # for a solution that does not say


class NoisyProblem(SimpleProblem):
    """A problem whose cost is random. Define `sample`, and `start` and `neighbour` or `box` as in `SimpleProblem`.

    The budget counts replications. The objective is a mean on replications that the search never saw, and the metrics
    `objective_low` and `objective_high` are its 95% interval. Beside `value`, a solution holds the `seed` and the
    number of those `replications`, so that its objective can be computed again.
    """

    def sample(self, x: Any, rng: np.random.Generator) -> float:
        """The cost of `x` in one replication. Draw only from `rng`, and in the same order for every `x` if you can."""
        raise NotImplementedError(f"{type(self).__name__} must define sample(x, rng)")

    def cost(self, x: Any) -> float:
        return self.objective({"value": x})

    def objective(self, solution: Solution) -> float:
        return float(self._estimates(solution).mean())

    @checks_constraints
    def feasible(self, solution: Solution) -> bool:
        return not violations(self, solution["value"]) and math.isfinite(self.objective(solution))

    def metrics(self, solution: Solution) -> dict[str, float]:
        interval = self._interval(solution)
        return {"objective_low": interval[0], "objective_high": interval[1]} if interval else {}

    def summary(self, solution: Solution) -> list[str]:
        count = len(self._estimates(solution))
        sentence = f"The objective is the mean of {count:,} replications that the search did not see."
        if interval := self._interval(solution):
            sentence += f" Its 95% interval is {interval[0]:.6g} to {interval[1]:.6g}."
        return [sentence]

    def _as_solution(self, given: Any) -> Solution:
        if isinstance(given, dict) and given.keys() == {"value", "seed", "replications"}:
            return given
        return super()._as_solution(given)

    def _interval(self, solution: Solution) -> tuple[float, float] | None:
        """Student's 95% interval for the mean, if there are replications enough."""
        from scipy.special import stdtrit

        costs = self._estimates(solution)
        if len(costs) < 2 or not np.isfinite(costs).all():
            return None
        mean = float(costs.mean())
        margin = float(stdtrit(len(costs) - 1, 0.975) * costs.std(ddof=1) / math.sqrt(len(costs)))
        return mean - margin, mean + margin

    def _estimates(self, solution: Solution) -> np.ndarray:
        """The costs in the solution's own replications. The last are kept, as a result asks for them several times."""
        key, last = pickle.dumps(solution), self._last_estimates
        if key not in last:
            replications = Replications(self.sample, solution.get("seed", 0), ESTIMATE)
            last.clear()
            last[key] = replications.costs(solution["value"], 0, solution.get("replications", USUAL_REPLICATIONS))
        return last[key]

    @functools.cached_property
    def _last_estimates(self) -> dict[bytes, np.ndarray]:
        return {}
