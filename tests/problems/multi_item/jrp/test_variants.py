"""The variants against their formulas, which are written out here apart from the product's code."""

import itertools
import math

import numpy as np
import pytest
from scipy.stats import norm

import workbench as wb

MOST = 6  # the largest multiple that brute force tries


def safety(item, t):
    return item["holding_cost"] * item["z"] * item["demand_sd"] * np.sqrt(t + item["lead_time"])


def classic(item, t):
    return item["order_cost"] / t + item["holding_cost"] * item["demand"] * t / 2 + safety(item, t)


def all_units(item, t):
    starts, prices = np.array(item["price_breaks"]).T
    tiers = np.searchsorted(starts, item["demand"] * t * (1 + 1e-13), "right") - 1
    return classic(item, t) + item["demand"] * prices[tiers]


def incremental(item, t):
    starts, prices = np.array(item["price_breaks"]).T
    units = np.clip(item["demand"] * t[:, None] - starts, 0, np.diff(starts, append=np.inf))
    return classic(item, t) + units @ prices / t


def delivery(item, t):
    f = np.arange(1, 40)[:, None]
    holding = item["demand"] * t * ((f - 1) * item["holding_cost"] + item["retailer_holding_cost"]) / (2 * f)
    return ((item["order_cost"] + f * item["delivery_cost"]) / t + holding).min(axis=0) + safety(item, t)


def shortage(item, t):
    z = norm.isf(np.minimum(item["holding_cost"] * t / item["shortage_cost"], 0.5))
    short = item["demand_sd"] * np.sqrt(t + item["lead_time"]) * (norm.pdf(z) - z * norm.sf(z))
    return classic(item | {"z": z}, t) + item["shortage_cost"] * short / t


def price_breaks(rng):
    starts = sorted(rng.choice([50, 100, 200, 300, 500], rng.integers(3), replace=False).tolist())
    return {"price_breaks": [[start, 1 - 0.04 * at] for at, start in enumerate([0, *starts])]}


VARIANTS = {
    "all-units": ("jrp-discounts", {}, all_units, price_breaks),
    "incremental": ("jrp-discounts", {"discount": "incremental"}, incremental, price_breaks),
    "delivery": (
        *("jrp-delivery", {}, delivery),
        lambda rng: {"delivery_cost": rng.uniform(0.5, 10), "retailer_holding_cost": rng.uniform(0.5, 4)},
    ),
    "shortage": ("jrp-shortage", {}, shortage, lambda rng: {"shortage_cost": 10 ** rng.uniform(-1, 1)}),
    "classic": ("jrp", {}, classic, lambda rng: {}),
}


def small_instance(seed, further, limits):
    """Round numbers are common, so that breaks, steps and limits coincide."""
    rng, items = np.random.default_rng(seed), []
    for _ in range(rng.integers(1, 4)):
        demand = float(rng.choice([500, 1000, 2000, rng.uniform(300, 3000)]))
        item = {"demand": demand, "demand_sd": demand * float(rng.choice([0, 0.2])), "z": 1.64, "lead_time": 0.05}
        item |= {"order_cost": float(rng.choice([0, 10, rng.uniform(1, 40)])), "holding_cost": rng.uniform(0.5, 2)}
        item |= {"min_order": float(rng.choice([0, 100])) * ("min_order" in limits)}
        items.append(item | {"resource_use": {"money": 1.0, "space": rng.uniform(0.3, 3)}} | further(rng))
    fields = {"major_cost": rng.uniform(10, 50), "items": items, "cycle_step": 0.05 if "step" in limits else None}
    least = np.array([item["min_order"] + (fields["cycle_step"] or 0) * item["demand"] for item in items])
    room = {name: float(least @ [item["resource_use"][name] for item in items]) for name in ("money", "space")}
    limit = {name: used + float(rng.choice([200, 500])) for name, used in room.items()}
    return fields | ({"resource_limit": limit} if "resources" in limits else {})


def brute_force(cost, fields, allowed=range(1, MOST + 1)):
    items, step, plans = fields["items"], fields["cycle_step"], []
    grid = step * np.arange(1, 40) if step else np.geomspace(0.01, 2, 400)
    tables = [{k: cost(item, k * grid) for k in allowed} for item in items]
    for multiples in itertools.product(allowed, repeat=len(items)):
        pairs = list(zip(items, multiples, strict=True))
        limits = fields.get("resource_limit", {}).items()
        low = max(i["min_order"] / i["demand"] / k for i, k in pairs)
        high = min([9] + [b / sum(i["resource_use"][r] * i["demand"] * k for i, k in pairs) for r, b in limits])
        totals = fields["major_cost"] / grid + sum(table[k] for table, k in zip(tables, multiples, strict=True))
        totals[(grid < low * (1 - 1e-12)) | (grid > high * (1 + 1e-12))] = np.inf
        plans += [(totals.min(), grid[totals.argmin()], low, high, pairs)] * bool(low <= high * (1 + 1e-12))
    least = min(plan[0] for plan in plans)
    for _, cycle, low, high, pairs in [] if step else [plan for plan in plans if plan[0] < 1.02 * least]:
        breaks = [start / i["demand"] / k for i, k in pairs for start, _ in i.get("price_breaks", [])[1:]]
        cycles = np.clip([*cycle * np.linspace(0.98, 1.02, 201), high, *breaks], low, high)
        least = min(least, (fields["major_cost"] / cycles + sum(cost(i, k * cycles) for i, k in pairs)).min())
    return least


