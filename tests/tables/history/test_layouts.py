"""One known history, written in many ways, gives one profile or a refusal."""

import calendar
import csv
import datetime
from pathlib import Path
from typing import NamedTuple

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import workbench as wb

pytestmark = pytest.mark.filterwarnings("ignore::workbench.core.errors.WorkbenchWarning")

MONTH_STYLES = ["%Y-%m", "%b-%y", "%b%y", "%B %Y", "%m/%Y", "%Y%m", "%Y-%m-%d", "%d/%m/%Y"]
CODE_HEADERS = ["SKU", "Item Ref no", "StockCode", "PRODUCTCODE", "Artikelnummer", "Código", "Nr"]
QUANTITY_HEADERS = ["Quantity", "QUANTITYORDERED", "Menge", "Units sold", "Cantidad", "Stk"]


class Known(NamedTuple):
    codes: list[str]
    descriptions: list[str]
    prices: list[float]
    months: list[datetime.date]
    demand: np.ndarray


def known_history(rng):
    count, length, start = rng.integers(2, 7), rng.integers(3, 27), 12 * 2021 + rng.integers(36)
    style = rng.choice(["{}", "1000{}", "00{}", "P{}", "AB-{}0"])
    demand = rng.integers(1, rng.choice([9, 60, 3000]), (count, length)) * (rng.random((count, length)) < 0.8)
    demand[0, [0, -1]] += 2  # transactions show the ends only if something happens there
    demand[:, length // 2] += 1
    return Known(
        [style.format(number) for number in range(1, count + 1)],
        rng.choice(["WASHER", "HEX BOLT M8", "Oil seal", "Spring"], count).tolist(),
        (rng.integers(105, 9000, count) / 100).tolist(),
        [datetime.date(month // 12, month % 12 + 1, 1) for month in range(start, start + length)],
        demand,
    )


def in_rows(known, pick):
    style = pick(*MONTH_STYLES, "stacked", "stacked once", "bare")
    periods = [f"{month:{style if '%' in style else '%b'}}" for month in known.months]
    years = [month.year if style == "stacked" or month.month == 1 else None for month in known.months]
    columns = [(year, name, own) for year, name, own in zip(years, periods, known.demand.T.tolist(), strict=True)]
    if pick(False, False, True):
        columns = columns[::-1] if "%" in style else columns
    for extra in pick((), ("total",), ("years",), ("quarters",), ("average", "total"), ("money",)):
        if extra == "years":
            for year in sorted({month.year for month in known.months}):
                columns.append(
                    (None, str(year), known.demand[:, [m.year == year for m in known.months]].sum(axis=1).tolist())
                )
        elif extra == "quarters":
            columns.insert(3, (None, "Q1", known.demand[:, :3].sum(axis=1).tolist()))
            columns.append((None, "Q2", known.demand[:, 3:6].sum(axis=1).tolist()))
        elif extra == "money" and "%" in style:
            columns += [
                (None, f"Revenue {name}", np.round(np.multiply(own, known.prices), 2).tolist())
                for _, name, own in columns
            ]
        elif extra != "money":
            columns.append(
                (None, extra.title(), (np.sum if extra == "total" else np.mean)(known.demand, axis=1).tolist())
            )
    labels = [(None, pick(*CODE_HEADERS), known.codes)]
    if pick(True, False):
        labels.insert(pick(0, 1) if labels[0][1] in CODE_HEADERS[:4] else 1, (None, "Description", known.descriptions))
    labels += pick([], [(None, "Price", known.prices)])
    years, headers, cells = zip(*labels, *columns, strict=True)
    rows = [list(row) for row in zip(*cells, strict=True)]
    for name, statistic in pick(
        (), [("Total", np.sum)], [("Average", np.mean)], [("Total", np.sum), ("Mean", np.mean)]
    ):
        rows.append([name, *[None] * (len(labels) - 1), *(round(float(statistic(own)), 2) for *_, own in columns)])
    return [list(years)] * (style.startswith("stacked") and any(years)) + [list(headers), *rows]


def date_columns(days, pick, styles):
    style = pick(*styles, "numbers", "names")
    if "%" in style:
        return [(pick("Date", "Fecha", "ORDERDATE", "Datum"), [f"{day:{style}}" for day in days])]
    months = [day.month if style == "numbers" else f"{day:%B}" for day in days]
    return [(pick("Year", "YEAR_ID", "Año"), [day.year for day in days]), (pick("Month", "MONTH_ID"), months)][
        :: pick(1, -1)
    ]


def in_columns(known, pick):
    columns = [*date_columns(known.months, pick, MONTH_STYLES), *zip(known.codes, known.demand.tolist(), strict=True)]
    columns += pick(
        [], [("Total", known.demand.sum(axis=0).tolist())], [("Average", known.demand.mean(axis=0).tolist())]
    )
    return [list(row) for row in zip(*([header, *cells] for header, cells in columns), strict=True)]


def as_transactions(known, pick):
    entries = []
    for (item, at), units in np.ndenumerate(known.demand):
        month, first = known.months[at], (int(units) + 1) // 2
        last = calendar.monthrange(month.year, month.month)[1]
        days = (1, last) if item == 0 else (pick(3, 9, 14), pick(17, 22, 27))
        entries += [
            (month.replace(day=day), item, part)
            for day, part in zip(days, (first, int(units) - first), strict=True)
            if part
        ]
    days, items, units = zip(*sorted(entries)[:: pick(1, -1)], strict=True)
    sign = pick(1, 1, 1, -1)
    columns = [[(pick(*CODE_HEADERS), [known.codes[item] for item in items])]]
    columns[0] += pick([], [("Description", [known.descriptions[item] for item in items])])
    columns.append(date_columns(days, pick, ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y 0:00", "%Y%m%d", "%d-%b-%y", "%Y-%m"]))
    columns.append([(pick(*QUANTITY_HEADERS), [sign * own for own in units])])
    prices = [known.prices[item] for item in items]
    money = (
        pick("SALES", "Amount", "Umsatz", "Consumption"),
        [round(sign * a * b, 2) for a, b in zip(units, prices, strict=True)],
    )
    columns.append(pick([], [money], [(pick("Unit price", "PRICEEACH", "Preis"), prices), money]))
    columns.append(pick([], [(pick("InvoiceNo", "ID", "Beleg"), list(range(5001, 5001 + len(items))))]))
    flat = [column for at in pick((0, 1, 2, 3, 4), (4, 1, 0, 3, 2), (1, 3, 2, 4, 0)) for column in columns[at]]
    return [list(row) for row in zip(*([header, *cells] for header, cells in flat), strict=True)]


def saved(rows, pick):
    rows = pick([], [], [["Demand report"], []]) + rows
    if (form := pick(",", ",", ";", "\t", "xlsx")) == "xlsx":
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
        book.save("h.xlsx")
        return "h.xlsx"
    with Path("h.csv").open("w", encoding="utf-8", newline="") as file:
        comma = [[str(cell).replace(".", ",") if isinstance(cell, float) else cell for cell in row] for row in rows]
        csv.writer(file, delimiter=form).writerows(comma if form == ";" else rows)
    return "h.csv"


def profiled(seed, layout):
    """The known history, and its profile or else None for a refusal."""
    rng = np.random.default_rng(seed)

    def pick(*options):
        return options[rng.integers(len(options))]

    known = known_history(rng)
    try:
        return known, wb.profile(saved(layout(known, pick), pick), period="month").set_index("item")
    except wb.InputError:
        return known, None


@settings(max_examples=150)
@given(seed=st.integers(0, 2**32), layout=st.sampled_from([in_rows, in_columns, as_transactions]))
def test_a_history_gives_its_own_profile_or_a_refusal(seed, layout):
    known, items = profiled(seed, layout)
    if items is not None:
        assert sorted(items.index) == sorted(known.codes)
        items = items.loc[known.codes]
        assert items["periods"].tolist() == [len(known.months)] * len(known.codes)
        assert items["demand_per_month"].tolist() == pytest.approx(known.demand.mean(axis=1))
        assert items["demand_sd_per_month"].tolist() == pytest.approx(known.demand.std(axis=1, ddof=1))


@pytest.mark.parametrize("layout", [in_rows, in_columns, as_transactions])
def test_most_are_not_refused(layout):
    assert sum(profiled(seed, layout)[1] is not None for seed in range(25)) >= 19
