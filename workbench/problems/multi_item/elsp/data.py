"""The problem's data."""

from functools import cached_property
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import ConfigDict, Field, model_validator

from workbench.core import columns as c
from workbench.core.model.declaration import Declaration
from workbench.core.model.problem import Problem
from workbench.problems.multi_item.elsp.machine import Bound, Machine, capacity_bound
from workbench.problems.multi_item.fields import Amount, PositiveAmount

MOST_VARYING = 200  # items; timing a sequence takes cubic time


class Product(Declaration):
    model_config = ConfigDict(coerce_numbers_to_str=True)

    item: Annotated[str | None, c.ITEM] = Field(None, description="a name or code")
    demand: Annotated[PositiveAmount, c.PER_TIME, c.DEMAND] = Field(description="per time unit")
    production_rate: Annotated[PositiveAmount, c.PER_TIME, c.PRODUCTION_RATE] = Field(description="per time unit")
    setup_cost: Annotated[Amount, c.ORDER_COST] = Field(description="per run")
    setup_time: Annotated[Amount, c.TIME, c.SETUP_TIME] = Field(0, description="per run")
    holding_cost: Annotated[PositiveAmount, c.PER_TIME, c.HOLDING_COST] = Field(description="per unit and time unit")


class ElspData(Problem):
    items: list[Product] = Field(min_length=1, max_length=1000, description="one entry, or table row, per item")
    max_multiple: int = Field(
        64, ge=1, le=1024, description="the largest k that is searched; with varying lots, the most runs of an item"
    )
    lots: Annotated[Literal["equal", "varying"], c.Option()] = Field(
        "equal", description="equal, in basic periods; or varying, in any sequence"
    )

    @model_validator(mode="after")
    def _has_a_minimum(self) -> Self:
        if (load := sum(item.demand / item.production_rate for item in self.items)) >= 1:
            raise ValueError(f"production alone takes {load:.1%} of the machine's time; it must be under 100%")
        if not any(item.setup_cost or item.setup_time for item in self.items):
            raise ValueError(
                "with no setup_cost and no setup_time there is no minimum: shorter runs are always cheaper"
            )
        if self.lots == "varying" and len(self.items) > MOST_VARYING:
            raise ValueError(f"varying lots take at most {MOST_VARYING} items, not {len(self.items)}; use lots=equal")
        return self

    @cached_property
    def machine(self) -> Machine:
        rows = [(i.demand, i.production_rate, i.setup_cost, i.setup_time, i.holding_cost) for i in self.items]
        demand, rate, cost, time, holding = np.array(rows, dtype=float).T.copy()
        return Machine(cost, holding * demand * (1 - demand / rate), time, demand / rate)

    @cached_property
    def bound(self) -> Bound:
        return capacity_bound(self.machine)

    @cached_property
    def names(self) -> list[str]:
        return [item.item or str(number) for number, item in enumerate(self.items, start=1)]
