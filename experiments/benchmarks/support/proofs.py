"""Random models with jumps, dips, choices, lists and constraints, and a brute force that shares no code with ours."""

import itertools
import warnings

import numpy as np

import workbench as wb

LEVELS, MOST_MULTIPLE = 3, 12


class Tiered(wb.jrp.Item):
    thresholds: list[float] = []  # each one that the lot exceeds adds the fee, which may be a rebate
    fee: float = 0.0
    pallet: float = 0.0  # a lot that is not a whole number of them pays for handling
    investment: float = 0.0  # each level halves the holding cost


class Jumping(wb.jrp.Model):
    items: list[Tiered]
    shape = "unimodal"
    choice = "level"

    def choices(self, item):
        return range(LEVELS if item.investment else 1)

    @staticmethod
    def item_cost(item, interval, level):
        lot, ordering = item.demand * interval, item.order_cost
        for threshold in item.thresholds:
            if lot > threshold:
                ordering += item.fee
        if item.pallet and (lot % item.pallet or lot > 6 * item.pallet):
            ordering += 15.0
        return ordering / interval + item.holding_cost * lot / 2 * 0.5**level + item.investment * level

    def breaks(self, item):
        return [lot / item.demand for lot in [*item.thresholds, *(item.pallet * count for count in range(1, 7))]]


class Miscompiled(Jumping):
    """Compiled, a whole number to a negative whole power is 0."""

    @staticmethod
    def item_cost(item, interval, level):
        return Jumping.item_cost(item, interval, level) - item.investment * (level > 1) * 2 ** (1 - level)


class Capped(Jumping):
    most_stock: float
    most_multiple: int

    @wb.constraint
    def stock(self, solution):
        lots = (
            item.demand * k * solution["base_cycle"] for item, k in zip(self.items, solution["multiples"], strict=True)
        )
        return sum(lots) - self.most_stock

    @wb.constraint
    def rarely(self, solution):
        return max(solution["multiples"]) - self.most_multiple


def random_model(rng):
    items = []
    for _ in range(rng.integers(1, 4)):
        demand = float(rng.choice([10, 20, 50, 80]))
        item = {"demand": demand, "order_cost": rng.uniform(10, 40), "holding_cost": rng.uniform(0.05, 1)}
        item["thresholds"] = sorted(rng.uniform(20, 300, rng.choice([0, 1, 3])).tolist())
        item["fee"] = rng.uniform(-3, 15)
        item["pallet"] = float(rng.choice([0, 40, 100, 150]))
        item["investment"] = float(rng.choice([0, rng.uniform(1, 12)]))
        items.append(item)
    fields = {"major_cost": rng.uniform(2, 40), "items": items, "cycle_step": rng.choice([None, 0.5, 1.0])}
    kind = rng.choice([Jumping, Miscompiled, Capped], p=[0.55, 0.1, 0.35])
    if kind is Capped:
        fields |= {"most_stock": rng.uniform(90, 250) * len(items), "most_multiple": int(rng.integers(1, 5))}
    return kind(**fields)


def brute_force(problem):
    """The least cost over many base cycles. With a `cycle_step` those are all that matter."""
    if problem.cycle_step:
        cycles = problem.cycle_step * np.arange(1, 40)
    else:
        breaks = [at / k for item in problem.items for at in problem.breaks(item) if at for k in (1, 2, 3, 4)]
        cycles = [*np.geomspace(0.2, 15, 120), *breaks]
    multiples = range(1, 1 + getattr(problem, "most_multiple", MOST_MULTIPLE))
    least = np.inf
    for cycle in map(float, cycles):
        costs = [
            {k: min(problem.item_cost(item, k * cycle, level) for level in problem.choices(item)) for k in multiples}
            for item in problem.items
        ]
        plans = itertools.product(*costs) if isinstance(problem, Capped) else [[min(c, key=c.get) for c in costs]]
        for plan in plans:
            if not isinstance(problem, Capped) or problem.stock({"base_cycle": cycle, "multiples": plan}) <= 0:
                least = min(least, problem.major_cost / cycle + sum(c[k] for c, k in zip(costs, plan, strict=True)))
    return least


def trial(seed):
    """Solve a random model. Return its result, the least cost by brute force, and what is false in the result."""
    problem = random_model(np.random.default_rng(seed))
    with warnings.catch_warnings(action="ignore"):
        result = wb.solve(problem)
    least, faults = brute_force(problem), []
    if result.status != "infeasible" and isinstance(problem, Capped):
        faults += ["feasible"] if max(problem.stock(result.solution), problem.rarely(result.solution)) > 0 else []
    if result.status == "optimal" and result.objective > least * (1 + 1e-6):
        faults.append("optimal")
    if result.lower_bound is None or result.lower_bound > least * (1 + 1e-9):
        faults.append("bound")
    return result, least, faults
