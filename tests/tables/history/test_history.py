import datetime
import statistics

import numpy as np
import pytest

from workbench.analysis.profile import profile

LAYOUTS = {
    "rows": "SKU,2025-01,2025-02,2025-03,Total\n007,4,0,8,12\nB,1,2,3,6\nTotal,5,2,11,18\n",
    "spanish": "Ventas 2025\n\nArtículo;ene-25;feb-25;mar-25\n007;4,0;0;8\nB;1;2;3\n",
    "month names": "Part,January,February,March\n007,4,0,8\nB,1,2,3\n",
    "month ends": "Part,31/01/2025,28/02/2025,31/03/2025\n007,4,0,8\nB,1,2,3\n",
    "columns": "Mes,007,B,Total\n2025-01-01,4,1,5\n2025-02-01,0,2,2\n2025-03-01,8,3,11\n",
    "long": "item,month,demand\n007,1,4\n007,3,8\nB,1,1\nB,2,2\nB,3,3\n",
}
SALES = [("007", 1, 2, 5), ("007", 1, 20, -1), ("B", 1, 9, 1), ("B", 2, 3, 2), ("007", 3, 30, 8), ("B", 3, 4, 3)]


def moments(ending):
    return [(item["item"], item["demand_per_month"], item["demand_sd_per_month"]) for item in ending.json["items"]]


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_layout_gives_the_same_items(cli, write, layout):
    assert moments(cli("profile", write("h.csv", LAYOUTS[layout]), "--json")) == [("007", 4, 4), ("B", 2, 1)]


@pytest.mark.parametrize(
    "spelling",
    ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%y", "%d.%m.%Y 14:30", "%d-%b-%Y", "%B %d, %Y", "%Y%m%d", "%Y-%m-%dT23:00Z"],
)
def test_transactions_net_returns_and_count_idle_periods_as_zero(cli, write, spelling):
    lines = [f"{datetime.date(2025, month, day):{spelling}};{item};{units}\n" for item, month, day, units in SALES]
    ending = cli("profile", write("h.csv", "Fecha;Código;Cantidad\n" + "".join(lines)), "--period", "month", "--json")
    assert moments(ending) == [("007", 4, 4), ("B", 2, 1)]
    assert "Returns (negative quantities): 1" in " ".join(ending.json["notes"])


def test_an_unclear_date_needs_the_option(cli, write):
    path = write("h.csv", "date,item,qty\n01/02/2025,A,6\n01/04/2025,A,6\n")
    assert "--dates dmy" in cli("profile", path, "--period", "month").err
    means = [
        moments(cli("profile", path, "--period", "month", "--dates", order, "--json"))[0][1] for order in ("dmy", "mdy")
    ]
    assert means == [4, 12]


@pytest.mark.parametrize(
    ("history", "arguments", "message"),
    [
        (LAYOUTS["rows"], ["--period", "week"], "the history is by month"),
        ("item,1,2,3\nA,1,2,3\n", [], "give --period"),
        ("item,week 1,week 2\nA,1,x\nB,y,2\n", [], "row 3, column 'week 1'"),
        ("date,item,qty\n2025-02-30,A,1\n2025-02-03,A,1\n", ["--period", "day"], "'2025-02-30' is not a date"),
        ("a,b\nx,y\n", [], "found no history"),
    ],
)
def test_a_bad_history_is_refused(cli, write, history, arguments, message):
    ending = cli("profile", write("h.csv", history), *arguments)
    assert ending.status == 2
    assert message in ending.err


def test_other_columns_reach_the_plan_in_a_plain_dialect(cli, write):
    history = "SKU;Bin;Precio unitario;Costo por pedido;Tasa de mantener anual;S1;S2\nA;012;1.250;2,5;20%;1;3\n"
    assert cli("profile", write("h.csv", history), "--out", "items.csv").status == 0
    [item] = cli("profile", "h.csv", "--json").json["items"]
    assert (item["Bin"], item["Precio unitario"]) == ("012", 1250)
    plan = cli("solve", "eoq", "items.csv", "--json").json["results"][0]["solution"]
    assert plan["order_quantity"] == pytest.approx((2 * 104 * 2.5 / 250) ** 0.5)


def test_classes_and_moments():
    nan = np.nan
    rows = [
        [9, 10, 11, 10],
        [1, 30, 1, 2],
        [0, 2, 0, 2],
        [0, 1, 0, 30],
        [0] * 4,
        [1.5, nan, 2.5, nan],
        [nan] * 4,
        [2, -5, 2, 2],
    ]
    items = profile(np.array(rows))
    assert items["pattern"].tolist() == [
        "smooth",
        "erratic",
        "intermittent",
        "lumpy",
        "no demand",
        "smooth",
        "no data",
        "intermittent",
    ]
    assert items["distribution"][[0, 1, 5]].tolist() == ["binomial", "negative-binomial", "normal"]
    assert items["demand"][[5, 7]].tolist() == [2, 1.5]
    assert items["demand_sd"][[1, 5]].tolist() == pytest.approx(
        [statistics.stdev(rows[1]), statistics.stdev([1.5, 2.5])]
    )