@pytest.mark.parametrize("limits", ["none", "step", "min_order", "resources", "resources step min_order"])
@pytest.mark.parametrize("variant", VARIANTS)
def test_the_proof_agrees_with_brute_force(variant, limits):
    name, options, cost, further = VARIANTS[variant]
    for seed in range(4):
        fields = small_instance([seed, len(variant), len(limits)], further, limits)
        result, known = wb.solve(wb.load(name, **fields, **options)), brute_force(cost, fields)
        cycle, multiples = result.solution["base_cycle"], result.solution["multiples"]
        costs = (cost(item, np.array([k * cycle]))[0] for item, k in zip(fields["items"], multiples, strict=True))
        assert result.status == "optimal"
        assert result.objective == pytest.approx(fields["major_cost"] / cycle + sum(costs), rel=1e-10)
        assert result.objective * (1 - 1e-6) <= result.lower_bound <= result.objective <= known * (1 + 1e-9)
        assert max(multiples) > MOST or result.objective == pytest.approx(known, rel=1e-7)


@pytest.mark.parametrize("limits", ["none", "resources"])
def test_powers_of_two_agrees_with_brute_force(limits):
    for seed in range(5):
        fields = small_instance(seed, price_breaks, limits)
        result = wb.solve(wb.load("jrp-discounts", **fields), "powers-of-two")
        assert result.status == "feasible"
        assert result.objective == pytest.approx(brute_force(all_units, fields, (1, 2, 4, 8, 16)), rel=1e-7)


@pytest.mark.parametrize(
    ("file", "fields", "objective", "cycle", "multiples"),
    [
        ("jrp/six-items-two-limits", {}, 4248.8593, 0.174825, [1, 1, 1, 1, 2, 2]),
        ("jrp-delivery/six-items", {}, 4828.8888, 0.188139, [1, 1, 1, 2, 2, 4]),
        ("jrp-discounts/six-items", {}, 5709.25, 0.2, [1, 1, 1, 2, 2, 4]),
        ("jrp-discounts/six-items", {"discount": "incremental"}, 5992.3552, 0.204236, [1, 1, 1, 2, 2, 3]),
        ("jrp-shortage/six-items", {}, 8186.2365, 0.157070, [1, 1, 1, 2, 2, 5]),
    ],
)
def test_the_six_items(root, file, fields, objective, cycle, multiples):
    problem = wb.load(file.partition("/")[0], root / f"problems/{file}.toml", **fields)
    for algorithm in (None, "scan", "annealing"):
        result = wb.solve(problem, algorithm)
        assert (result.status == "optimal") == (algorithm is None)
        assert result.objective == pytest.approx(objective, abs=1e-4)
        assert result.solution["base_cycle"] == pytest.approx(cycle, abs=1e-6)
        assert result.solution["multiples"] == multiples
    parts = [value for row in problem.plan(result.solution) for key, value in row.items() if key.endswith("_cost")]
    assert sum(parts) + 200 / result.solution["base_cycle"] == pytest.approx(result.objective)


def test_an_order_on_a_break_reaches_it_however_it_is_rounded(draw):
    on_breaks = 0
    for problem in (draw("jrp-discounts", "discounted", seed, items=6) for seed in range(10)):
        solution = wb.solve(problem).solution
        for item, k in zip(problem.items, solution["multiples"], strict=True):
            lots = item.demand * k * solution["base_cycle"], item.demand * (k * solution["base_cycle"])
            for start in (start for start, _ in item.price_breaks if math.isclose(start, lots[0], rel_tol=1e-9)):
                assert min(lots) >= start
                on_breaks += 1
    assert on_breaks >= 5


def test_erratic_demand_gives_the_shortage_cost_a_peak_which_the_proof_allows_for():
    item = {"demand": 100, "demand_sd": 300, "order_cost": 0.1, "holding_cost": 1, "lead_time": 0, "shortage_cost": 1}
    problem, times = wb.load("jrp-shortage", major_cost=0.1, items=[item]), np.geomspace(1e-4, 30, 200_000)
    costs = 0.1 / times + shortage(item, times)
    assert ((costs[1:-1] < costs[2:]) & (costs[1:-1] < costs[:-2])).sum() == 2
    assert (result := wb.solve(problem)).status == "optimal"
    assert result.objective == pytest.approx(costs.min(), rel=1e-8)


