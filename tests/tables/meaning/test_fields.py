"""What a table of items lacks, or has wrong, is told in the user's own terms."""

import pytest

DELIVERY = "Material,Del. time,Price,2025-01,2025-02,2025-03,2025-04\n7500,60,22.5,10,12,8,10\n7501,30,3,5,4,6,5\n"
LEVELS = "solve", "fill-rate", "items.csv", "-p", "target=95%", "-p", "review_period=1", "--json"


def test_a_lead_time_is_neither_dropped_nor_taken_in_the_wrong_unit(cli, write):
    cli("profile", write("h.csv", DELIVERY), "--out", "items.csv")
    assert "--unit lead_time=" in cli(*LEVELS).err
    results = cli(*LEVELS, "--unit", "lead_time=day").json["results"]
    assert [result["solution"]["order_up_to"] for result in results] == [32, 11]


def test_a_default_that_changes_the_plan_is_told_with_the_columns_that_could_hold_it(cli, write):
    cli("profile", write("h.csv", DELIVERY.replace("Del. time", "WBZ")), "--out", "items.csv")
    assert "lead_time is taken to be 0. These unused columns hold numbers: 'WBZ'. " in cli(*LEVELS).err
    for settled in (["-p", "lead_time=0"], ["--column", "lead_time="]):
        assert "warning" not in cli(*LEVELS, *settled).err


@pytest.mark.parametrize("problem", [["jrp", "-pmajor_cost=5"], ["eoq"], ["rq", "-pservice_level=0.9"]])
def test_a_bad_value_is_reported_under_its_own_column(cli, write, problem):
    table = "SKU,Annual demand,PRICE (£),Order cost,Lead time (days)\nA,9,0,5,3\nB,9,,5,3\nC,9,2,5,-14\nD,9,1,1,1\n"
    faults = cli("solve", problem[0], write("t.csv", table), *problem[1:], "-p", "holding_rate=20%").err
    assert "row 2, column 'PRICE (£)': must be above zero" in faults
    assert "row 3, column 'PRICE (£)': missing" in faults
    assert "row 4, column 'Lead time (days)': -14 is not allowed" in faults
    assert "holding_cost" not in faults


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("SKU,Qty,Price,Annual usage\nA,10,2.5,25\nB,20,3,60\n", "'Annual usage' seems to be 'Qty' times 'Price'"),
        ("SKU,Price,Annual usage (€)\nA,2.5,25\n", "seems to be money"),
        ("SKU,Demand,Each,Cost\nA,10,2.5,25\nB,20,3,60\n", "'Cost' seems to be 'Demand' times 'Each'"),
        ("A,10,2.5\nB,20,3\n", "there is no header"),
    ],
)
def test_money_is_not_taken_for_a_demand_or_a_price(cli, write, table, message):
    ending = cli("solve", "eoq", write("t.csv", table), "-p", "order_cost=5", "-p", "holding_rate=20%")
    assert (ending.status, message in ending.err) == (2, True)


def test_rows_are_kept_by_value_and_named_by_their_code(cli, write):
    table = "Description,Stock No,Site,Demand\nNUT,1,N,10\nNUT,2,S,20\nNUT,3,W,30\n"
    options = "-porder_cost=5", "-pholding_cost=1", "--where", "site=N", "--where", "Site=w", "--json"
    assert [result["item"] for result in cli("solve", "eoq", write("t.csv", table), *options).json["results"]] == [
        "1",
        "3",
    ]
