import numpy as np
import pytest

import workbench as wb
from workbench.problems.multi_item.jrp import exact, spans
from workbench.problems.multi_item.jrp.bounds import ideal
from workbench.problems.multi_item.jrp.cost import best_cost, best_cycle, item_costs
from workbench.problems.multi_item.jrp.improvement import improve
from workbench.problems.multi_item.jrp.limits import fewest_multiples
from workbench.problems.multi_item.jrp.sawtooth import sawtooth_bounds

VARIANTS = {
    "plain": {},
    "mostly safety stock": {"lead_time": 0, "z": 60},
    "no safety stock": {"z": 0},
    "least orders": {"min_order": 100},
}


def varied(draw, variant, **fields):
    items = [
        i.model_dump(exclude_unset=True) | VARIANTS[variant] for i in draw("jrp", "dispersed", 3, items=3000).items
    ]
    return wb.load("jrp", major_cost=300, items=[items[0] | {"order_cost": 0}, *items[1:]], **fields)


def least_cost(costs, own, cycle):
    below = np.maximum(fewest_multiples(costs, cycle), np.floor(own / cycle))
    return costs.major / cycle + np.minimum(*(item_costs(costs, (below + more) * cycle) for more in (0, 1))).sum()


@pytest.mark.parametrize("variant", VARIANTS)
def test_both_bounds_hold_and_the_screen_is_nearly_as_strong(draw, variant):
    costs, rng = varied(draw, variant).costs, np.random.default_rng(0)
    alone, screened = ideal(costs), 0
    table = spans.table_of(costs, alone)
    table = table.take(spans.ladder_order(table), axis=1)
    ladder, room, floor = spans.ladder_of(table, np.median(alone.intervals) / 12), np.ones(3000), alone.costs.sum()
    for _ in range(80):
        low = np.median(alone.intervals) / rng.uniform(1, 12)
        high = low * (1 + 10 ** rng.uniform(-4, -1))
        least = min(least_cost(costs, alone.intervals, cycle) for cycle in np.linspace(low, high, 9))
        examined, cost, _ = spans.examine(table, costs.major, low, high, room)
        bound = max(spans.screen(table, costs.major, ladder, low, high, room, to_beat)[0] for to_beat in (0.0, np.inf))
        assert cost == pytest.approx(least_cost(costs, alone.intervals, high), rel=1e-12)
        assert max(bound, examined) <= least * (1 + 1e-13)
        assert not bound or bound - floor >= 0.9 * (examined - floor)
        screened += bound > 0
    assert screened >= 10


@pytest.mark.parametrize("step", [None, 1e-5])
@pytest.mark.parametrize("variant", VARIANTS)
def test_the_screen_changes_no_optimum(draw, monkeypatch, variant, step):
    problem = varied(draw, variant, cycle_step=step)
    screened = wb.solve(problem, "exact")
    monkeypatch.setattr(exact, "MANY_ITEMS", 10**9)
    assert screened.status == "optimal"
    assert screened.objective == pytest.approx(wb.solve(problem, "exact").objective, rel=1e-11)


@pytest.mark.parametrize("limits", [{}, {"cycle_step": 0.001}, {"min_order": 20}])
def test_after_the_descent_no_single_change_pays(draw, limits):
    costs = wb.load("jrp", **draw("jrp", "limited", 1, items=25).model_dump(exclude_unset=True) | limits).costs
    multiples = np.ceil(ideal(costs).intervals / 0.01)
    before = best_cost(costs, multiples)
    improve(costs, multiples, best_cycle(costs, multiples))
    moved = [np.maximum(1, multiples + sign * change) for change in np.eye(25) for sign in (-1, 1)]
    assert best_cost(costs, multiples) < before < np.inf
    assert min(best_cost(costs, other) for other in moved) >= best_cost(costs, multiples) * (1 - 1e-10)


def test_the_sawtooth_bound_holds_and_gives_little_away(draw):
    costs = varied(draw, "least orders").costs
    table = spans.table_of(costs, ideal(costs))
    table = table.take(spans.ladder_order(table), axis=1)
    ladder = spans.ladder_of(table, 1e-3)
    order, holding, safety, lead, least, _, floors = table[:, : ladder.held]
    for cycle in np.geomspace(1e-3, 5e-3, 200):
        intervals = np.ceil(least / cycle) * cycle
        cost = (order / intervals + holding * intervals / 2 + safety * np.sqrt(intervals + lead)).sum()
        bound, _ = sawtooth_bounds(ladder.sawtooth, cycle, cycle)
        assert cost - 0.1 * (cost - floors.sum()) <= bound <= cost
