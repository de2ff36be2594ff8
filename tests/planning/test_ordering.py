import datetime
import itertools

import numpy as np
import openpyxl
import pandas as pd
import pytest

import workbench as wb

quietly = pytest.mark.filterwarnings("ignore::workbench.core.errors.WorkbenchWarning")

# With no uncertainty, North's best cycle is 10 days with B on every third order: levels 150 and 35. South's is 20 days.
ITEMS = """\
    SKU,Description,Supplier,Daily demand,Order cost,Daily holding cost,Lead time (days),Unit price
    A,Bolt,North,10,10,0.1,5,0.5
    B,=Hinge,North,1,45,0.1,5,4
    C,Pump,South/East,2,0,0.1,14,100
    D,Relic,South/East,0,1,0.1,14,7
    """
STOCK = "Code,On hand,On order,Backorders,Pack size,MOQ\nC,60,0,0,1,20\nA,30,20,5,25,0\nB,10,0,0,1,0\nD,0,0,2,1,0\n"
PLAN = "-p", "major_cost=40", "-p", "cycle_step=10", "--group-by", "Supplier"


@pytest.fixture
def order(cli, write):
    def order(*options, stock=STOCK):
        return cli("order", "jrp", write("items.csv", ITEMS), *PLAN, "--stock", write("stock.csv", stock), *options)

    return order


def quantities(ending):
    return {line["item"]: line["quantity"] for each in ending.json["orders"] for line in each["lines"]}


def test_the_order_is_the_level_less_the_position_in_packs_and_minimums(order):
    ending = order("--date", "2026-03-02", "--json")
    assert quantities(ending) == {"A": 125, "B": 25, "C": 20, "D": 2}
    north, south = ending.json["orders"]
    assert [(each["supplier"], each["value"]) for each in (north, south)] == [("North", 162.5), ("South/East", 2014)]
    bolt = {key: north["lines"][0][key] for key in ("description", "needed", "packs", "due_date", "next_review")}
    assert bolt == {
        "description": "Bolt",
        "needed": 105,
        "packs": 5,
        "due_date": "2026-03-07",
        "next_review": "2026-03-12",
    }


@pytest.mark.parametrize(("days", "due"), [(10, "AD"), (20, "ACD"), (30, "ABD"), (31, "D"), (600, "ABCD")])
def test_later_orders_have_only_the_items_under_review(order, days, due):
    date = datetime.date(2026, 3, 2) + datetime.timedelta(days)
    assert "".join(quantities(order("--first-order", "2026-03-02", "--date", date, "--json"))) == due


def test_a_missed_review_is_pointed_out(order):
    assert "The last review was on 2026-03-12" in order("--first-order", "2026-03-02", "--date", "2026-03-13").out


def test_the_workbook_has_a_sheet_to_send_to_each_supplier(order):
    assert order("--date", "2026-03-02", "--out", "order.xlsx").status == 0
    book = openpyxl.load_workbook("order.xlsx")
    assert book.sheetnames == ["North", "South East", "All items"]
    headers, _, hinge, total = book["North"].values
    assert dict(zip(headers, hinge, strict=True))["due_date"] == datetime.datetime(2026, 3, 7)
    assert (book["North"]["C3"].value, book["North"]["C3"].data_type, total[6]) == ("=Hinge", "s", 162.5)
    order("--date", "2026-03-02", "--where", "Supplier=North", "--out", "order.csv")
    assert pd.read_csv("order.csv")["quantity"].tolist() == [125, 25]


def test_stock_is_never_guessed(cli, order):
    partial = STOCK.replace("B,10,0,0,1,0\n", "")
    assert "has no row for 1 item(s) of the plan: 'B'" in order(stock=partial).err
    assert quantities(order("-p", "on_hand=0", "--json", stock=partial))["B"] == 35
    assert "B" not in quantities(order("--skip-invalid", "--json", stock=partial))
    for cell, cause in {"": "missing", "#REF!": "'#REF!' is not a number"}.items():
        assert f"row 4, column 'On hand': {cause}" in order(stock=STOCK.replace("B,10", f"B,{cell}")).err
    renamed = STOCK.replace("On order", "Offen")
    assert "on_order is taken to be 0. These unused columns hold numbers: 'Offen'" in order(stock=renamed).err
    assert quantities(order("--column", "on_order=Offen", "--json", stock=renamed))["A"] == 125
    assert "--stock FILE" in cli("order", "jrp", "items.csv", *PLAN).err
    assert "these can: eoq" in cli("order", "elsp", "items.csv").err


