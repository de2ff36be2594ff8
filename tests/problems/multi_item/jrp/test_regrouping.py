"""Supplier selection, where the items that make one choice share its cost."""

import itertools

import numpy as np
import pytest

import workbench as wb

SUPPLIERS = 4


class Sourced(wb.jrp.Item):
    prices: list[float]


class Among(wb.jrp.Model):
    """It pays for all its suppliers. So its cost separates by item, and has a proven optimum."""

    items: list[Sourced]
    choice = "supplier"
    shape = "unimodal"

    def choices(self, item):
        return range(len(item.prices))

    @staticmethod
    def item_cost(item, interval, supplier):
        return wb.jrp.item_cost(item, interval) + item.prices[supplier] * item.demand


class Suppliers(Among):
    majors: list[float]

    @staticmethod
    def joint_cost(model, items, cycle, multiples, choices):
        paid = np.zeros(len(model.majors))
        for supplier in choices:
            paid[supplier] = model.majors[supplier]
        return paid.sum() / cycle


@pytest.mark.parametrize("algorithm", [None, "tabu"])
def test_search_finds_the_best_subset_of_suppliers(algorithm):
    for seed in range(3):
        rng = np.random.default_rng(seed)
        majors, prices = rng.uniform(20, 60, SUPPLIERS), rng.uniform(0, 0.05, (10, SUPPLIERS))
        demands = 10 ** rng.uniform(2, 5, 10)

        def items(subset, prices=prices, demands=demands):
            pairs = zip(demands, prices[:, subset].tolist(), strict=True)
            return [{"demand": demand, "order_cost": 9, "holding_cost": 1, "prices": row} for demand, row in pairs]

        subsets = [
            list(some) for size in range(SUPPLIERS) for some in itertools.combinations(range(SUPPLIERS), size + 1)
        ]
        least = min(wb.solve(Among(major_cost=majors[some].sum(), items=items(some))).objective for some in subsets)
        problem = Suppliers(major_cost=0, majors=majors.tolist(), items=items(subsets[-1]))
        assert wb.solve(problem, algorithm, budget={"evaluations": 20_000}).objective == pytest.approx(least, rel=5e-4)
