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
        weights = np.exp(-0.5 * (np.arange(size) / (self.locality * size)) ** 2)  # by rank
        wheel = np.cumsum(weights)
        archive = cost.population(size, start, rng)
        costs = cost(archive)
        archive, costs = archive[costs.argsort(kind="stable")], np.sort(costs)
        idle_ants = 0
        while np.ptp(archive, axis=0).max() > COLLAPSED and idle_ants < PATIENCE * size:
            guides = archive[np.searchsorted(wheel, wheel[-1] * rng.random(self.ants))]
            distances = np.abs(archive - guides[:, None]).sum(axis=1)
            deviations = self.spread * distances / (size - 1)
            ants = reflected(guides + deviations * rng.standard_normal(guides.shape))
            costs_of_ants = cost(ants)
            idle_ants = 0 if costs_of_ants.min() < costs[-1] else idle_ants + self.ants
            # The new ones come first, so that the archive drifts across a plateau.
            archive, costs = np.concatenate([ants, archive]), np.concatenate([costs_of_ants, costs])
            best = costs.argsort(kind="stable")[:size]
            archive, costs = archive[best], costs[best]
