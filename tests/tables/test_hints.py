"""What an error advises gives the right values when it is followed, and a user's names stay as they are."""

import re
import shlex

import pandas as pd
import pytest

import workbench as wb

LEDGER = """fecha,codigo,cantidad,tipo_mov
2026-03-02,A1,100,{receipt}
2026-03-02,A1,12,{issue}
2026-03-03,A1,9,{issue}
2026-03-03,B2,60,{receipt}
2026-03-04,B2,5,{issue}
2026-03-04,A1,80,{receipt}
2026-03-04,B2,40,{receipt}
2026-03-04,A1,50,{receipt}
"""


def means(cli, *arguments):
    assert cli("profile", *arguments, "--out", "means.csv").status == 0
    return pd.read_csv("means.csv").filter(regex="^demand").iloc[:, 0].tolist()


@pytest.mark.parametrize(("receipt", "issue"), [("E", "S"), ("i", "o"), ("R", "I"), ("IN", "OUT")])
def test_the_hint_for_a_ledger_keeps_the_issues_though_receipts_are_more(cli, write, receipt, issue):
    command = [write("ledger.csv", LEDGER.format(receipt=receipt, issue=issue)), "--period", "day"]
    [hint] = re.findall(r'--where "[^"]*"', cli("profile", *command).err)
    assert means(cli, *command, *shlex.split(hint)) == pytest.approx([21 / 3, 5 / 3])


def test_kinds_of_movement_that_are_not_known_are_listed_without_a_choice(cli, write):
    error = cli("profile", write("ledger.csv", LEDGER.format(receipt="X1", issue="X2")), "--period", "day").err
    assert '--where "tipo_mov=X1" or --where "tipo_mov=X2"' in error


@pytest.mark.parametrize(
    ("text", "layout", "expected"),
    [
        ("0;2;0;1;0;0;3;1\n1;0;0;0;2;1;0;0\n", "rows", [0.875, 0.5]),
        ("A,10,0,20\nB,5,6,7\n", "rows", [10, 6]),
        ("1.5,2.5,0.5\n3,5,7\n", "rows", [1.5, 5]),
        ("4,4\n4,4\n1,7\n", "columns", [3, 5]),
        ("2025-01-06,10,20\n2025-01-13,5,6\n2025-01-20,3,1\n", "columns", [6, 9]),
    ],
)
def test_a_history_without_a_header_is_read_whole_as_its_error_advises(cli, write, text, layout, expected):
    command = [write("bare.csv", text), "--period", "week"]
    assert f"--layout {layout}" in cli("profile", *command).err
    assert means(cli, *command, "--layout", layout) == pytest.approx(expected)


def test_names_of_algorithms_keep_their_case_and_their_words(cli, write):
    rows = [f"{name},f{at},{at + len(name)}" for name in ("GA-LS", "myDE", "Mean shift") for at in range(3)]
    printed = cli("compare", write("names.csv", "\n".join(["method,function,mean_error", *rows]))).out
    assert re.search(r"Instance +GA-LS +myDE +Mean shift\n", printed)


@pytest.mark.parametrize("blank", ["nan ± nan", "NaN (NaN)", "NA +/- NA"])
def test_a_printed_mean_that_is_no_number_is_missing(write, blank):
    text = f"Function,ABC,DE,GA\nf1,12 ± 3,15 ± nan,21 ± 4\nf2,330 ± 9,310 ± 9,400 ± 9\nf3,{blank},{blank},{blank}\n"
    found = wb.compare(write("means.csv", text + "f4,5 ± 1,7 ± 1,6 ± 2"))
    assert found.summary["mean_rank"].tolist() == pytest.approx([4 / 3, 2, 8 / 3])


@pytest.mark.filterwarnings("ignore:.*for want of a column")
def test_a_misspelt_item_in_a_price_list_is_not_made_free(write):
    items = write("items.csv", "item,demand,order cost,holding cost\nrivets,9000,40,1.2\nclamps,700,35,2.0")
    prices = "item,quantity,price\nrivet,0,0.50\nrivet,2000,0.45\nclamps,0,3.00\nclamps,300,2.80"
    with pytest.raises(wb.InputError, match=r"no price for 'rivets'.* one for 'rivet'"):
        wb.load("jrp-discounts", items, major_cost=100, price_breaks=write("prices.csv", prices))
    with pytest.warns(UserWarning, match="get no discount: 'rivets'. The list has 'rivet'"):
        wb.load("jrp-discounts", items, major_cost=100, price_breaks="prices.csv", unit_cost=1)
    mended = write("prices.csv", prices.replace("rivet", "rivets"))
    problem = wb.load("jrp-discounts", items, major_cost=100, price_breaks=mended)
    assert problem.objective({"base_cycle": 1, "multiples": [1, 1]}) == pytest.approx(175 + 5400 + 700 + 4050 + 1960)
