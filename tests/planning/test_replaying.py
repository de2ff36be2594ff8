"""What `profile` was told is not asked again, and what it writes reads back."""

from pathlib import Path

import pytest

import workbench as wb

COSTS = "-pmajor_cost=20", "-porder_cost=2", "-pholding_rate=25%/year"
AWKWARD = """\
    Fecha;Art;Alm;Uds;Tarifa
    01/02/2025;X;N;1.000;2,5
    01/03/2025;X;N;300;2,5
    01/04/2025;X;S;7;2,5
    01/04/2025;X;N;500;2,5
    01/05/2025;X;N;9;2,5
    never;X;N;1;1
    """
PLAIN = "SKU,2025-02,2025-03,2025-04\nX,1000,300,500\n"
TOLD = "--dates dmy --decimal , --column item=Art --column quantity=Uds --column unit_cost=Tarifa --where Alm=N"
TOLD = [*TOLD.split(), "--until", "2025-04", "--skip-invalid"]


def realised(ending):
    return [row["mean"] for row in ending.json["estimates"]]


@pytest.mark.parametrize("items", ["items.csv", "items.xlsx", "items.parquet"])
def test_options_are_given_once_and_may_be_given_again(cli, write, items):
    assert cli("profile", write("h.csv", AWKWARD), *TOLD, "--period", "month", "--out", items).status == 0
    cli("profile", write("plain.csv", PLAIN), "--out", "expected.csv")
    expected = realised(
        cli("simulate", "jrp", "expected.csv", *COSTS, "-punit_cost=2.5", "--history", "plain.csv", "--json")
    )
    for again in ([], TOLD):
        assert realised(cli("simulate", "jrp", items, *COSTS, "--history", "h.csv", *again, "--json")) == expected


def test_the_dates_are_recalled_only_for_the_same_file_and_yield_to_new_ones(cli, write):
    history = "SKU,Price,2025-01,2025-02,2025-03,2025-04\nX,2,10,20,30,40\n"
    cli("profile", write("h.csv", history), "--until", "2025-02", "--out", "items.csv")
    replay = "simulate", "jrp", "items.csv", *COSTS, "--history"
    assert "from '2025-01' to '2025-02'" in cli(*replay, "h.csv").err
    assert "from '2025-03' to '2025-04'" in cli(*replay, "h.csv", "--since", "2025-03").err
    assert "from '2025-01' to '2025-04'" in cli(*replay, write("later.csv", history)).err


@pytest.mark.filterwarnings("ignore::workbench.core.errors.WorkbenchWarning")
def test_python_recalls_from_the_profile(write):
    path, reading = write("h.csv", "When,Art,Uds\n01/02/2025,X,4\n01/03/2025,X,8\n"), {"dates": "dmy"}
    items = wb.profile(path, period="month", reading=reading)
    problem = wb.load("jrp", items, major_cost=1, order_cost=1, holding_cost=1)
    told = wb.simulate(problem, history=path, time_unit="month", period="month", reading=reading)
    assert wb.simulate(problem, history=path, time_unit="month", profile=items).to_dict() == told.to_dict()


def test_references_with_repeated_descriptions_go_from_profile_to_replay(cli, write):
    history = """\
        Item Ref no,DESCRIPTION,Lead Time (months),PRICE (£),JAN96,FEB96,MAR96,APR96
        1,WASHER,2,4.10,5,3,0,0
        2,WASHER,2,5.20,7,1,0,4
        3,SPRING,1,1.30,0,3,0,1
        """
    cli("profile", write("h.csv", history), "--out", "items.csv")
    assert [line[:5] for line in Path("items.csv").read_text("utf-8").splitlines()[1:]] == ["1,2.0", "2,3.0", "3,1.0"]
    assert len(realised(cli("simulate", "jrp", "items.csv", *COSTS, "--history", "h.csv", "--json"))) == 4


@pytest.mark.parametrize("items", ["items.csv", "items.xlsx"])
def test_an_awkward_profile_reads_back(cli, write, items):
    history = """\
        SKU,Supplier,Price,Monthly usage,Std dev,Demand,Jan,Feb,Mar
        =A,N,1.250,1,1,1,1,2,3
        twice,N,2,1,1,1,4,4,4
        twice,N,2,1,1,1,0.5,,
        blank,N,2,1,1,1,,,
        idle,S,2,1,1,1,0,0,0
        Total,N,2,9,9,9,90,1,8
        """
    cli("profile", write("h.csv", history), "--out", items)
    names = ["=A", "twice (row 3)", "twice (row 4)", "Total"]
    whole = cli("solve", "fill-rate", items, "-ptarget=0.9", "--json").json
    assert ([result["item"] for result in whole["results"]], whole["no_demand"]) == (names, ["idle"])
    replay = cli("simulate", "jrp", items, *COSTS, "--group-by", "Supplier", "--history", "h.csv", "--json")
    assert {row["instance"] for row in replay.json["estimates"]} == {"N"}
