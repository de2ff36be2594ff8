"""Default annealing against the best hand-set schedule, in seconds against evaluations, and on the published grid."""

import itertools
import sys
import time

import numpy as np
from support.common import above, draw, mean_cost
from support.strangers import MaxCut, PlainTour, Tardiness

import workbench as wb

JRP_INSTANCES = {10: 100, 30: 60, 100: 30}  # by the number of items
FIRST_JRP_SEED = 50_000  # the defaults were chosen on other seeds
EVALUATIONS_PER_ITEM = (80, 300, 1000, 3000, 10_000)
MOST_EVALUATIONS, FEWEST_INSTANCES = 3_000_000, 12  # for one schedule; a large budget is tried on fewer instances
# From so many evaluations an item, a schedule is dropped if on the first instances it is this far behind the best.
SCREENED_FROM, SCREENING_INSTANCES, HOPELESS_POINTS = 1000, 2, 0.15
ALLOWED_RATIO, ALLOWED_POINTS = 1.25, 0.005


def cases():
    """Each with its larger budget. None of these instances had a part in choosing the defaults."""
    rng = np.random.default_rng(3)
    yield "jrp, 20 items", draw("jrp", "dispersed", items=20), 200_000
    yield "jrp, 500", draw("jrp", "dispersed", items=500), 500_000
    yield "limited jrp, 15", draw("jrp", "limited", items=15), 200_000
    yield "limited jrp, 100", draw("jrp", "limited", items=100), 500_000
    yield "elsp, 10", draw("elsp", "loaded", items=10), 100_000
    yield "elsp, 30", draw("elsp", "loaded", items=30), 200_000
    yield "tsp, 100", draw("tsp", "random-cities", cities=100), 1_000_000
    yield "tsp, 1,000", draw("tsp", "random-cities", cities=1000), 5_000_000
    yield "qap, 25 structured", draw("qap", "random-flows", facilities=25, kind="structured"), 1_000_000
    yield "qap, 80 uniform", draw("qap", "random-flows", facilities=80), 2_000_000
    yield "flow-shop, 20 × 5", draw("flow-shop", "taillard", jobs=20, machines=5), 50_000
    yield "flow-shop, 100 × 10", draw("flow-shop", "taillard", jobs=100, machines=10), 50_000
    yield "plain max-cut, 150", MaxCut.random(150, rng), 30_000
    yield "plain tardiness, 40", Tardiness.random(40, rng), 30_000
    points = draw("tsp", "random-cities", cities=300).coordinates
    yield "plugin tsp, 300, random 2-opt", PlainTour(points=points), 10_000_000


def typical_rise(problem):
    rng = np.random.default_rng(0)
    state = problem.search(problem.search_settings(), 1, rng)
    changes = np.abs([state.delta(state.propose(rng), np.inf) for _ in range(300)])
    return float(changes[np.isfinite(changes) & (changes > 0)].mean())


def hand_set_schedules(problem):
    """Each is one geometric pass. There are eight starts a factor of three apart, and four ranges."""
    hottest = 3 * typical_rise(problem)
    return [
        {"initial_temperature": hottest / 3**step, "final_temperature": hottest / 3**step / fall, "reheats": 0}
        for step, fall in itertools.product(range(8), (3, 15, 100, 3000))
    ]


def best_by_hand(problem, budget, seeds):
    grid = hand_set_schedules(problem)
    finalists = sorted(grid, key=lambda settings: mean_cost(problem, "annealing", seeds[:1], budget, **settings))[:6]
    return min(finalists, key=lambda settings: mean_cost(problem, "annealing", seeds[1:], budget, **settings))


