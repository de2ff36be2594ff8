import itertools
import os
import runpy
import subprocess
import sys

import numpy as np
import pytest

import workbench as wb
from workbench.core.plugins import registry

TWO = [{"demand": 1000, "order_cost": 5, "holding_cost": 1}, {"demand": 20, "order_cost": 9, "holding_cost": 1}]
RATE = 1.0


def test_random_models_have_no_false_proof_or_bound(root):
    trial = runpy.run_path(str(root / "experiments/benchmarks/support/proofs.py"))["trial"]
    results, _, faults = zip(*map(trial, range(20)), strict=True)
    assert not any(faults)
    assert sum(result.status == "optimal" for result in results) >= 12


def test_a_model_needs_no_registering_to_get_its_proof():
    class Plain(wb.jrp.Model):
        shape = "unimodal"

    result, classic = wb.solve(Plain(major_cost=10, items=TWO)), wb.solve(wb.load("jrp", major_cost=10, items=TWO))
    assert (result.algorithm, result.status) == ("exact", "optimal")
    assert result.objective == pytest.approx(classic.objective)


def test_a_compiled_cost_that_differs_at_a_later_choice_is_not_used():
    class Invest(wb.jrp.Model):
        shape = "unimodal"
        choice = "level"

        def choices(self, item):
            return range(2)

        @staticmethod
        def item_cost(item, interval, level):
            return 50 / interval + 500 * interval / (1 + level) + 150 * (1 - 2**-level)

    with pytest.warns(UserWarning, match="other values than in Python"):
        result = wb.solve(Invest(major_cost=10, items=TWO[:1]))
    assert (result.status, result.objective) == ("optimal", pytest.approx(2 * (60 * 250) ** 0.5 + 75))


def test_a_compiled_cost_that_differs_only_far_from_the_economic_interval_is_not_used():
    class Bulk(wb.jrp.Model):
        shape = "unimodal"

        @staticmethod
        def item_cost(item, interval):
            halvings = int(interval > 100)
            return 50 / interval + 500 * interval if not halvings else 100 - 150 * 2**-halvings + interval / 100

        def breaks(self, item):
            return [100]

    with pytest.warns(UserWarning, match="other values than in Python"):
        result = wb.solve(Bulk(major_cost=10, items=TWO[:1]))
    assert (result.status, result.objective) == ("optimal", pytest.approx(26.1))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("is_joint", [False, True])
def test_a_list_keeps_its_own_length_in_compiled_code(is_joint):
    class Listed(wb.jrp.Item):
        fees: list[float] = []

    class Apart(wb.jrp.Model):
        items: list[Listed]

        @staticmethod
        def item_cost(item, interval):
            return wb.jrp.item_cost(item, interval) + (sum(item.fees) + len(item.fees)) / interval

    class Together(wb.jrp.Model):
        items: list[Listed]

        @staticmethod
        def joint_cost(model, items, cycle, multiples, choices):
            total = model.major_cost
            for at in range(len(items)):
                total += (sum(items[at].fees) + len(items[at].fees)) / multiples[at]
            return total / cycle

    items = [TWO[0] | {"fees": [1, 2, 3]}, TWO[1] | {"fees": [7]}, TWO[1]]
    same = [item | {"order_cost": cost} for item, cost in zip([*TWO, TWO[1]], (14, 17, 9), strict=True)]
    result = wb.solve((Together if is_joint else Apart)(major_cost=10, items=items))
    assert result.objective == pytest.approx(wb.solve(wb.load("jrp", major_cost=10, items=same)).objective)


class Palletised(wb.jrp.Item):
    pallet: float


class Pallets(wb.jrp.Model):
    items: list[Palletised]
    shape = "unimodal"

    @staticmethod
    def item_cost(item, interval):
        is_full = item.demand * interval % item.pallet == 0 and item.demand * interval < 40 * item.pallet
        return wb.jrp.item_cost(item, interval) + (0.0 if is_full else 30.0) / interval

    def breaks(self, item):
        return [count * item.pallet / item.demand for count in range(1, 40)]


@pytest.mark.parametrize("step", [1, None])
def test_a_cost_that_is_least_exactly_on_a_break_is_found(step):
    items = [{"demand": 50, "order_cost": 10, "holding_cost": 0.1, "pallet": pallet} for pallet in (150, 100)]
    result = wb.solve(Pallets(major_cost=20, cycle_step=step, items=items))
    assert (result.status, result.objective) == ("optimal", pytest.approx(205 / 6))


