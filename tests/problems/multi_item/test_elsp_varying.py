import itertools

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize

import workbench as wb


@pytest.fixture
def mallya(root):
    return wb.load("elsp", root / "problems/elsp/mallya.toml")


@pytest.fixture
def varying(draw):
    return lambda *family, **parameters: draw("elsp", *family, **parameters).model_copy(update={"lots": "varying"})


def by_general_solver(problem, sequence):
    """The model with its m equations written out, and SLSQP for the idle times."""
    cost, holding, setup, load = (column[sequence] for column in problem.machine)
    m = len(sequence)
    covers = np.zeros((m, m))
    for j in range(m):
        until = next(step for step in range(1, m + 1) if sequence[(j + step) % m] == sequence[j])
        covers[j, (j + np.arange(until)) % m] = 1
    spans = np.linalg.solve(np.eye(m) - covers * load, covers)

    def total(idle):
        u = spans @ (setup + idle)
        return (cost.sum() + holding @ u**2 / 2) / (setup + idle + load * u).sum()

    return minimize(total, np.ones(m), method="SLSQP", bounds=[(1e-12, None)] * m, options={"ftol": 1e-13}).fun


@pytest.mark.parametrize(
    ("load", "bound"), [(0.6618, 6738.81), (0.8824, 7588.934), (0.95, 8418.885), (0.97, 11290.966), (0.99, 29942.667)]
)
def test_the_bound_on_bombergers_data(draw, load, bound):
    assert 240 * draw("elsp", "bomberger", 0, load=load).lower_bound() == pytest.approx(bound, rel=1e-6)


def test_the_published_values_on_mallyas_data(mallya):
    result = wb.solve(mallya, "dobson")
    assert (result.lower_bound, result.objective) == pytest.approx((57.73, 61.63), abs=0.005)
    assert mallya.objective({"sequence": [2, 1, 3, 2, 0, 3, 1, 2, 4, 3, 0]}) == pytest.approx(60.91, abs=0.005)


@pytest.mark.parametrize("seed", range(12))
def test_the_idle_times_are_the_best(varying, seed):
    problem, rng = varying("loaded", seed, items=4, load=(0.2, 0.6, 0.9)[seed % 3]), np.random.default_rng(seed)
    if seed >= 8:
        zeroed = {"setup_time" if seed % 2 else "setup_cost": 0}
        problem = problem.model_copy(update={"items": [item.model_dump() | zeroed for item in problem.items]})
    for _ in range(3):
        sequence = rng.permutation([*range(4), *rng.integers(4, size=rng.integers(9))]).tolist()
        ours, theirs = problem.objective({"sequence": sequence}), by_general_solver(problem, sequence)
        assert problem.feasible({"sequence": sequence})
        assert problem.lower_bound() <= ours <= theirs * (1 + 1e-9)
        assert ours == pytest.approx(theirs, rel=1e-3)


@pytest.mark.parametrize("load", [0.5, 0.95])
def test_search_is_no_worse_than_every_short_sequence(varying, load):
    problem = varying("loaded", 4, items=3, load=load)
    tails = (tail for length in range(2, 6) for tail in itertools.product(range(3), repeat=length))
    least = min(problem.objective({"sequence": [0, *tail]}) for tail in tails if {1, 2} <= set(tail))
    assert wb.solve(problem, budget={"evaluations": 20_000}).objective <= least * (1 + 1e-9)


@pytest.mark.parametrize(("load", "most"), [(0.6618, 6843.5), (0.8824, 7697), (0.97, 11290.97 * 1.015)])
def test_annealing_on_bombergers_data(varying, load, most):
    result = wb.solve(varying("bomberger", 0, load=load), budget={"evaluations": 100_000 if load > 0.9 else 5000})
    assert result.status == "feasible"
    assert 240 * result.objective <= most


def test_the_plan_can_be_followed_without_running_short(varying):
    problem = varying("bomberger", 1, load=0.8, spread=0.3)
    result = wb.solve(problem, budget={"evaluations": 2000})
    plan, items = pd.DataFrame(problem.plan(result.solution)), problem.sheets(result.solution)["Items"]
    ends = plan["start"] + plan["setup_time"] + plan["production_time"] + plan["idle_time"]
    assert plan["start"][1:].tolist() == pytest.approx(ends[:-1].tolist())
    times, total = np.linspace(0, ends.iloc[-1], 20_001)[:, None], 0
    for item, row in zip(problem.items, items, strict=True):
        own = plan[plan["item"] == row["item"]]
        done = np.clip(
            (times - (own["start"] + own["setup_time"]).to_numpy()) / own["production_time"].to_numpy(), 0, 1
        )
        stock = row["opening_stock"] + done @ own["lot_size"].to_numpy() - item.demand * times[:, 0]
        assert stock.min() > -1e-6 and stock[-1] == pytest.approx(stock[0], abs=1e-6)
        total += item.holding_cost * stock.mean() + item.setup_cost * len(own) / ends.iloc[-1]
    assert total == pytest.approx(result.objective, rel=1e-3)


def test_a_schedule_that_makes_too_little_is_infeasible(mallya):
    solution = wb.solve(mallya, "dobson").solution
    assert not mallya.feasible(solution | {"run_times": [0.99 * solution["run_times"][0], *solution["run_times"][1:]]})
    assert not mallya.feasible(solution | {"idle_times": [1, -1, *solution["idle_times"][2:]]})
    assert not mallya.model_copy(update={"lots": "equal"}).feasible(solution)
    with pytest.raises(wb.InputError, match="each of the items 0 to 4"):
        wb.solve(mallya, initial={"sequence": [1, 2, 3, 4, 5]})


def test_equal_lots_are_a_start_and_the_common_cycle_is_the_same(root):
    equal, free = (wb.load("elsp", root / "problems/elsp/bomberger.toml", lots=lots) for lots in ("equal", "varying"))
    assert wb.solve(free, "common-cycle").objective == pytest.approx(wb.solve(equal, "common-cycle").objective)
    start = wb.solve(equal)
    result = wb.solve(free, initial=start, budget={"evaluations": 1}, trace=True)
    assert result.trace["objective"][0] <= start.objective * (1 + 1e-9)
    with pytest.raises(wb.InputError, match="lots=varying"):
        wb.solve(equal, "dobson")


def test_the_search_keeps_the_contracts(varying):
    free = {"demand": 1, "production_rate": 9, "setup_cost": 0, "holding_cost": 1}
    odd = [
        wb.load("elsp", lots="varying", max_multiple=4, items=[free | {"setup_cost": 5}, *[free] * n]) for n in (0, 2)
    ]
    for contract in wb.contracts("elsp", [varying("bomberger", 0, load=0.8), varying("loaded", 0, items=3), *odd]):
        contract()


def test_a_column_called_lot_is_not_the_choice_of_lots(write):
    table = write("items.csv", "demand,production rate,setup cost,holding cost,Lot\n1,4,5,1,500\n1,5,2,1,20\n")
    assert wb.load("elsp", table).lots == "equal"
    assert wb.load("elsp", table, lots="varying").lots == "varying"
