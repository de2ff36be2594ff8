"""The registered problem: its data, joined to all that can be done with it."""

from collections.abc import Sequence
from functools import partial
from typing import Any, ClassVar

import numpy as np

from workbench.core.model.constraints import is_within_limits
from workbench.core.model.ordering import Need
from workbench.core.model.presentation import Drawing
from workbench.core.model.problem import Solution
from workbench.core.model.simulation import Horizon, Past, Simulated
from workbench.core.plugins.registry import register
from workbench.problems.single_item.fill_rate import simulator
from workbench.problems.single_item.fill_rate.data import FillRateData
from workbench.problems.single_item.rows import FillRateRow


@register("fill-rate")
class FillRate(FillRateData):
    """Every R periods, order up to S. Find the least S that meets a target fill rate.

    The fill rate is the mean share of a cycle's demand that is served from stock, or else the share of all units.
    """

    citation: ClassVar[str] = r"""@article{guijarro2012,
  author = {Guijarro, E. and Card{\'o}s, M. and Babiloni, E.},
  title = {On the exact calculation of the fill rate in a periodic review inventory policy under discrete
    demand patterns},
  journal = {European Journal of Operational Research}, year = {2012}
}"""
    table_row = FillRateRow
    assumptions = (
        "Periods have independent demands of one distribution, and the lead time is fixed.",
        "With measure = cycle the fill rate is the mean share served in a cycle, which is not the share of all units.",
    )

    def simulate(self, solution: Solution, horizon: Horizon, rng: np.random.Generator) -> Simulated:
        return simulator.simulate(self, int(solution["order_up_to"]), horizon, rng)

    def replay(self, solution: Solution, past: Past) -> Simulated:
        return simulator.replay(self, int(solution["order_up_to"]), past)

    def promise(self) -> str:
        if self.measure == "units":
            return "The fill rate is the share of all units that is served from stock."
        return (
            "The fill rate is the mean share served in a cycle, so fewer of all units are served, above all of lumpy "
            "items. For a target in units, give -p measure=units."
        )

    def plan(self, solution: Solution) -> list[dict[str, Any]]:
        return [solution | self.metrics(solution) | {"target": self.target}]

    def summary(self, solution: Solution) -> list[str]:
        level = solution["order_up_to"]
        every = "Every period" if self.review_period == 1 else f"Every {self.review_period} periods"
        verdict = "meets" if is_within_limits(self, solution) else "misses"
        sentences = [
            f"{every}, order up to {level}. The exact fill rate is {self.fill_rate(level):.2%}, "
            f"which {verdict} the target of {100 * self.target:.6g}%."
        ]
        if level > 1 and verdict == "meets":
            sentences.append(f"One unit less gives {self.fill_rate(level - 1):.2%}.")
        return [*sentences, self.promise()]

    def order_now(self, solution: Solution, positions: Sequence[float]) -> list[Need]:
        return [Need(solution["order_up_to"] - positions[0], self.lead_time, self.review_period)]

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
