"""With the sizes turned down, a short file takes the path of a long one."""

import csv
import io
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import workbench as wb
from workbench.tables.files import delimited, formats, packed, progress, text
from workbench.tables.files.cells import clean
from workbench.tables.table import Reading

ODD_CELLS = ["", " ", "a,b", 'pipe 5"', "two\nlines", "Piñón", " padded ", '="007"', "'=A", "NA"]


@pytest.fixture(autouse=True)
def short_blocks(monkeypatch):
    monkeypatch.setattr(text, "BLOCK_BYTES", 700)
    monkeypatch.setattr(delimited, "SHORT", 60)
    monkeypatch.setattr(packed, "_FEW", 40)


@pytest.mark.parametrize("seed", range(40))
def test_blocks_give_the_cells_and_row_numbers_that_csv_does(seed):
    rng, file = np.random.default_rng(seed), io.StringIO()
    delimiter, oddness = rng.choice(list(",;\t")), rng.choice([0, 0.01, 0.1])
    writer = csv.writer(file, delimiter=delimiter, lineterminator=rng.choice(["\n", "\r\n"]))
    for number in range(150):
        row = [rng.choice(ODD_CELLS) if rng.random() < oddness else f"{rng.integers(9)}" for _ in range(4)]
        writer.writerow([[], [""] * 5, row[:2]][rng.integers(3)] if rng.random() < oddness else [number, *row])
        file.write(f'1{delimiter} "x{delimiter}y"{delimiter}2{delimiter}3\n' * int(rng.random() < oddness / 5))
    Path("t.csv").write_bytes(file.getvalue().encode(rng.choice(["utf-8", "utf-8-sig", "utf-16"])))

    reader = csv.reader(io.StringIO(file.getvalue(), newline=None), delimiter=delimiter, skipinitialspace=True)
    expected, line = {}, 0
    for cells in reader:
        if any(row := tuple(map(clean, cells + [""] * (5 - len(cells))))):
            expected[line + 1] = row
        line = reader.line_num
    [grid] = formats.grids("t.csv", Reading(), lambda _: False)
    assert dict(zip(grid.row_numbers.tolist(), grid.rows(), strict=True)) == expected


def sales():
    times = pd.date_range("2025-01-01", "2025-03-31 23:00", freq="5h")
    return pd.DataFrame({"Invoice": range(len(times)), "When": times, "SKU": ["A", "B"] * 216, "Qty": 2})


def test_a_long_history_shows_progress_and_keeps_its_places(cli, monkeypatch):
    monkeypatch.setattr(progress, "LONG_BYTES", 1000)
    lines = sales().to_csv(index=False).splitlines()
    Path("h.csv").write_text("\n".join([*lines[:300], lines[0], *lines[300:], "Total,,,864"]))
    ending = cli("profile", "h.csv", "--period", "month", "--json")
    assert [item["demand_per_month"] for item in ending.json["items"]] == [144, 144]
    shown = [line for line in ending.err.splitlines() if line.endswith("%")]
    assert (len(shown), shown[0], shown[-1]) == (5, "Reading h.csv: 0%", "Reading h.csv: 100%")
    Path("h.csv").write_text("\n".join([*lines[:300], "", "1,2025-02-02,A,many", *lines[300:]]))
    assert "row 302, column 'Qty': 'many'" in cli("profile", "h.csv", "--period", "month").err


def test_a_long_frame_is_read_like_a_short_one(monkeypatch):
    short = wb.profile(sales(), period="month")
    monkeypatch.setattr(formats, "_LONG_FRAME", 10)
    pd.testing.assert_frame_equal(wb.profile(sales(), period="month"), short)


@pytest.mark.parametrize("decimal", ".,")
def test_numbers_that_all_differ_are_read_at_once_but_no_less_strictly(cli, decimal):
    table = sales().assign(Qty=np.random.default_rng(0).gamma(2, 10, 432))
    text = table.to_csv(index=False, sep=";", decimal=decimal)
    Path("h.csv").write_text(text + "1;2025-02-02;A;2 kg\n")
    means = [item["demand_per_month"] for item in cli("profile", "h.csv", "--period", "month", "--json").json["items"]]
    assert means == pytest.approx((table.groupby("SKU")["Qty"].sum() + np.array([2, 0])).to_numpy() / 3)
    Path("h.csv").write_text(text + "1;2025-02-02;A;1.2.3\n")
    assert "row 434, column 'Qty': '1.2.3'" in cli("profile", "h.csv", "--period", "month").err
