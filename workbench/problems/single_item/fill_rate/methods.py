"""The methods: each takes the least S at which its own estimate reaches the target."""

from typing import ClassVar

from workbench.core.plugins.registry import register
from workbench.core.run.algorithm import Algorithm, Outcome
from workbench.core.run.run import Run
from workbench.problems.single_item.fill_rate import estimates
from workbench.problems.single_item.fill_rate.data import FillRateData
from workbench.problems.single_item.fill_rate.estimates import Estimate, least_level
from workbench.problems.single_item.fill_rate.lost_sales import least_lost_sales_level


class ByEstimate(Algorithm):
    stochastic = False
    estimate: ClassVar[Estimate]
    exact_for: ClassVar[str | None] = None
    """The measure in which it is exact, with backorders."""

    def solve(self, problem: FillRateData, run: Run) -> Outcome:
        level = least_level(type(self).estimate, problem.system, problem.target)
        return Outcome(
            {"order_up_to": level}, optimal=(problem.unmet, problem.measure) == ("backorder", self.exact_for)
        )


class ByChain(Algorithm):
    stochastic = False
    is_exact: ClassVar[bool]

    def obstacle(self, problem: FillRateData) -> str | None:
        return problem.lost_sales_obstacle()

    def solve(self, problem: FillRateData, run: Run) -> Outcome:
        level = least_lost_sales_level(problem.system, problem.target, self.is_exact)
        is_own = problem.unmet == "lost" and self.is_exact == (problem.measure == "cycle")
        return Outcome({"order_up_to": level}, optimal=is_own)


@register("exact", problem="fill-rate")
class Exact(Algorithm):
    """The exact method for backorders or for lost sales, whichever the instance has, in its measure."""

    stochastic = False
    preference = 100

    def solve(self, problem: FillRateData, run: Run) -> Outcome:
        by_cycle = problem.measure == "cycle"
        if problem.unmet == "lost":
            level = least_lost_sales_level(problem.system, problem.target, exact=by_cycle)
        else:
            estimate = estimates.exact_backorder if by_cycle else estimates.hadley_whitin
            level = least_level(estimate, problem.system, problem.target)
        return Outcome({"order_up_to": level}, optimal=True)


@register("exact-backorder", problem="fill-rate")
class ExactBackorder(ByEstimate):
    """The expected share of a cycle's demand that is served from stock, with backorders."""

    estimate = estimates.exact_backorder
    exact_for = "cycle"


@register("exact-lost-sales", problem="fill-rate")
class ExactLostSales(ByChain):
    """The expected share of a cycle's demand that is served from stock, with lost sales."""

    is_exact = True


@register("approximate-lost-sales", problem="fill-rate")
class ApproximateLostSales(ByChain):
    """One less the expected sales lost in a cycle over its expected demand."""

    is_exact = False


@register("traditional", problem="fill-rate")
class Traditional(ByEstimate):
    """One less the expected backorders at the end of a cycle over its expected demand."""

    estimate = estimates.traditional


@register("hadley-whitin", problem="fill-rate")
class HadleyWhitin(ByEstimate):
    """The traditional estimate, without the backorders that the cycle starts with."""

    estimate = estimates.hadley_whitin
    exact_for = "units"


@register("teunter", problem="fill-rate")
class Teunter(HadleyWhitin):
    """The fall in expected stock over a cycle. Algebraically hadley-whitin, of which it is an alias."""


@register("silver-bischak", problem="fill-rate")
class SilverBischak(HadleyWhitin):
    """Algebraically hadley-whitin, of which it is an alias."""


@register("approximate-backorder", problem="fill-rate")
class ApproximateBackorder(HadleyWhitin):
    """Expected shortage given the stock that a cycle starts with. Algebraically hadley-whitin, its alias."""


@register("silver-1970", problem="fill-rate")
class Silver(ByEstimate):
    """The traditional estimate, with a cycle's shortage capped at its mean demand."""

    estimate = estimates.silver


@register("johnson", problem="fill-rate")
class Johnson(ByEstimate):
    """Counts the shortage of a cycle's last period alone: meant for a review period of 1, too low otherwise."""

    estimate = estimates.johnson
