"""The problem's data, and the makespan of an order."""

from functools import cached_property
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from workbench.problems.classic.flow_shop.makespan import finishes, neh
from workbench.problems.classic.orders import TABLE, Ordering


class FlowShopData(Ordering):
    times: Annotated[np.ndarray, TABLE] = Field(description="a row for each machine, with a column for each job")

    @model_validator(mode="after")
    def _takes_time(self) -> Self:
        if len(wrong := np.argwhere(self.times < 0)):
            raise ValueError(f"times: row {wrong[0][0] + 1}, column {wrong[0][1] + 1} is negative")
        return self

    @cached_property
    def by_job(self) -> np.ndarray:
        """As whole numbers where they are, which are quicker."""
        is_whole = not (self.times % 1).any() and self.times.sum() < 2**53
        return np.ascontiguousarray(self.times.T, dtype=np.int64 if is_whole else float)

    @property
    def size(self) -> int:
        return self.times.shape[1]

    @cached_property
    def neh_order(self) -> np.ndarray:
        return neh(self.by_job)

    def cost_of(self, order: np.ndarray) -> float:
        return float(finishes(self.by_job, order)[-1, -1])

    def lower_bound(self) -> float:
        """Taillard's (1993): the longest job, or a machine's work with the least wait before it and after it."""
        until = np.cumsum(self.times, axis=0)
        before, after = (until - self.times).min(axis=1), (until[-1] - until).min(axis=1)
        return float(max(until[-1].max(), (before + self.times.sum(axis=1) + after).max()))

    def features(self) -> dict[str, float]:
        return {"jobs": self.size, "machines": len(self.times)}
