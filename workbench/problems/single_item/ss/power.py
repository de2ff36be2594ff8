"""The revised power approximation of Ehrhardt and Mosier (1984)."""

import math
from statistics import NormalDist
from typing import Annotated

from pydantic import Field

from workbench.core.model.declaration import Tune
from workbench.core.plugins.registry import register
from workbench.core.run.algorithm import Algorithm, Outcome
from workbench.core.run.run import Run
from workbench.problems.single_item.ss.cost import policy
from workbench.problems.single_item.ss.data import SsData


@register("power-approximation", problem="ss")
class PowerApproximation(Algorithm):
    """Ehrhardt and Mosier's regression formulas, from the mean and standard deviation of demand alone."""

    stochastic = False
    citation = """@article{ehrhardt1984,
  author = {Ehrhardt, R. and Mosier, C.},
  title = {A revision of the power approximation for computing {(s, S)} policies},
  journal = {Management Science}, volume = {30}, number = {5}, pages = {618--622}, year = {1984}
}"""

    quantity_factor: Annotated[float, Tune(0.8, 2.0)] = Field(1.30, gt=0, le=100, description="multiplies Q")
    demand_power: Annotated[float, Tune(0.35, 0.65)] = Field(0.494, ge=0, le=1, description="of μ in Q")
    cost_power: Annotated[float, Tune(0.35, 0.65)] = Field(0.506, gt=0, le=1, description="of K/h in Q")
    variance_power: Annotated[float, Tune(0.0, 0.3)] = Field(0.116, ge=0, le=1, description="of 1 + σ_L²/μ² in Q")
    mean_factor: Annotated[float, Tune(0.9, 1.05)] = Field(0.973, ge=0, le=10, description="of μ_L in s")
    inverse_factor: Annotated[float, Tune(0.0, 0.4)] = Field(0.183, ge=0, le=100, description="of σ_L/z in s")
    safety_factor: Annotated[float, Tune(0.0, 2.0)] = Field(1.063, ge=-100, le=100, description="of σ_L in s")
    linear_factor: Annotated[float, Tune(1.0, 3.5)] = Field(2.192, ge=0, le=100, description="of −σ_L z in s")
    cap_below: Annotated[float, Tune(0.5, 3.0)] = Field(
        1.5, ge=0, description="where Q/μ is at most this, s and S are capped at the newsvendor level"
    )

    def solve(self, problem: SsData, run: Run) -> Outcome:
        period, h, p = problem.demand.table(), problem.holding_cost, problem.shortage_cost
        if period.top == 0:
            return Outcome(policy(-1, 0))
        mean, spread = period.mean * (problem.lead_time + 1), period.sd * math.sqrt(problem.lead_time + 1)
        quantity = (
            self.quantity_factor
            * period.mean**self.demand_power
            * (problem.order_cost / h) ** self.cost_power
            * math.hypot(1, spread / period.mean) ** (2 * self.variance_power)
        )
        s = self.mean_factor * mean
        if spread:
            z = math.sqrt(quantity * h / (p * spread))
            # With no order cost z is 0 and s is infinite, which leaves the cap.
            s += spread * (self.inverse_factor / z + self.safety_factor - self.linear_factor * z) if z else math.inf
        up_to = s + quantity
        if quantity / period.mean <= self.cap_below:
            cap = mean + spread * NormalDist().inv_cdf(min(max(p / (p + h), 1e-16), 1 - 1e-16))
            s, up_to = min(s, cap), min(up_to, cap)
        up_to = math.floor(up_to + 0.5)
        return Outcome(policy(min(math.floor(s + 0.5), up_to - 1), up_to))
