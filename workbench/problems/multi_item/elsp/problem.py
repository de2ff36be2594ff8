"""The problem's data, and what a schedule costs.

    C(T, k) = Σ a_i/(k_i T) + h_i d_i (1 − ρ_i) k_i T/2,    ρ = d/p

Item i runs in the periods o_i, o_i + k_i, ..., and in every period the runs s_i + ρ_i k_i T must fit in T.
"""

import math
from functools import cached_property, partial
from typing import Annotated, Any, ClassVar, Self

import numpy as np
from pydantic import ConfigDict, Field, model_validator

from workbench.core import columns as c
from workbench.core.model.declaration import Declaration
from workbench.core.model.presentation import Drawing
from workbench.core.model.problem import Problem, Solution
from workbench.core.plugins.registry import register
from workbench.problems.multi_item.elsp.drawing import gantt
from workbench.problems.multi_item.elsp.search import ElspSearch, Machine, start_search
from workbench.problems.multi_item.fields import Amount, PositiveAmount


class Product(Declaration):
    model_config = ConfigDict(coerce_numbers_to_str=True)

    item: Annotated[str | None, c.ITEM] = Field(None, description="a name or code")
    demand: Annotated[PositiveAmount, c.PER_TIME, c.DEMAND] = Field(description="per time unit")
    production_rate: Annotated[PositiveAmount, c.PER_TIME, c.PRODUCTION_RATE] = Field(description="per time unit")
    setup_cost: Annotated[Amount, c.ORDER_COST] = Field(description="per run")
    setup_time: Annotated[Amount, c.TIME, c.SETUP_TIME] = Field(0, description="per run")
    holding_cost: Annotated[PositiveAmount, c.PER_TIME, c.HOLDING_COST] = Field(description="per unit and time unit")


@register("elsp")
class Elsp(Problem):
    """Economic lot scheduling: one machine makes item i every k_i basic periods, with k_i a power of two."""

    citation: ClassVar[str] = """@article{bomberger1966,
  author = {Bomberger, E. E.}, title = {A dynamic programming approach to a lot size scheduling problem},
  journal = {Management Science}, volume = {12}, number = {11}, pages = {778--784}, year = {1966}
}"""
    items: list[Product] = Field(min_length=1, max_length=1000, description="one entry, or table row, per item")
    max_multiple: int = Field(64, ge=1, le=1024, description="the largest k that is searched")

    @model_validator(mode="after")
    def _has_a_minimum(self) -> Self:
        if (load := sum(item.demand / item.production_rate for item in self.items)) >= 1:
            raise ValueError(f"production alone takes {load:.1%} of the machine's time; it must be under 100%")
        if not any(item.setup_cost or item.setup_time for item in self.items):
            raise ValueError(
                "with no setup_cost and no setup_time there is no minimum: shorter runs are always cheaper"
            )
        return self

    @cached_property
    def machine(self) -> Machine:
        rows = [(i.demand, i.production_rate, i.setup_cost, i.setup_time, i.holding_cost) for i in self.items]
        demand, rate, cost, time, holding = np.array(rows, dtype=float).T.copy()
        return Machine(cost, holding * demand * (1 - demand / rate), time, demand / rate)

    @cached_property
    def names(self) -> list[str]:
        return [item.item or str(number) for number, item in enumerate(self.items, start=1)]

    def objective(self, solution: Solution) -> float:
        return float(self._costs(solution["base_cycle"] * np.array(solution["multiples"])).sum())

    def _costs(self, cycles: np.ndarray) -> np.ndarray:
        return self.machine.setup_cost / cycles + self.machine.holding * cycles / 2

    def run_times(self, solution: Solution) -> np.ndarray:
        """Periods by items, setups included, for one repeat of the schedule."""
        multiples, offsets = np.array(solution["multiples"]), np.array(solution["offsets"])
        runs = np.arange(multiples.max())[:, None] % multiples == offsets
        return runs * (self.machine.setup_time + self.machine.load * multiples * solution["base_cycle"])

    def feasible(self, solution: Solution) -> bool:
        pairs = zip(solution["multiples"], solution["offsets"], strict=True)
        if not all(k >= 1 and math.log2(k) % 1 == 0 and offset in range(int(k)) for k, offset in pairs):
            return False
        return bool(0 < self.run_times(solution).sum(axis=1).max() <= solution["base_cycle"] * (1 + 1e-9))

    def lower_bound(self) -> float:
        """Each item alone on the machine, at its best cycle that leaves time for the setup."""
        cost, holding, time, load = self.machine
        return float(self._costs(np.maximum(np.sqrt(2 * cost / holding), time / (1 - load)).clip(min=1e-300)).sum())

    def metrics(self, solution: Solution) -> dict[str, float]:
        return {"utilisation": float(self.run_times(solution).sum(axis=1).mean() / solution["base_cycle"])}

    def features(self) -> dict[str, float]:
        return {"items": len(self.items), "load": float(self.machine.load.sum())}

    def search(self, settings: Any, slots: int, rng: np.random.Generator) -> ElspSearch:
        return start_search(self.machine, self.max_multiple, slots)

    def plan(self, solution: Solution) -> list[dict[str, Any]]:
        cycles = solution["base_cycle"] * np.array(solution["multiples"])
        columns = {
            "item": self.names,
            "multiple": solution["multiples"],
            "offset": solution["offsets"],
            "cycle": map(c.Duration, cycles),
            "lot_size": [item.demand * cycle for item, cycle in zip(self.items, cycles.tolist(), strict=True)],
            "run_time": map(c.Duration, self.run_times(solution).max(axis=0)),
            "cost": self._costs(cycles).tolist(),
        }
        return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]

    def summary(self, solution: Solution) -> list[str]:
        cycle, busiest = solution["base_cycle"], self.run_times(solution).sum(axis=1).max()
        return [
            f"The basic period is {cycle:.6g} time units, and the schedule repeats after {max(solution['multiples'])}. "
            f"The machine is busy {self.metrics(solution)['utilisation']:.1%} of the time, and {busiest / cycle:.1%} "
            "of its busiest period."
        ]

    def drawings(self, solution: Solution) -> list[Drawing]:
        draw = partial(gantt, names=self.names, runs=self.run_times(solution), solution=solution)
        return [Drawing("Schedule of the machine", draw, wide=True)]