def test_a_solution_is_costed_with_its_own_safety_factors(root):
    problem = wb.load("jrp-shortage", root / "problems/jrp-shortage/six-items.toml")
    best = wb.solve(problem)
    for change in (-0.1, 0.1):
        assert (
            problem.objective(best.solution | {"z": [max(0, z + change) for z in best.solution["z"]]}) > best.objective
        )
    assert problem.objective(best.solution | {"z": [2.0] * 6}) - best.objective > 100


def trucks_by_enumeration(fields):
    items, span, capacity, least = fields["items"], fields["span"], fields["truck_capacity"], math.inf
    turns = [(k, offset) for k in range(1, span + 1) if span % k == 0 for offset in range(k)]
    for plan in itertools.product(turns, repeat=len(items)):
        pairs = list(zip(items, plan, strict=True))
        loads = np.array([sum(i["weight"] * i["demand"] * k for i, (k, o) in pairs if j % k == o) for j in range(span)])
        loads = loads[loads > 0]
        ordering = sum(i["order_cost"] / k for i, (k, _) in pairs) + fields["major_cost"] * len(loads) / span
        holding = sum(i["holding_cost"] * i["demand"] * k / 2 for i, (k, _) in pairs)
        stationary = np.sqrt((ordering + fields["truck_cost"] * np.arange(1, 30 * span) / span) / holding)
        cycles = np.concatenate([stationary, (capacity * np.arange(1, 30)[:, None] / loads).ravel()])
        trucks = np.ceil(loads * cycles[:, None] / capacity - 1e-9).sum(axis=1)
        least = min(least, ((ordering + fields["truck_cost"] * trucks / span) / cycles + holding * cycles).min())
    return least


@pytest.mark.parametrize("seed", range(6))
def test_trucks_agree_with_enumeration(seed):
    rng = np.random.default_rng(seed)
    ranges = {"demand": (200, 5000), "order_cost": (5, 60), "holding_cost": (0.5, 2), "weight": (1, 8)}
    items = [{name: rng.uniform(*ends) for name, ends in ranges.items()} for _ in range(3)]
    fields = {"items": items, "major_cost": 20 * (seed % 3), "truck_cost": 250, "truck_capacity": 2500, "span": 4}
    result, known = wb.solve(wb.load("jrp-trucks", **fields)), trucks_by_enumeration(fields)
    assert result.status == "feasible"
    assert result.objective == pytest.approx(known, rel=1e-9)
    assert 0.9 * known < result.lower_bound <= known


@pytest.mark.parametrize("seed", range(4))
def test_the_formula_for_the_base_cycle_of_trucks_agrees_with_a_fine_grid(draw, seed):
    problem, rng = draw("jrp-trucks", "trucked", seed, items=6, loads=2), np.random.default_rng(seed)
    multiples = rng.choice([1, 2, 3, 4], 6)
    offsets, guess = rng.integers(multiples), problem.outline.plan.cycle
    cycle = problem.joint_cycle(problem, problem.views, multiples, offsets, guess, 0.7 * guess, 1.3 * guess)
    on_grid = [problem.cost_of(other, multiples, offsets) for other in np.linspace(0.7, 1.3, 1000) * guess]
    assert min(on_grid) * 0.999 < problem.cost_of(cycle, multiples, offsets) <= min(on_grid) * (1 + 1e-6)


def test_a_move_among_trucks_prices_one_plan_unless_a_subclass_changes_the_cost(draw):
    problem = draw("jrp-trucks", "trucked", 0, items=4)

    class Dearer(type(problem)):
        @staticmethod
        def item_cost(item, interval):
            return 2 * wb.jrp.item_cost(item, interval)

    assert problem._hooks.joint_cycle and not Dearer(**problem.model_dump(warnings=False))._hooks.joint_cycle
    large = draw("jrp-trucks", "trucked", 0, items=120)
    assert wb.solve(large, budget={"evaluations": 50_000}).cpu_seconds < 1  # a search of the cycle would take 3 s


def test_trucks_take_turns_and_an_empty_order_is_free(root):
    problem = wb.load("jrp-trucks", root / "problems/jrp-trucks/four-items.toml")
    solution = {"base_cycle": 2000 / 34500, "multiples": [3, 3, 6, 6], "offsets": [0, 0, 0, 3]}
    assert problem.objective(solution) == pytest.approx(4754.5380, abs=1e-4)
    assert wb.jrp.best_cycle(problem, [3, 3, 6, 6], [0, 0, 0, 3]) == pytest.approx(0.057971, abs=1e-6)
    assert [order["trucks"] for order in problem.sheets(solution)["Trucks"]] == [2, 2]  # each order weighs 4,000
    assert [line["item"] for line in problem.sheets(solution)["Calendar"][:6]] == ["1", "2", "3", "1", "2", "4"]
    assert not problem.feasible(solution | {"offsets": [0, 0, 0, 6]})
    assert not problem.feasible(solution | {"multiples": [3, 3, 6, 4]})
