"""A problem whose cost is the mean of a simulation."""

import functools
import math
import pickle
from typing import Any

import numpy as np

from workbench.core.bases.simple import SimpleProblem
from workbench.core.model.constraints import checks_constraints, violations
from workbench.core.model.problem import Solution

SEARCH, SELECTION, ESTIMATE = range(3)  # the streams of random numbers, which never meet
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
        from scipy.special import stdtrit

        costs = self._estimates(solution)
        if len(costs) < 2 or not np.isfinite(costs).all():
            return {}
        margin = float(stdtrit(len(costs) - 1, 0.975) * costs.std(ddof=1) / math.sqrt(len(costs)))
        return {"objective_low": float(costs.mean()) - margin, "objective_high": float(costs.mean()) + margin}

    def summary(self, solution: Solution) -> list[str]:
        ends, count = list(NoisyProblem.metrics(self, solution).values()), len(self._estimates(solution))
        interval = f" Its 95% interval is {ends[0]:.6g} to {ends[1]:.6g}." if ends else ""
        return [f"The objective is the mean of {count:,} replications that the search did not see.{interval}"]

    def _estimates(self, solution: Solution) -> np.ndarray:
        """The last are kept, since a result asks for them several times."""
        key, last = pickle.dumps(solution), self._last_estimates
        if key not in last:
            replications = Replications(self, solution.get("seed", 0), ESTIMATE)
            last.clear()
            last[key] = replications.costs(solution["value"], 0, solution.get("replications", USUAL_REPLICATIONS))
        return last[key]

    @functools.cached_property
    def _last_estimates(self) -> dict[bytes, np.ndarray]:
        return {}


class Replications:
    """Common random numbers: replication i begins in the same state for every solution."""

    def __init__(self, problem: NoisyProblem, seed: int, stream: int) -> None:
        self._sample, self._bits = problem.sample, np.random.PCG64([seed, stream])
        self._rng, self._seeds = np.random.Generator(self._bits), np.random.SeedSequence([seed, stream])
        self._states: list[Any] = []

    def costs(self, x: Any, first: int, end: int) -> np.ndarray:
        self._states += [np.random.PCG64(own).state for own in self._seeds.spawn(max(0, end - len(self._states)))]
        costs = np.empty(end - first)
        for at, state in enumerate(self._states[first:end]):
            self._bits.state = state
            costs[at] = self._sample(x, self._rng)
        return costs