def against_the_grid():
    """The winner is measured again on fresh seeds, as the best of many is partly luck."""
    print("Default above the best hand-set schedule, at the smaller and the larger budget")
    for name, problem, large in cases():
        cells = []
        for evaluations, chosen_on, seeds in (
            (large // 100, range(20), range(100, 160)),
            (large, range(4), range(100, 110)),
        ):
            budget = {"evaluations": evaluations}
            by_hand = mean_cost(problem, "annealing", seeds, budget, **best_by_hand(problem, budget, chosen_on))
            cells.append(f"{evaluations:>10,} {above(mean_cost(problem, 'annealing', seeds, budget), by_hand):>7}")
        print(f"  {name:30}", *cells, flush=True)


def without_leaps():
    """The best schedule is chosen on the very runs that are reported, which favours it."""
    print(
        "Mean gaps (%) on the JRP without leaps: the default, the best of 32 hand-set schedules, and the most allowed"
    )
    for family, (items, count) in itertools.product(("dispersed", "limited"), JRP_INSTANCES.items()):
        problems = [draw("jrp", family, FIRST_JRP_SEED + number, items=items) for number in range(count)]
        cases = [(problem, reference_value(problem), hand_set_schedules(problem)) for problem in problems]
        for per_item in EVALUATIONS_PER_ITEM:
            evaluations = per_item * items
            used = min(count, max(FEWEST_INSTANCES, MOST_EVALUATIONS // evaluations))
            schedules = range(32)
            if per_item >= SCREENED_FROM:
                first_gaps = [mean_gap(cases[:SCREENING_INSTANCES], evaluations, number) for number in schedules]
                schedules = np.flatnonzero(np.array(first_gaps) <= min(first_gaps) + HOPELESS_POINTS)
            by_hand = [mean_gap(cases[:used], evaluations, number) for number in schedules]
            default = mean_gap(cases[:used], evaluations, None)
            allowed = ALLOWED_RATIO * min(by_hand) + ALLOWED_POINTS
            cell = f"{family}, {items} items, {per_item:,} an item, {used} instances"
            verdict = "holds" if default <= allowed else "MISSED"
            print(f"  {cell:52} {default:.4f} {min(by_hand):.4f} {allowed:.4f} {verdict}", flush=True)


def mean_gap(cases, evaluations, schedule):
    """The gap is in percent, and is that of the hand-set schedule of this number, or with None that of the default."""
    gaps = []
    for seed, (problem, reference, schedules) in enumerate(cases):
        settings = {} if schedule is None else schedules[schedule]
        cost = mean_cost(problem, "annealing", [seed], {"evaluations": evaluations}, leaps=False, **settings)
        gaps.append(cost / reference - 1)
    return 100 * np.mean(gaps)


def reference_value(problem):
    """This is the optimum. Under a limit it is the best of the problem's own method and of annealing with leaps."""
    return min(wb.solve(problem).objective, wb.solve(problem, "annealing", leaps=True).objective)


class Slow(MaxCut):
    def cost(self, side):
        end = time.perf_counter() + 1e-3
        while time.perf_counter() < end:
            pass
        return super().cost(side)


def seconds_against_evaluations():
    print("A budget in seconds, above the same number of evaluations")
    quick = MaxCut.random(60, np.random.default_rng(2))
    chosen = [(name, problem, problem, 0.3) for name, problem, _ in list(cases())[1::2]]
    for name, timed, counted, seconds in [*chosen, ("1 ms an evaluation", Slow(**dict(quick)), quick, 3)]:
        runs = [wb.solve(timed, "annealing", seed=seed, budget={"seconds": seconds}) for seed in range(10)]
        same = [mean_cost(counted, "annealing", [run.seed], {"evaluations": run.evaluations}) for run in runs]
        print(f"  {name:30} {above(np.mean([run.objective for run in runs]), np.mean(same)):>7}", flush=True)


def published_grid():
    hits, seconds, evaluations = [], 0.0, 0
    for seed, (items, major_cost, _) in enumerate(
        itertools.product(range(10, 51, 10), (5, 10, 15, 20, 30), range(100))
    ):
        problem = draw("jrp", "hernandez", seed, items=items, major_cost=major_cost)
        result = wb.solve(problem, "annealing", seed=seed)
        hits.append(result.objective <= wb.solve(problem).objective * (1 + 1e-9))
        seconds, evaluations = seconds + result.seconds, evaluations + result.evaluations
    print(f"Optimal on {np.mean(hits):.2%} of {len(hits):,} instances, at {1e9 * seconds / evaluations:.0f} ns a move")


if __name__ == "__main__":
    for part in (published_grid, without_leaps, against_the_grid, seconds_against_evaluations):
        if part.__name__ in sys.argv[1:] or len(sys.argv) == 1:
            part()
