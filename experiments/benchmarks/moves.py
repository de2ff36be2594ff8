"""What a user's own move costs, and how well search chooses suppliers."""

import itertools

import numpy as np
from support.common import draw

import workbench as wb

SUPPLIERS, ITEMS, SEEDS = 5, 20, range(2000, 2024)


@wb.register("step", problem="jrp")
@wb.move
def step(model, items, multiples, choices, rng):
    multiples[int(rng.random() * len(items))] += 1 if rng.random() < 0.5 else -1


@wb.register("pair", problem="jrp")
@wb.move
def pair(model, items, multiples, choices, rng):
    multiples[rng.integers(0, len(items))] += 1
    multiples[rng.integers(0, len(items))] -= 1


def time_of_moves(**settings):
    problem, times = draw("jrp", "dispersed", items=30), {"scaled": [], "step": [], "pair": []}
    for seed, moves in itertools.product(range(7), times):
        result = wb.solve(problem, "annealing", seed=seed, moves=moves, budget={"evaluations": 300_000}, **settings)
        times[moves].append(result.cpu_seconds / result.evaluations)
    for moves, seconds in times.items():
        print(f"{moves}: {1e9 * min(seconds):.0f} ns a move, {min(seconds) / min(times['scaled']):.1f} times the usual")


class Sourced(wb.jrp.Item):
    prices: list[float]
    minors: list[float]


class Among(wb.jrp.Model):
    """It pays for all its suppliers. So its cost separates by item, and has a proven optimum."""

    items: list[Sourced]
    choice = "supplier"
    shape = "unimodal"

    def choices(self, item):
        return range(len(item.prices))

    @staticmethod
    def item_cost(item, interval, supplier):
        holding = item.holding_cost * item.demand * interval / 2
        return item.minors[supplier] / interval + holding + item.prices[supplier] * item.demand


class Suppliers(Among):
    majors: list[float]

    @staticmethod
    def joint_cost(model, items, cycle, multiples, choices):
        paid = np.zeros(len(model.majors))
        for supplier in choices:
            paid[supplier] = model.majors[supplier]
        return paid.sum() / cycle


def gap_of_suppliers(seed):
    rng = np.random.default_rng(seed)
    items = [item.model_dump(exclude_unset=True) for item in draw("jrp", "dispersed", seed, items=ITEMS).items]
    majors, prices = rng.uniform(20, 60, SUPPLIERS), rng.uniform(0, 0.05, (ITEMS, SUPPLIERS))
    minors = rng.uniform(0.7, 1.3, prices.shape) * [[item["order_cost"]] for item in items]

    def offered_by(subset):
        offers = zip(items, prices[:, subset].tolist(), minors[:, subset].tolist(), strict=True)
        return [item | {"prices": its_prices, "minors": its_minors} for item, its_prices, its_minors in offers]

    subsets = [list(some) for size in range(SUPPLIERS) for some in itertools.combinations(range(SUPPLIERS), size + 1)]
    least = min(wb.solve(Among(major_cost=majors[some].sum(), items=offered_by(some))).objective for some in subsets)
    problem = Suppliers(major_cost=0, majors=majors.tolist(), items=offered_by(subsets[-1]))
    return 100 * (wb.solve(problem).objective / least - 1)


if __name__ == "__main__":
    print("The automatic schedule")
    time_of_moves()
    print("A cold schedule, where the usual moves are refused from a bound")
    time_of_moves(initial_temperature=1, final_temperature=0.01)
    gaps = np.array([gap_of_suppliers(seed) for seed in SEEDS])
    print(f"Suppliers: within 0.05% of the best on {(gaps <= 0.05).sum()} of {len(gaps)}; worst {gaps.max():.4f}%")
