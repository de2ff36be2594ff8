"""Ant colony optimisation for continuous domains, ACO_R (Socha and Dorigo, 2008)."""

from typing import Annotated

import numpy as np
from pydantic import Field

from workbench.core.model.declaration import Tune
from workbench.core.plugins.registry import register
from workbench.core.run.vectors import CubeCost, VectorAlgorithm
from workbench.core.space.box import reflected

COLLAPSED = 1e-12
PATIENCE = 100  # archives' worth of ants that bring nothing


@register("ant-colony")
class AntColony(VectorAlgorithm):
    """Each ant draws a vector around one from an archive of the best, as widely as the archive is spread."""

    citation = """@article{socha2008,
  author = {Socha, K. and Dorigo, M.}, title = {Ant colony optimization for continuous domains},
  journal = {European Journal of Operational Research}, volume = {185}, number = {3}, pages = {1155--1173},
  year = {2008}
}"""

    archive: Annotated[int, Tune(10, 200, log=True)] = Field(50, ge=2, le=10_000, description="the vectors kept")
    ants: Annotated[int, Tune(2, 50, log=True)] = Field(10, ge=1, le=10_000, description="new vectors in each step")
    locality: Annotated[float, Tune(0.01, 1, log=True)] = Field(
        0.1, gt=0, le=1000, description="q: the smaller, the more ants follow the very best"
    )
    spread: Annotated[float, Tune(0.3, 1.2)] = Field(
        0.7, gt=0, le=10, description="xi: a step's deviation, as a share of the mean distance to the others"
    )

    def minimise(self, cost: CubeCost, start: np.ndarray, rng: np.random.Generator) -> None:
        size = self.archive
        weights = np.cumsum(np.exp(-0.5 * (np.arange(size) / (self.locality * size)) ** 2))
        kept = cost.population(size, start, rng)
        costs = cost(kept)
        kept, costs, idle = kept[costs.argsort(kind="stable")], np.sort(costs), 0
        while np.ptp(kept, axis=0).max() > COLLAPSED and idle < PATIENCE * size:
            guides = kept[np.searchsorted(weights, weights[-1] * rng.random(self.ants))]
            deviations = self.spread * np.abs(kept - guides[:, None]).sum(axis=1) / (size - 1)
            drawn = reflected(guides + deviations * rng.standard_normal(guides.shape))
            found = cost(drawn)
            idle = 0 if found.min() < costs[-1] else idle + self.ants
            costs = np.concatenate([found, costs])  # the new first, so that the archive drifts across a plateau
            best = costs.argsort(kind="stable")[:size]
            kept, costs = np.concatenate([drawn, kept])[best], costs[best]
