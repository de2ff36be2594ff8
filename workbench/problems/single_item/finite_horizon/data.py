"""The problem's data, and what a policy costs."""

import math
from functools import cached_property
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from workbench.core.errors import InputError
from workbench.core.model.constraints import is_within_limits
from workbench.core.model.problem import Problem, Solution
from workbench.problems.fields import Amount, Amounts, OneOrEach, SignedAmount, Unmet, Whole, each_period
from workbench.problems.single_item.demand import WholeDemand
from workbench.problems.single_item.finite_horizon.break_even import break_even_price
from workbench.problems.single_item.finite_horizon.evaluation import Priced, price
from workbench.problems.single_item.finite_horizon.model import Model, Stage, highest_useful_level
from workbench.problems.single_item.finite_horizon.policy import bands_of, is_allowed
from workbench.problems.single_item.finite_horizon.recursion import Table, decide

Share = Annotated[float, Field(ge=0, le=1, strict=True)]

SMALL_CAPACITY = 1_000  # up to this, the tables cover every stock that fits


class FiniteHorizonData(Problem):
    periods: Whole = Field(ge=1, le=2_000, description="the horizon N")
    demand: Annotated[WholeDemand | list[WholeDemand], OneOrEach] = Field(description="by period, in whole units")
    order_cost: Amounts = Field(0.0, description="by period: per order")
    unit_cost: Amounts = Field(0.0, description="by period: per unit ordered")
    price: Amounts = Field(0.0, description="by period: per unit sold, received at the period's end")
    holding_cost: Amounts = Field(description="by period: per unit left after demand")
    shortage_cost: Amounts = Field(description="by period: per unit short after demand")
    deterioration: Annotated[Share | list[Share], OneOrEach] = Field(
        0.0, description="by period: the share of what is left that perishes"
    )
    return_price: Annotated[Amount | list[Amount] | None, OneOrEach] = Field(
        None, description="by period: per unit sent back; without it there are no returns"
    )
    discount: float = Field(1, gt=0, le=1, strict=True, description="what money is worth one period later")
    capacity: Whole | None = Field(None, ge=0, le=10**15, description="the most stock after ordering")
    unmet: Unmet = Field("backorder", description="whether a customer who finds no stock waits")
    initial_stock: Whole = Field(0, ge=-(10**15), le=10**15, description="negative for backorders")
    salvage_value: SignedAmount = Field(0, description="per unit left at the end; negative for a disposal cost")
    final_unit_cost: Amount = Field(0, description="per unit still backordered at the end")
    final_order_cost: Amount = Field(0, description="once, if anything is still backordered at the end")
    rounding: Literal["split", "floor"] = Field(
        "split", description="of deteriorated stock: between its two neighbours, keeping the mean, or down"
    )
    break_even: Literal["all"] | Whole | None = Field(
        None, description="also find the break-even price of this period (from 1), or one price for all"
    )

    @model_validator(mode="after")
    def _has_a_minimum(self) -> Self:
        if self.initial_stock < 0 and self.unmet == "lost":
            raise ValueError(f"initial_stock is {self.initial_stock}, but with lost sales there are no backorders")
        if self.capacity is not None and self.initial_stock > self.capacity:
            raise ValueError(f"initial_stock ({self.initial_stock}) exceeds capacity ({self.capacity})")
        if isinstance(self.break_even, int):
            self._index(self.break_even, "break_even")
        for period, stage in enumerate(self.model.stages, start=1):
            if (stage.return_price or 0) > stage.unit_cost:
                raise ValueError(
                    f"in period {period} return_price ({stage.return_price:g}) exceeds unit_cost "
                    f"({stage.unit_cost:g}), so buying and returning would pay without limit"
                )
        if self.capacity is None:
            highest_useful_level(self.model)
        return self

    def _index(self, period: int, name: str = "period") -> int:
        if not 1 <= period <= self.periods:
            raise InputError(f"{name}: there is no period {period}; they run from 1 to {self.periods}")
        return period - 1

    @cached_property
    def model(self) -> Model:
        columns = [each_period(name, getattr(self, name), self.periods) for name in Stage._fields]
        stages = tuple(Stage(demand.table(), *rest) for demand, *rest in zip(*columns, strict=True))
        final = self.salvage_value, self.final_unit_cost, self.final_order_cost
        return Model(stages, self.discount, self.capacity, self.unmet == "lost", self.rounding == "floor", *final)

    @property
    def stock_range(self) -> tuple[int, int]:
        """Stocks that the tables must cover, besides those that follow from the decisions."""
        return self.initial_stock, max(self.initial_stock, min(self.capacity or 0, SMALL_CAPACITY))

    @cached_property
    def tables(self) -> list[Table]:
        """The optimal `levels` and `values` at the `stocks` of each period."""
        return decide(self.model, *self.stock_range)

    def value(self, period: int, stock: int) -> float:
        """f(period, stock) under the optimal policy; periods count from 1."""
        table = self._table_with(period, stock)
        return float(table.values[stock - table.lowest])

    def decision(self, period: int, stock: int) -> int:
        """The best level to order up to, or return down to; `stock` itself where it is best to do nothing."""
        table = self._table_with(period, stock)
        return int(table.levels[stock - table.lowest])

    def _table_with(self, period: int, stock: int) -> Table:
        if (stock < 0 and self.unmet == "lost") or (self.capacity is not None and stock > self.capacity):
            raise InputError(f"stock: {stock} is {'negative, with lost sales' if stock < 0 else 'above the capacity'}")
        table = self.tables[self._index(period)]
        is_inside = 0 <= stock - table.lowest < len(table.values)
        return table if is_inside else decide(self.model, stock, stock)[period - 1]

    @property
    def most_stock(self) -> int:
        return max(self.initial_stock, 0) if self.capacity is None else self.capacity

    def break_even_price(self, period: int | None = None) -> float | None:
        """The price, in one period or all, above which f(1, x) < 0 for x = 0..`most_stock`. None if there is none."""
        return break_even_price(self.model, None if period is None else self._index(period), self.most_stock)

    @cached_property
    def asked_break_even(self) -> float | None:
        if self.break_even is None:
            return None
        return self.break_even_price(None if self.break_even == "all" else self.break_even)

    def priced(self, solution: Solution) -> Priced:
        return price(self.model, bands_of(solution, self.periods), self.initial_stock)

    def feasible(self, solution: Solution) -> bool:
        return is_allowed(self.model, bands_of(solution, self.periods))

    def objective(self, solution: Solution) -> float:
        return self.priced(solution).cost if is_within_limits(self, solution) else math.inf

    def metrics(self, solution: Solution) -> dict[str, float]:
        orders, _, stock, service, served = np.array(self.priced(solution).periods).sum(axis=0).tolist()
        asked = sum(stage.demand.mean for stage in self.model.stages)
        metrics = {
            "service_level": min(service / self.periods, 1.0),
            "fill_rate": min(served / asked, 1.0) if asked else 1.0,
            "mean_stock": stock / self.periods,
            "orders": orders,
            "periods_not_of_ss_form": sum(map(bool, solution.get("order_bands") or [])),
        }
        return metrics | ({} if self.asked_break_even is None else {"break_even_price": self.asked_break_even})
