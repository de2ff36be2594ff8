import pandas as pd
import pytest

import workbench as wb


def test_simulate_gives_the_commands_numbers(cli, root):
    file = root / "problems/ss/veinott-wagner-21.toml"
    options = ["--replications", 20, "--periods", 50, "--seed", 4, "--json"]
    printed = cli("simulate", "ss", file, "-a", "zheng-federgruen", "-a", "power-approximation", *options).json
    problem = wb.load("ss", file)
    results = [wb.solve(problem, name) for name in ("zheng-federgruen", "power-approximation")]
    found = wb.simulate(problem, results, replications=20, periods=50, seed=4)
    assert found.to_dict() == printed
    assert set(found.differences["baseline"]) == {"zheng-federgruen"}
    assert len(found.paths["power-approximation"]) == 50
    alone = wb.simulate(problem, results[0].solution, replications=20, periods=50, seed=4)
    assert alone.estimates["mean"].tolist() == found.estimates["mean"].tolist()[: len(alone.estimates)]


def test_a_history_is_profiled_planned_and_replayed(cli, root):
    file = root / "problems/history-sample.csv"
    items = wb.profile(file)
    printed = pd.DataFrame(cli("profile", file, "--json").json["items"])
    pd.testing.assert_frame_equal(items.iloc[:, :3], printed.iloc[:, :3])
    pd.testing.assert_frame_equal(wb.profile(pd.read_csv(file, dtype={"SKU": str})).iloc[:, :3], items.iloc[:, :3])

    fields = {"major_cost": 50, "order_cost": 5, "holding_cost": 0.2}
    table = items.iloc[:, :3]
    table.to_csv("items.csv", index=False)
    flags = [part for name, value in fields.items() for part in ("-p", f"{name}={value}")]
    printed = cli("simulate", "jrp", "items.csv", *flags, "--history", file, "--json").json
    unit = table.columns[1].removeprefix("demand_per_")
    found = wb.simulate(wb.load("jrp", table, **fields), history=file, time_unit=unit)
    assert found.estimates["mean"].tolist() == pytest.approx([row["mean"] for row in printed["estimates"]])


def test_what_cannot_be_simulated_is_said(root):
    with pytest.raises(wb.InputError, match="elsp cannot be simulated; these can"):
        wb.simulate(wb.load("elsp", root / "problems/elsp/bomberger.toml"))
    with pytest.raises(wb.InputError, match="time_unit"):
        wb.simulate(wb.load("jrp", root / "problems/jrp/six-items.toml"), history="any.csv")
