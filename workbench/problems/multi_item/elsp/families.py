"""Random instances."""

from typing import Any

import numpy as np
from pydantic import Field

from workbench.core.model.problem import Family
from workbench.core.plugins.registry import register


@register("loaded", problem="elsp")
class Loaded(Family):
    """Items with about the spread of Bomberger's, in days, on a machine with a given load."""

    items: int = Field(10, ge=1, le=1000, description="the number of items")
    load: float = Field(0.8, gt=0, lt=1, description="the share of the time that production alone takes")

    def generate(self, rng: np.random.Generator) -> dict[str, Any]:
        def log_uniform(low: float, high: float) -> np.ndarray:
            return low * (high / low) ** rng.random(self.items)

        shares, rates = log_uniform(1, 25), log_uniform(1_000, 30_000)
        columns = {
            "demand": rates * self.load * shares / shares.sum(),
            "production_rate": rates,
            "setup_cost": log_uniform(5, 300),
            "setup_time": log_uniform(0.125, 1),
            "holding_cost": log_uniform(3e-6, 3e-3),
        }
        rows = np.column_stack(list(columns.values())).tolist()
        return {"items": [dict(zip(columns, row, strict=True)) for row in rows]}