@pytest.mark.parametrize("algorithm", ["exact", "silver"])
def test_a_changed_global_is_seen_by_the_next_solve_of_a_model(monkeypatch, algorithm):
    class Taxed(wb.jrp.Model):
        shape = "unimodal"

        @staticmethod
        def item_cost(item, interval):
            return 10 / interval + 500 * RATE * interval

    problem = Taxed(major_cost=10, items=TWO[:1])
    for rate in (1.0, 4.0):
        monkeypatch.setitem(globals(), "RATE", rate)
        assert wb.solve(problem, algorithm).objective == pytest.approx(200 * rate**0.5)


def test_a_model_is_checked_with_an_empty_compile_cache(tmp_path):
    code = (
        "import numpy, workbench as wb\n"
        f"state = (p := wb.jrp.Model(major_cost=10, items={TWO})).search(p.search_settings(), 1, None)\n"
        "print(state.destroy_and_repair(1, 0, numpy.random.default_rng(0), 5))"
    )
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "empty")}
    done = subprocess.run([sys.executable, "-c", code], env=environment, capture_output=True, text=True, check=False)
    assert done.stdout.strip() in ("1", "2"), done.stderr


def base_class(name):
    return wb.jrp.Model if name == "model" else registry.find("problem", name)


def least_by_brute_force(problem, cycles, most):
    plans = (
        {"base_cycle": float(cycle), "multiples": list(multiples)}
        for multiples in itertools.product(range(1, most + 1), repeat=len(problem.items))
        for cycle in cycles
    )
    return min(problem.objective(plan) for plan in plans if problem.feasible(plan))


@pytest.mark.parametrize("base", ["model", "jrp"])
def test_a_constraint_on_the_multiples_holds_and_the_free_optimum_is_its_bound(base, root):
    class Capped(base_class(base)):
        shape = "unimodal"

        @wb.constraint
        def often(self, solution):
            return max(solution["multiples"]) - 2

    free = wb.load("jrp", root / "problems/jrp/six-items.toml")
    problem = Capped(major_cost=free.major_cost, items=free.items)
    result = wb.solve(problem, budget={"evaluations": 20_000})
    assert (result.status, result.objective) == ("feasible", pytest.approx(4187.983, abs=1e-3))
    assert result.lower_bound == pytest.approx(4164.973, abs=1e-3)
    with pytest.warns(UserWarning, match="breaks often by 2"):
        alone = wb.solve(problem, "exact")
    assert (alone.status, alone.lower_bound) == ("infeasible", pytest.approx(4164.973, abs=1e-3))
    assert not problem.feasible(alone.solution)


def test_a_constraint_that_the_optimum_meets_leaves_the_proof():
    class Loose(base_class("jrp")):
        @wb.constraint
        def often(self, solution):
            return max(solution["multiples"]) - 100

    assert wb.solve(Loose(major_cost=10, items=TWO)).status == "optimal"


@pytest.mark.parametrize(
    ("excess", "equality", "cycles"),
    [
        (lambda cycle, multiples: cycle - 0.03, False, [0.03]),  # the multiples must exceed their usual bounds
        (lambda cycle, multiples: cycle - 0.31, True, [0.3099]),
        (lambda cycle, multiples: sum(1 / (k * cycle) for k in multiples) - 3, False, np.linspace(0.33, 0.45, 240)),
    ],
)
def test_the_search_moves_the_base_cycle_to_meet_a_constraint(excess, equality, cycles):
    class Carbon(base_class("jrp")):
        @wb.constraint(equality=equality, tolerance=1.000001e-4 * equality)
        def cap(self, solution):
            return excess(solution["base_cycle"], solution["multiples"])

    problem = Carbon(major_cost=10, items=TWO)
    result = wb.solve(problem, "annealing", budget={"evaluations": 3000})
    least = least_by_brute_force(problem, cycles, 40 if len(cycles) == 1 else 12)
    assert result.status == "feasible" and least * 0.999 < result.objective <= least * (1 + 1e-8)
    assert wb.jrp.cost(problem, result.solution["multiples"]) == pytest.approx(result.objective)


def test_with_no_time_to_test_the_shape_there_is_a_plan_but_no_proof(root):
    problem = wb.load("jrp-delivery", root / "problems/jrp-delivery/six-items.toml")
    hurried = wb.solve(problem, "exact", budget={"seconds": 1e-6})
    assert (hurried.status, hurried.lower_bound) == ("feasible", None)
    assert wb.solve(problem, "exact", budget={"seconds": 600}).status == "optimal"