def lifted(solution, position):
    """By the policy's own words, a lot or a unit at a time."""
    start, point = position, solution.get("reorder_point", position)
    if "order_up_to" in solution:
        return max(0, solution["order_up_to"] - position) * (position <= point)
    while position <= point:
        position += solution["order_quantity"]
    return position - start


@pytest.mark.parametrize(
    ("problem", "fields"),
    [
        ("fill-rate", {"target": 0.9}),
        ("ss", {"order_cost": 9, "holding_cost": 1, "shortage_cost": 4}),
        ("rq", {"order_cost": 9, "holding_cost": 1, "service_level": 0.9}),
        ("eoq", {"order_cost": 9, "holding_cost": 1}),
        ("newsvendor", {"order_cost": 3, "holding_cost": 1, "shortage_cost": 4}),
    ],
)
@quietly
def test_a_single_item_follows_its_policy(problem, fields):
    positions = range(-12, 26)
    table = pd.DataFrame({"SKU": positions, "Weekly demand": 6, "Lead time (days)": 10, "Stock": positions})
    solution = wb.solve(wb.load(problem, table[:1], **fields)).solution
    lines = wb.order(problem, table, date="2026-03-02", **fields)
    assert lines["quantity"].tolist() == [np.ceil(lifted(solution, position) - 1e-9) for position in positions]
    assert lines["due_date"][0] == datetime.date(2026, 3, 12)


@pytest.mark.parametrize(("stock", "lead_time"), list(itertools.product([-20, 0, 95, 250, 400], [0, 1])))
@quietly
def test_lot_sizing_orders_the_first_lot_of_the_best_plan_for_what_stock_leaves(stock, lead_time):
    demand = [90, 120, 80, 70]
    short = np.maximum(np.cumsum(demand) - stock, 0)[lead_time:]

    def cost(arrived):
        return 500 * np.count_nonzero(np.diff(arrived, prepend=0)) + 2 * (arrived - short).sum()

    plans = (np.array(each) for each in itertools.combinations_with_replacement([0, *short], len(short)))
    best = min((plan for plan in plans if (plan >= short).all()), key=cost)
    table = pd.DataFrame([["A", stock, *demand]], columns=["SKU", "On hand", "Jan", "Feb", "Mar", "Apr"])
    lines = wb.order("lot-sizing", table, order_cost=500, holding_cost=2, lead_time=lead_time)
    assert lines["quantity"].tolist() == [best[0]]


@quietly
def test_an_instance_file_can_be_ordered_from(root):
    file = root / "problems/finite-horizon/esteban-lost.toml"
    level = wb.solve(wb.load("finite-horizon", file)).solution["order_up_to"][0]
    assert wb.order("finite-horizon", file, on_hand=0)["quantity"].tolist() == [level]


@quietly
def test_a_plugin_takes_it_up_with_one_method():
    class Row(wb.Declaration):
        item: str

    @wb.register("top-up")
    class TopUp(wb.Problem):
        items: list[Row]

        def objective(self, solution):
            return 0

        def order_now(self, solution, positions):
            return [(solution["level"] - position, 2) for position in positions]

    @wb.register("ten", problem="top-up")
    class Ten(wb.Algorithm):
        def solve(self, problem, run):
            return wb.Outcome({"level": 10})

    table = pd.DataFrame({"item": ["A", "B"], "Stock": [3, 12]})
    lines = wb.order("top-up", table, date="2026-01-31", reading={"time_unit": "month"})
    assert (lines["quantity"].tolist(), lines["due_date"][0]) == ([7, 0], datetime.date(2026, 3, 31))
