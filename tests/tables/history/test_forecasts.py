import pytest

import workbench as wb

COSTS = "-p", "order_cost=500", "-p", "holding_cost=2"


@pytest.mark.parametrize(
    ("table", "options"),
    [
        ("SKU,Setup cost,Holding cost,2026-01,2026-02,2026-03,2026-04|A,500,2,90,120,80,70", ()),
        ("SKU,Price,Apr 26,Mar 26,Feb 26,Jan 26|A,96,70,80,120,90", ("-porder_cost=500", "-pholding_rate=25%/year")),
        ("Period,Demand,Setup cost,Holding cost|1,90,500,2|2,120,,|3,80,,|4,70,,", ()),
        ("Week,A|1,90|2,120|3,80|4,70", COSTS),
        ("SKU,Month,Actual,Forecast|A,2026-02,1,120|A,2026-01,1,90|A,2026-03,,80|A,2026-04,,70", COSTS),
        ("Demand|90|120|80|70", COSTS),
        ("SKU,2025-12,2026-01,2026-02,2026-03,2026-04|A,5,90,120,80,70", (*COSTS, "--since", "2026")),
    ],
)
def test_each_layout_gives_the_textbook_plan(cli, write, table, options):
    """Snyder and Shen's example."""
    [result] = cli("solve", "lot-sizing", write("t.csv", table.replace("|", "\n")), *options, "--json").json["results"]
    assert result["solution"]["orders"] == [210, 0, 150, 0]
    assert result["metrics"]["ordering_cost"] + result["metrics"]["stock_cost"] == pytest.approx(1380)


def test_a_cost_may_change_by_period(write):
    problem = wb.load("lot-sizing", write("t.csv", "Period,Demand,Setup cost\n2,20,4\n1,10,5\n3,0,6\n"), holding_cost=1)
    assert problem == wb.load("lot-sizing", demand=[10, 20, 0], order_cost=[5, 4, 6], holding_cost=1)


def test_the_plan_has_the_tables_periods_and_no_blank_is_guessed(cli, write):
    path = write("t.csv", "SKU,2026-01,2026-02,2026-03\nA,90,,80\nB,0,0,0\n")
    assert "in '2026-02', 'A' has no forecast; --blanks zero" in cli("solve", "lot-sizing", path, *COSTS).err
    cli("solve", "lot-sizing", path, *COSTS, "--blanks", "zero", "--out", "plan.csv")
    lines = [line.split(",")[:4] for line in path.with_name("plan.csv").read_text().splitlines()[1:]]
    assert lines == [
        ["A", "2026-01", "90.0", "170.0"],
        ["A", "2026-02", "0.0", "0.0"],
        ["A", "2026-03", "80.0", "0.0"],
        ["B", "", "", ""],
    ]
