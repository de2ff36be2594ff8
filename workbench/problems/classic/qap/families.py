"""Random instances."""

from typing import Any, Literal

import numpy as np
from pydantic import Field

from workbench.core.model.problem import Family
from workbench.core.plugins.registry import register


@register("random-flows", problem="qap")
class RandomFlows(Family):
    """The two kinds of Taillard (1995): uniform tables, or clustered locations with a few heavy one-way flows."""

    facilities: int = Field(20, ge=1, le=5000, description="the number of facilities")
    kind: Literal["uniform", "structured"] = Field("uniform", description="like the instances tai..a, or tai..b")

    def generate(self, rng: np.random.Generator) -> dict[str, Any]:
        size = self.facilities
        if self.kind == "uniform":
            flows, distances = (half + half.T for half in np.triu(rng.integers(100, size=(2, size, size)), 1))
        else:
            centres = rng.uniform(0, 1500, (1 + size // 8, 2))
            points = rng.normal(centres[rng.integers(len(centres), size=size)], 60)
            distances = np.rint(np.linalg.norm(points[:, None] - points, axis=2))
            flows = np.floor(10 ** rng.uniform(-5, 4, (size, size))) * (1 - np.eye(size))
        return {"flows": flows, "distances": distances}
