"""The single-item solvers against stockpyl's, in one run. Exits with 1 if a target or an answer is missed.

Our times cover `load` and `solve` with empty caches. Imports and compilation are left out on both sides.
"""

import statistics
import sys
import time
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from stockpyl import eoq, finite_horizon, newsvendor, rq, ss, wagner_whitin
from stockpyl.demand_source import DemandSource

import workbench as wb
from workbench.problems.single_item.demand.cache import forget_all

VEINOTT_WAGNER = (21, 22, 23, 24, 51, 52, 55, 59, 61, 63, 64)
TARGET_RATIO = 300
MOST_SECONDS = 10
COSTS = {"order_cost": 64, "holding_cost": 1, "shortage_cost": 9}


class Race(NamedTuple):
    title: str
    ours: Callable[[], float]
    theirs: Callable[[], float]
    tolerance: float = 1e-6  # on the relative difference in cost


def poisson(mean: float) -> dict[str, Any]:
    return {"distribution": "poisson", "mean": mean}


def cost(problem: str, **fields: Any) -> float:
    forget_all()
    return wb.solve(wb.load(problem, **fields)).objective


def timed(work: Callable[[], float]) -> tuple[float, float]:
    """The median time of up to 1,000 runs within half a second, and the answer."""
    times: list[float] = []
    while len(times) < 1000 and sum(times) < 0.5:
        start = time.perf_counter()
        answer = work()
        times.append(time.perf_counter() - start)
    return statistics.median(times), answer


def races() -> list[Race]:
    weeks = np.random.default_rng(1).integers(20, 200, 156).tolist()
    source = DemandSource(type="P", mean=20)
    return [
        Race(
            "ss, 11 Veinott-Wagner cases",
            lambda: sum(cost("ss", demand=poisson(mean), **COSTS) for mean in VEINOTT_WAGNER),
            lambda: sum(ss.s_s_discrete_exact(1, 9, 64, True, mean)[2] for mean in VEINOTT_WAGNER),
        ),
        Race(
            "rq, Poisson mean 20",
            lambda: cost("rq", demand=poisson(20), lead_time=2, **COSTS),
            lambda: rq.r_q_poisson_exact(1, 9, 64, 20, 2)[2],
        ),
        Race(
            "finite-horizon, 12 periods",
            lambda: cost("finite-horizon", periods=12, demand=poisson(20), unit_cost=2, final_unit_cost=2, **COSTS),
            lambda: finite_horizon.finite_horizon_dp(12, 1, 9, 0, 2, 2, 64, demand_source=source)[2],
            0.01,  # stockpyl cuts the demand's tails, and prices a period with the normal loss function
        ),
        Race(
            "lot-sizing, 156 periods",
            lambda: cost("lot-sizing", demand=weeks, order_cost=500, holding_cost=2),
            lambda: wagner_whitin.wagner_whitin(len(weeks), 2, 500, weeks)[1],
        ),
        Race(
            "newsvendor, normal",
            lambda: cost(
                "newsvendor", demand={"distribution": "normal", "mean": 100, "sd": 30}, holding_cost=1, shortage_cost=3
            ),
            lambda: newsvendor.newsvendor_normal(1, 3, 100, 30)[1],
        ),
        Race(
            "eoq, planned shortages",
            lambda: cost("eoq", demand=8000, **COSTS),
            lambda: eoq.economic_order_quantity_with_backorders(64, 1, 9, 8000)[2],
        ),
    ]


def main() -> int:
    ss.s_s_discrete_exact(1, 9, 64, True, 2)
    misses, ratios = [], []
    print(f"{'':30}{'ours, ms':>10}{'stockpyl, ms':>14}{'ratio':>10}{'cost difference':>17}")
    for race in races():
        race.ours()
        (ours, our_cost), (theirs, their_cost) = timed(race.ours), timed(race.theirs)
        ratios.append(theirs / ours)
        difference = abs(our_cost / their_cost - 1)
        print(f"{race.title:30}{1e3 * ours:10.3f}{1e3 * theirs:14.3f}{ratios[-1]:10.4g}{difference:17.1e}")
        misses += [f"{race.title}: the costs are {our_cost} and {their_cost}"] * int(difference > race.tolerance)
    misses += [f"ss is under {TARGET_RATIO} times as fast as stockpyl"] * (ratios[0] < TARGET_RATIO)
    for order_cost in (64, 1_000_000):
        fields = COSTS | {"demand": poisson(10_000), "lead_time": 8, "order_cost": order_cost}
        seconds, _ = timed(lambda fields=fields: cost("ss", **fields))
        print(f"ss, mean 10,000, lead time 8, order cost {order_cost:,}: {seconds:.3f} s")
        misses += [f"a mean of 10,000 takes over {MOST_SECONDS} s"] * (seconds > MOST_SECONDS)
    print("\n".join(f"MISSED: {miss}" for miss in misses) or "All targets are met.")
    return int(bool(misses))


if __name__ == "__main__":
    sys.exit(main())
