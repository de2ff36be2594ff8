"""Particle swarm optimisation (Kennedy and Eberhart, 1995)."""

from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from workbench.core.model.declaration import Tune
from workbench.core.plugins.registry import register
from workbench.core.run.vectors import CubeCost, VectorAlgorithm

FASTEST = 0.2  # of an entry's range, in one step
COLLAPSED = 1e-12
PATIENCE = 200  # steps in which no particle gains


@register("particle-swarm")
class ParticleSwarm(VectorAlgorithm):
    """A swarm on the problem's vector form, with Clerc and Kennedy's (2002) weights. It restarts once it collapses."""

    citation = """@inproceedings{kennedy1995,
  author = {Kennedy, J. and Eberhart, R.}, title = {Particle swarm optimization},
  booktitle = {Proceedings of the IEEE International Conference on Neural Networks}, pages = {1942--1948}, year = {1995}
}"""

    population: Annotated[int, Tune(8, 200, log=True)] = Field(40, ge=3, le=100_000, description="its size")
    inertia: Annotated[Annotated[float, Field(ge=0, lt=1)] | Literal["auto"], Tune(0.3, 0.9)] = Field(
        "auto", description="the share of its velocity that a particle keeps; auto falls as the budget is spent"
    )
    cognitive: Annotated[float, Tune(0.5, 2.5)] = Field(1.49618, ge=0, le=10, description="the pull to its own best")
    social: Annotated[float, Tune(0.5, 2.5)] = Field(1.49618, ge=0, le=10, description="the pull to its leader's")
    topology: Annotated[Literal["global", "ring"], Tune()] = Field(
        "global", description="the leader is the best of all, or of the particle and its two neighbours"
    )

    def minimise(self, cost: CubeCost, start: np.ndarray, rng: np.random.Generator) -> None:
        shape = (self.population, len(start))
        places = cost.population(self.population, start, rng)
        velocities = rng.uniform(-FASTEST, FASTEST, shape)
        bests, costs = places.copy(), cost(places)
        ring, idle = (np.arange(self.population)[:, None] + np.arange(-1, 2)) % self.population, 0
        while np.abs(velocities).max() > COLLAPSED and idle < PATIENCE:
            leaders = costs.argmin() if self.topology == "global" else ring[ring[:, 1], costs[ring].argmin(axis=1)]
            inertia = 0.85 - 0.4 * cost.share_spent if self.inertia == "auto" else self.inertia
            velocities *= inertia
            velocities += self.cognitive * rng.random(shape) * (bests - places)
            velocities += self.social * rng.random(shape) * (bests[leaders] - places)
            places += velocities.clip(-FASTEST, FASTEST, out=velocities)
            velocities[(places < 0) | (places > 1)] *= -0.5
            found = cost(places.clip(0, 1, out=places))
            idle = 0 if (found < costs).any() else idle + 1
            better = found <= costs
            bests[better], costs[better] = places[better], found[better]
