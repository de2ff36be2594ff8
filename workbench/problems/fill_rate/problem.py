"""The problem's data, and the exact fill rate of a level."""

from functools import cached_property, partial
from typing import Any, Self

import numpy as np
from pydantic import Field, field_validator, model_validator

from workbench.core.problem import Drawing, Problem, Solution
from workbench.core.registry import register
from workbench.core.simulation import Horizon, Simulated
from workbench.problems.demand import Demand
from workbench.problems.fields import Unmet, Whole
from workbench.problems.fill_rate import simulator
from workbench.problems.fill_rate.estimates import TIE, System, exact_backorder, rate_at
from workbench.problems.fill_rate.lost_sales import lost_sales_rates
from workbench.problems.rows import FillRateRow

LONGEST_INTERVAL = 1e12  # stands for the interval between demands where there are none


@register("fill-rate")
class FillRate(Problem):
    """Every R periods, order up to S. Find the least S that meets a target fill rate.

    The fill rate is the expected share of a cycle's demand that is served from stock, given that there is demand.
    """

    table_row = FillRateRow
    assumptions = (
        "Periods have independent demands of one distribution, and the lead time is fixed.",
        "The fill rate is the mean share served in a cycle with demand, which is not the share of all units.",
    )

    demand: Demand = Field(description="per period")
    review_period: Whole = Field(1, ge=1, le=100_000, description="whole periods between orders")
    lead_time: Whole = Field(0, ge=0, le=100_000, description="whole periods from an order to its arrival")
    target: float = Field(gt=0, lt=1, strict=True, description="the fill rate to reach, such as 0.95")
    unmet: Unmet = Field("backorder", description="whether a customer who finds no stock waits")

    @field_validator("target", mode="before")
    @classmethod
    def _can_be_reached(cls, target: Any) -> Any:
        if type(target) in (int, float) and target == 1:
            raise ValueError("no finite stock guarantees a fill rate of 1; give a target below 1, such as 0.99")
        return target

    @model_validator(mode="after")
    def _has_a_model(self) -> Self:
        if self.unmet == "lost" and (reason := self.lost_sales_obstacle()):
            raise ValueError(reason)
        return self

    def lost_sales_obstacle(self) -> str | None:
        if self.lead_time >= self.review_period:
            return (
                f"the lost-sales model needs lead_time ({self.lead_time}) below review_period ({self.review_period}), "
                "so that at most one order is outstanding"
            )
        if not self.demand.is_whole:
            return f"the lost-sales model needs demand in whole units, which {self.demand.distribution} is not"
        return None

    @cached_property
    def system(self) -> System:
        return System(self.demand.key, self.review_period, self.lead_time)

    def fill_rate(self, level: int) -> float:
        """The exact rate at this order-up-to level."""
        if self.unmet == "lost":
            return lost_sales_rates(self.system, level).exact
        return rate_at(exact_backorder, self.system, level)

    def objective(self, solution: Solution) -> float:
        return solution["order_up_to"]

    def feasible(self, solution: Solution) -> bool:
        level = solution["order_up_to"]
        return level >= 1 and level % 1 == 0 and self.fill_rate(int(level)) >= self.target - TIE

    def metrics(self, solution: Solution) -> dict[str, float]:
        return {"fill_rate": self.fill_rate(max(int(solution["order_up_to"]), 0))}

    def features(self) -> dict[str, float]:
        period = self.demand.over()
        busy = period.chance_of_demand if self.demand.is_whole or not period.mean else 1.0
        variation = busy * (1 + (period.sd / period.mean) ** 2) - 1 if period.mean else 0.0
        return {
            "cv2_of_nonzero_demand": max(round(variation, 12), 0.0),
            "mean_demand_over_review_and_lead": period.mean * (self.review_period + self.lead_time),
            "chance_of_no_demand_in_a_cycle": max(1 - busy, 0.0) ** self.review_period,
            "mean_interval_between_demands": 1 / max(busy, 1 / LONGEST_INTERVAL),
            "target": self.target,
        }

    def simulate(self, solution: Solution, horizon: Horizon, rng: np.random.Generator) -> Simulated:
        return simulator.simulate(self, int(solution["order_up_to"]), horizon, rng)

    def plan(self, solution: Solution) -> list[dict[str, Any]]:
        return [solution | self.metrics(solution) | {"target": self.target}]

    def summary(self, solution: Solution) -> list[str]:
        level = solution["order_up_to"]
        every = "Every period" if self.review_period == 1 else f"Every {self.review_period} periods"
        verdict = "meets" if self.feasible(solution) else "misses"
        sentences = [
            f"{every}, order up to {level}. The exact fill rate is {self.fill_rate(level):.2%}, "
            f"which {verdict} the target of {100 * self.target:.6g}%."
        ]
        if level > 1 and verdict == "meets":
            sentences.append(f"One unit less gives {self.fill_rate(level - 1):.2%}.")
        return sentences

    def drawings(self, solution: Solution) -> list[Drawing]:
        return [Drawing("Fill rate against the order-up-to level", partial(self._draw_rates, solution["order_up_to"]))]

    def _draw_rates(self, level: int, ax: Any) -> None:
        levels = np.unique(np.linspace(level // 2, max(1.5 * level, level + 4), 40).astype(int)).tolist()
        ax.plot(levels, [self.fill_rate(other) for other in levels], label="exact")
        ax.axhline(self.target, color="grey", linestyle="--", label="target")
        ax.plot(level, self.fill_rate(level), "ko", label="the policy")
        ax.set(xlabel="Order-up-to level (units)", ylabel="Fill rate")
        ax.locator_params(axis="x", integer=True)
        ax.legend(loc="lower right")
