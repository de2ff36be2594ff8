import numpy as np
import pytest

import workbench as wb

SPEAKERS = {"demand": 8000, "order_cost": 12000, "holding_cost": 0.3}
BREAKS = [[0, 3], [5000, 2.96], [10000, 2.92]]


def solve(**fields):
    return wb.solve(wb.load("eoq", **fields))


def test_hillier_and_lieberman():
    plain, short = solve(**SPEAKERS), solve(**SPEAKERS, shortage_cost=1.1, lead_time=1)
    assert (plain.solution["order_quantity"], plain.objective) == pytest.approx((25298, 7589.5), rel=1e-5)
    assert list(short.solution.values()) == pytest.approx([28540, 28540 / 8000, 8000 - 6116, 6116], rel=2e-4)
    assert short.objective == pytest.approx(6727.3, abs=0.05)


def test_the_all_units_example():
    result = solve(demand=120000, order_cost=100, holding_rate=0.2, price_breaks=BREAKS)
    assert (result.solution["order_quantity"], result.objective) == pytest.approx((10000, 354520))


@pytest.mark.parametrize("seed", range(24))
def test_against_a_fine_grid_of_quantities_and_shortages(seed):
    rng = np.random.default_rng(seed)
    d, fixed, p = rng.uniform(100, 900), rng.choice([0.0, 10, 80]), rng.uniform(0.5, 5)
    starts, prices = np.array([0, *np.sort(rng.integers(20, 600, 2))]), np.sort(rng.uniform(9, 10, 3))[::-1]
    is_incremental, has_shortages, by_rate, is_gradual = seed & 1, seed & 2, seed & 12, seed % 3 == 0
    q = np.append(1e-9, np.arange(0.25, 3000, 0.25))[:, None]
    paid = q * prices[np.searchsorted(starts, q, side="right") - 1]
    if is_incremental:
        paid = (np.clip(q - starts, 0, np.diff([*starts, np.inf])) @ prices)[:, None]
    h, swing = 0.3 * paid / q if by_rate else 2, q * (0.6 if is_gradual else 1)
    short = np.linspace(0, 1, 201) if has_shortages else 0
    least = ((fixed + paid) * d / q + swing / 2 * (h * (1 - short) ** 2 + p * short**2)).min()
    result = solve(
        demand=d,
        order_cost=float(fixed),
        price_breaks=np.column_stack([starts, prices]).tolist(),
        discount="incremental" if is_incremental else "all-units",
        shortage_cost=p if has_shortages else None,
        production_rate=2.5 * d if is_gradual else None,
        **{"holding_rate": 0.3} if by_rate else {"holding_cost": 2},
    )
    assert least - 0.03 <= result.objective <= least + 1e-8


def test_zeros_are_ordinary():
    assert solve(**SPEAKERS | {"demand": 0}).solution["cycle"] is None
    free = solve(**SPEAKERS | {"order_cost": 0, "unit_cost": 2})
    assert (free.solution["order_quantity"], free.objective, free.status) == (0, 16000, "optimal")


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"production_rate": 8000}, "must exceed demand"),
        ({"holding_rate": 0.2}, "either holding_cost or holding_rate"),
        ({"holding_rate": 0.2, "holding_cost": None}, "needs a unit_cost"),
        ({"price_breaks": BREAKS[1:]}, "small orders have no price"),
        ({"price_breaks": [[0, 3], [10, 4]]}, "prices must not"),
        ({"price_breaks": BREAKS, "unit_cost": 4}, "differ"),
    ],
)
def test_impossible_input_is_named(fields, cause):
    with pytest.raises(wb.InputError, match=cause):
        solve(**SPEAKERS | fields)
