import pandas as pd
import pytest

import workbench as wb

PERIODIC = ("periodic", "multiples", "periodic-ss", "independent")


@pytest.mark.parametrize(
    ("policy", "dispersion"),
    [*((policy, 1) for policy in (*PERIODIC, "quantity", "quantity-ss", "can-order")), *((p, 4) for p in PERIODIC)],
)
def test_simulation_agrees_with_the_model(draw, policy, dispersion):
    fields = draw(
        "poisson-jrp", "parts", 1, items=4, major_cost=40, mean_demand=8, spread=3, dispersion=dispersion
    ).model_dump()
    fields["items"][0] |= {"lead_time": 0, "shortage_cost": 0, "backorder_cost": 20}
    problem = wb.load("poisson-jrp", **fields | {"policy": policy})
    rows = wb.simulate(problem, wb.solve(problem, budget={"evaluations": 50}), replications=40).estimates
    assert ((rows["mean"] - rows["model"]).abs() < 0.8 * (rows["high"] - rows["low"])).all()
    assert ((rows["high"] - rows["low"]) < 0.02 * rows["model"]).all()


def test_plans_meet_the_same_demand(twelve):
    results = [wb.solve(twelve(policy=policy)) for policy in ("periodic", "periodic-ss", "periodic")]
    rows = wb.simulate(twelve(), results, replications=10, periods=100).differences.query("measure == 'cost'")
    assert rows["mean"].tolist() == [pytest.approx(-56, abs=15), 0]


def test_a_replay_by_hand():
    """Two units a month, at a quarter and three quarters. Every second month orders 4, due half a month later."""
    item = {"item": "a", "demand": 2, "order_cost": 1, "holding_cost": 1, "lead_time": 0.5, "shortage_cost": 10}
    problem = wb.load("poisson-jrp", policy="periodic", major_cost=5, items=[item])
    history = pd.DataFrame([["a", 2, 2, 2, 2]], columns=["item", "2025-01", "2025-02", "2025-03", "2025-04"])
    found = wb.simulate(problem, {"period": 2, "order_up_to": [4]}, history=history, time_unit="month")
    stock = (3 * 0.25 + 2 * 0.5 + 1 * 0.5) / 2
    assert found.estimates["mean"].tolist() == pytest.approx([(6 + 10) / 2 + stock, 0.75, stock])


def test_a_profile_is_planned_and_replayed_by_supplier(cli, root, write):
    rows = (root / "problems/history-sample.csv").read_text("utf-8").splitlines()
    history = write("history.csv", "\n".join([rows[0], *rows[5:]]))
    assert cli("profile", history, "--period", "month", "--out", "items.csv").status == 0
    options = ["poisson-jrp", "items.csv", "--group-by", "Supplier", "--time-unit", "year", "--json"]
    options += [
        "-p",
        "major_cost=60",
        "-p",
        "holding_rate=25%/year",
        "-p",
        "shortage_cost=200",
        "-p",
        "cycle_step=7days",
    ]
    results = cli("solve", *options).json["results"]
    assert [(result["group"], len(result["solution"]["order_up_to"])) for result in results] == [
        ("Norte", 1),
        ("Sur", 4),
    ]
    assert all(round(365 * result["solution"]["period"], 6) % 7 == 0 for result in results)
    costs = [
        row for row in cli("simulate", *options, "--history", history).json["estimates"] if row["measure"] == "cost"
    ]
    assert [row["mean"] for row in costs] == pytest.approx([row["model"] for row in costs], rel=0.3)
