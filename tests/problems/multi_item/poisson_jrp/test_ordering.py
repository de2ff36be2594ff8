import pandas as pd
import pytest

import workbench as wb

COSTS = {"major_cost": 12, "order_cost": 2, "holding_cost": 2, "backorder_cost": 8}
LEVELS = {"order_up_to": [10, 6, None], "reorder_points": [4, 1, None]}


@pytest.mark.parametrize(
    ("policy", "positions", "quantities", "interval"),
    [
        ({"policy": "periodic-ss", "period": 2}, [4, 2, -3], [6, 0, 3], 2),
        ({"policy": "periodic", "period": 2}, [11, 2, 0], [0, 4, 0], 2),
        ({"policy": "multiples", "period": 2, "multiples": [1, 3, None]}, [9, -1, 0], [1, 7, 0], 6),
        ({"policy": "quantity", "quantity": 5}, [8, 4, 0], [0, 0, 0], None),
        ({"policy": "quantity", "quantity": 5}, [8, 3, 0], [2, 3, 0], None),
        ({"policy": "independent"}, [4, 2, 0], [6, 0, 0], None),
        ({"policy": "can-order", "can_order_points": [7, 3, None]}, [5, 3, 0], [0, 0, 0], None),
        ({"policy": "can-order", "can_order_points": [7, 3, None]}, [4, 3, 0], [6, 3, 0], None),
    ],
)
def test_each_policy_orders_by_its_rule(policy, positions, quantities, interval):
    problem = wb.load("poisson-jrp", **COSTS, items=[{"demand": 5}, {"demand": 2}, {"demand": 0}])
    needs = problem.order_now(LEVELS | policy, positions)
    assert [need.quantity for need in needs] == quantities
    assert needs[1].review_interval == interval


def test_an_empty_store_is_filled_to_its_levels():
    items = pd.DataFrame({"item": ["a", "b"], "demand": [5, 2], "lead_time": [1, 2]})
    options = {"reading": {"time_unit": "week"}, **COSTS}
    levels = wb.solve(wb.load("poisson-jrp", items, **options)).solution["order_up_to"]
    lines = wb.order("poisson-jrp", items.assign(on_hand=0), date="2026-01-05", **options)
    assert lines["quantity"].tolist() == levels
    assert lines["due_date"].astype(str).tolist() == ["2026-01-12", "2026-01-19"]
