"""Small invented files in the shapes of real exports. A bar stands for the end of a line."""

import datetime
import warnings

import pytest

import workbench as wb


@pytest.fixture
def read(write):
    """The mean and the number of periods of each item, the warnings, and the whole profile."""

    def read(text, period="month", items=None, **reading):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            listed = items and write("items.csv", items.replace("|", "\n"))
            table = wb.profile(write("h.csv", text.replace("|", "\n")), period=period, items=listed, reading=reading)
        means = {row[0]: (pytest.approx(row[1]), row[6]) for row in table.itertuples(index=False)}
        return means, " ".join(str(each.message) for each in caught), table

    return read


def daily(first, last, step=1, weekdays=7):
    start, end = map(datetime.date.fromisoformat, (first, last))
    days = (start + datetime.timedelta(count) for count in range(0, (end - start).days + 1, step))
    return "Date,SKU,Qty|" + "|".join(f"{day},A,10" for day in days if day.weekday() < weekdays)


TWO_YEARS = "|".join(f"{2024 + month // 12},{month % 12 + 1},A,100" for month in range(24))
MOVEMENTS = "Material,Date,Quantity|A,2025-01-03,100|A,2025-01-10,-30|A,2025-02-10,-40|A,2025-03-30,-20"
STACKED = (
    "SKU nr,cost price,lead time,DEMAND (UNITS),,2012,2013,2013|,per unit,,week 50,week 51,week 52,Week 1,Week 2|"
    ",(Euro),(weeks),,,,,|,,16w/asia,,,,,|1,1.87,7,10,1140,0,0,50|2,2.00,16,0,5,0,5,0"
)
READ = {
    "sales are money": (
        "ORDERNUMBER,QUANTITYORDERED,PRICEEACH,SALES,ORDERDATE,PRODUCTCODE|1,25,80.00,2000.00,1/2/2025 0:00,P1|"
        "2,35,82.50,2887.50,2/17/2025 0:00,P1|3,45,79.00,3555.00,3/30/2025 0:00,P1",
        {"P1": (35, 3)},
    ),
    "money under a name for units": (
        "Date,SKU,Stk,Preis,Consumption value|2025-01-01,A,2,2.5,5|2025-02-01,A,4,2.25,9",
        {"A": (3, 2)},
    ),
    "sales in step with a count": (
        "Date,SKU,Stk,Sales|2025-01-01,A,2,200|2025-02-01,A,4,400|2025-03-01,A,3,300",
        {"A": (3, 3)},
    ),
    "cases times a pack are no money": (
        "Date,SKU,Cases,Pack,Units|2025-01-01,A,2,12,24|2025-02-01,A,4,12,48",
        {"A": (36, 2)},
    ),
    "in and out": ("Date,SKU,Qty In,Qty Out|2025-01-01,A,100,0|2025-01-05,A,0,10|2025-02-27,A,0,20", {"A": (15, 2)}),
    "a tidy table": ("id,date,value|M1,2025-01-01,8|M1,2025-02-01,4", {"M1": (6, 2)}),
    "year and month": ("Year,Month,SKU,Quantity|" + TWO_YEARS, {"A": (100, 24)}),
    "years of two digits": ("Yr,Month,SKU,Qty|24,12,A,1|25,1,A,2|25,2,A,6", {"A": (3, 3)}),
    "years under an unknown name": ("Jahr,Month,SKU,Quantity|" + TWO_YEARS, {"A": (100, 24)}),
    "a demand that looks like a year": ("Month,A,B|Jan,2000,1|Feb,2010,3", {"A": (2005, 2), "B": (2, 2)}),
    "a duration is no date": ("Year,Month,SKU,Shelf life days,Qty|2024,1,A,30,1|2024,2,A,30,3", {"A": (2, 2)}),
    "year, month and day": ("year,month,day,item,qty|2024,1,1,A,1|2024,1,31,A,2|2024,2,29,A,5", {"A": (4, 2)}),
    "months over a new year": ("SKU,Month,Qty|A,Nov,1|A,Dec,2|A,Jan,3|A,Feb,6", {"A": (3, 4)}),
    "a row for each year": ("SKU,Year,Nov,Dec|A,2023,1,2|A,2024,3,6|B,2024,4,4", {"A": (3, 4), "B": (4, 2)}),
    "totals of years": ("SKU,Jan,Feb,Mar,2024,2025|A,10,20,30,700,60|B,5,6,7,80,18", {"A": (20, 3), "B": (6, 3)}),
    "totals of quarters": ("SKU,Jan-24,Feb-24,Mar-24,Q1-24,Apr-24,FY24,YTD|A,1,2,3,6,6,12,12", {"A": (3, 4)}),
    "a pivot table": (
        "Sum of Qty,Column Labels,,,,|,2024,,2024 Total,2025,Grand Total|Row Labels,Nov,Dec,,Jan,|A,1,2,3,3,6|"
        "B,2,2,4,2,6|Grand Total,3,4,7,5,12",
        {"A": (2, 3), "B": (2, 3)},
    ),
    "units and value under each month": (
        "SKU,Jan,,Feb,|,Qty,Value,Qty,Value|A,1,10,3,30|B,4,8,6,12",
        {"A": (2, 2), "B": (5, 2)},
    ),
    "months under each measure": (
        ",Units,,Sales,|SKU,Jan,Feb,Jan,Feb|A,1,3,10,30|B,4,6,8,12",
        {"A": (2, 2), "B": (5, 2)},
    ),
    "numbers under years": ("SKU,2024,,2025,|,11,12,1,2|A,1,2,3,6|B,1,1,1,1", {"A": (3, 4), "B": (1, 4)}),
    "a stock code": (
        "InvoiceNo,StockCode,Description,Quantity,InvoiceDate|1,10001,RED MUG,10,2025-01-02 08:26:00|"
        "2,10002,BLUE MUG,5,2025-01-20 09:00:00|3,10001,RED MUG LARGE,20,2025-02-10 08:26:00|"
        "4,10002,check,7,2025-02-12 08:26:00|5,10001,RED MUG,30,2025-03-30 08:26:00",
        {"10001": (20, 3), "10002": (4, 3)},
    ),
    "a code under an unknown name": (
        "Date,Artnr,Description,Qty|2025-01-01,W-1,WASHER,1|2025-01-01,W-2,WASHER,3|2025-02-01,W-1,WASHER,1|"
        "2025-02-01,W-2,WASHER,3",
        {"W-1": (1, 2), "W-2": (3, 2)},
    ),
    "the same in a grid": ("Description,Artnr,Jan,Feb|WASHER,W-1,1,3|WASHER,W-2,3,5", {"W-1": (2, 2), "W-2": (4, 2)}),
    "a row's id is no item": (
        "id,date,store_nbr,item_nbr,unit_sales|0,2013-01-01,25,665,7|1,2013-01-01,26,665,1|2,2013-02-01,25,665,2",
        {"665": (5, 2)},
    ),
    "an item in two shops": ("SKU,Shop,Jan,Feb|A,N,1,3|A,S,3,5", {"A (N)": (2, 2), "A (S)": (4, 2)}),
    "all issues negative": ("SKU,Jan,Feb|A,-1,-3|B,0,-2", {"A": (2, 2), "B": (1, 2)}),
    "averages": ("SKU,Jan,Feb,Mar|A,10,20,30|B,5,6,7|Average,7.5,13,18.5|Max,10,20,30", {"A": (20, 3), "B": (6, 3)}),
    "rounded averages and a total": (
        "SKU,Jan,Feb|A,1,2|B,2,2|C,2,4|Total,5,8|Promedio,1.7,2.7",
        {"A": (1.5, 2), "B": (2, 2), "C": (3, 2)},
    ),
    "a total by another name": ("SKU,Jan,Feb,Mar|A,10,20,30|B,5,6,7|Gesamt,15,26,37", {"A": (20, 3), "B": (6, 3)}),
    "a grade called Media": (
        "SKU,Grade,Note,Jan,Feb|A,Alta,x,1,3|B,Baja,y,3,5|C,Media,,2,4",
        {"A": (2, 2), "B": (4, 2), "C": (3, 2)},
    ),
    "a product called Max": (
        "Product,Note,Price,Jan,Feb|A,x,2,1,3|B,y,2,3,5|Cola Max,,2,3,1",
        {"A": (2, 2), "B": (4, 2), "Cola Max": (2, 2)},
    ),
    "totals of split years": ("SKU,2025-01,2025-02,2023/24,2024/25|A,1,3,70,80", {"A": (2, 2)}),
    "years and months with points": ("Year,Month,SKU,Qty|2024.0,12.0,A,1|2025.0,1.0,A,3", {"A": (2, 2)}),
    "an item called Media": ("SKU,Jan,Feb|A,1,3|B,3,5|Media,30,2", {"A": (2, 2), "B": (4, 2), "Media": (16, 2)}),
}


@pytest.mark.parametrize("case", READ)
def test_an_export_is_read_by_its_values(read, case):
    assert read(READ[case][0])[0] == READ[case][1]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (STACKED, {"1": (240, 5), "2": (2, 5)}),
        ("Product_Code,W0,W1,W2,MIN,MAX,Normalized 0,Normalized 1|P1,11,12,10,10,12,0.5,1", {"P1": (11, 3)}),
        ("SKU,202411,202412,202413,202414|A,1,2,3,6", {"A": (3, 4)}),
        ("Year,Week,SKU,Qty|2020,51,A,1|2020,52,A,2|2021,1,A,3|2021,2,A,6", {"A": (3, 4)}),
        ("Year,Week,SKU,Qty|2021,52,A,1|2021,53,A,2|2022,1,A,3", {"A": (2, 3)}),
    ],
)
def test_weeks_are_told_by_the_file(read, text, expected):
    means, _, table = read(text, period=None)
    assert (means, table.columns[1]) == (expected, "demand_per_week")


def test_stacked_headers_keep_their_names_and_units(read):
    items = read(STACKED, period=None)[2]
    problem = wb.load("jrp", items, major_cost=1, order_cost=1, holding_rate="26%/year", z=2)
    assert [(item.lead_time, item.holding_cost) for item in problem.items] == [
        (7, pytest.approx(1.87 / 200)),
        (16, 0.01),
    ]


@pytest.mark.parametrize(
    ("text", "message", "option", "expected"),
    [
        ("1,2,3|0,0,5|10,3,5", "--layout columns", {"layout": "columns"}, {"1": (5, 2), "2": (1.5, 2), "3": (5, 2)}),
        ("SKU,36,38,40|A,1,2,3", "--layout rows", {"layout": "rows"}, {"A": (2, 3)}),
        (MOVEMENTS, "--issues negative", {"issues": "negative"}, {"A": (30, 3)}),
        (
            "Date,SKU,Kind,Qty|2025-01-01,A,IN,99|2025-01-05,A,OUT,10|2025-02-27,A,OUT,20",
            '--where "Kind=OUT"',
            {"where": "kind=out"},
            {"A": (15, 2)},
        ),
        ("SKU,Measure,Jan,Feb|A,Sales,1,3|A,Forecast,8,8", "--where", {"where": ["Measure!=Forecast"]}, {"A": (2, 2)}),
        (
            "SKU,Ordered Jan,Ordered Feb,Shipped Jan,Shipped Feb|A,5,5,1,3",
            "quantity=shipped",
            {"columns": {"quantity": "Shipped"}},
            {"A": (2, 2)},
        ),
        (
            "Date,Dept,Weekly_Sales,SKU|2025-01-01,1,20.25,A|2025-02-01,1,9.75,A",
            "looks like money",
            {"columns": {"quantity": "Weekly_Sales"}},
            {"A": (15, 2)},
        ),
        (
            "YEAR,MONTH,ITEM CODE,RETAIL SALES,WAREHOUSE SALES|2020,1,9,1,2|2020,2,9,1,4",
            "could each be quantity",
            {"columns": {"quantity": "warehouse sales"}},
            {"9": (3, 2)},
        ),
        (
            "Order Date,Ship Date,SKU,Qty|2025-01-01,2025-02-01,A,2|2025-02-01,2025-04-01,A,4",
            "could each be date",
            {"columns": {"date": "Ship Date"}},
            {"A": (2, 3)},
        ),
    ],
)
def test_what_fits_two_readings_is_refused_with_the_option_that_settles_it(read, text, message, option, expected):
    with pytest.raises(wb.InputError, match=message):
        read(text)
    assert read(text, **option)[0] == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("0411,1,017,2019,7,100|0522,1,017,2019,1,500|0411,1,017,2019,8,200", "there is no header"),
        ("2025-01-03,A,5|2025-02-03,B,6|2025-03-03,A,7", "there is no header"),
        ("A,10,20,30|B,5,6,7", "there is no header"),
        ("SKU,2022,2023,2024|A,1,2,3", "the history is by year"),
        ("Year,Month,SKU,Qty|2024,11,A,1|2024,12,A,1|2024,31,A,1|2025,1,A,1", "row 4, column 'Month'"),
        ("Year,Month,SKU,Qty|2023/24,1,A,1|2024/25,1,A,1", "is not a date"),
        ("SKU,Jan,Feb|A,$10,$30", "holds money"),
        ("SKU,Jan,Feb,Jan,Feb|A,1,2,10,20|B,4,5,8,10", "times a price"),
        ("Date,SKU,Price,Sales|2025-01-01,A,20,200|2025-02-01,A,20,400|2025-03-01,B,7,21", "looks like money"),
        ("SKU,1-Jan,8-Jan,15-Jan,22-Jan|A,1,2,3,4", "'8-Jan' is not a period"),
        ("SKU,Aug,Sep,Okt,Nov|A,1,2,3,4", "'Okt' is not a period"),
    ],
)
def test_what_is_no_history_of_units_is_refused(read, text, message):
    with pytest.raises(wb.InputError, match=message):
        read(text)


@pytest.mark.parametrize(
    ("text", "options", "expected", "left_out"),
    [
        (daily("2025-01-01", "2025-04-17", step=4), {}, (230 / 3, 3), "month 2025-04,"),
        (daily("2025-01-20", "2025-03-31"), {}, (295, 2), "month 2025-01,"),
        (daily("2025-01-01", "2025-02-27"), {}, (310, 1), "month 2025-02,"),
        (daily("2025-01-01", "2025-02-27"), {"until": "2025-02"}, (290, 2), None),
        (daily("2025-01-01", "2025-03-31"), {"since": "2025-01-15"}, (295, 2), "month 2025-01,"),
        (daily("2025-02-03", "2025-05-30", weekdays=5), {}, (212.5, 4), None),
        (daily("2025-01-06", "2025-01-31", weekdays=5), {"period": "week"}, (50, 4), None),
        (daily("2025-01-07", "2025-01-29", weekdays=5), {"period": "week"}, (50, 2), "2025-01-06 and of 2025-01-27"),
        ("SKU,2024-01,2024-02,2024-03,2024-04|A,1,2,3,6", {"period": "quarter"}, (6, 1), "quarter 2024-Q2"),
    ],
)
def test_a_part_period_is_left_out_and_named(read, text, options, expected, left_out):
    means, warned, _ = read(text, **options)
    assert means == {"A": expected}
    assert left_out in warned if left_out else not warned


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        (
            "datum,A|" + "|".join(f"2019-{month:02}-01,{20 if month == 10 else 100 + month}" for month in range(1, 11)),
            "--until",
        ),
        ("SKU,Month,Qty|" + "|".join(f"A,{month % 12 + 1},100" for month in range(24)), "different years"),
        ("Month,A,B|" + "|".join(f"{month},1,{5 * (month > 9)}" for month in range(1, 20)), "'B'. If they are new"),
        ("Date,SKU,Status,Qty|2025-01-01,A,Shipped,1|2025-02-01,A,Cancelled,1", '--where "Status!=Cancelled"'),
        ("Date,SKU,Units Sold,Units Ordered|2025-01-01,A,1,5|2025-02-01,A,2,7", "not 'Units Ordered'"),
        (
            "Month,SKU,Qty|" + "|".join(f"2020-0{month},A{item},1" for month in (1, 2, 4) for item in range(30)),
            "no row at all for '2020-03'",
        ),
    ],
)
def test_a_doubt_is_voiced(read, text, doubt):
    assert doubt in read(text)[1]


def test_dates_blanks_and_first_sales_on_request(read):
    text = "SKU,2024-12,2025-01,2025-02,2025-03,2025-04|A,50,0,,6,|B,1,3,-,3,|C,0,0,0,0,"
    assert read(text, since="2025")[0] == {"A": (3, 2), "B": (3, 2), "C": (0, 3)}
    assert read(text, since="2025", blanks="zero")[0] == {"A": (2, 3), "B": (2, 3), "C": (0, 3)}
    assert read(text, since="2025", blanks="zero", start="first-sale")[0] == {"A": (6, 1), "B": (2, 3), "C": (0, 3)}
    assert read(text, until=datetime.date(2025, 1, 31))[0] == {"A": (25, 2), "B": (2, 2), "C": (0, 2)}
    with pytest.raises(wb.InputError, match="leave no whole period"):
        read(text, since="2026")
    with pytest.raises(wb.InputError, match="unknown value 'X'"):
        read(text, where="SKU=X")


@pytest.mark.parametrize(
    ("columns", "cells"),
    [("Unit price", ("2", "4", "0")), ("PRICEEACH,SALES", ("2,20", "4,120", "0,0")), ("Cost", ("35", "105", "17.5"))],
)
def test_a_price_that_varies_is_averaged_over_the_units(read, columns, cells):
    rows = (
        f"2025-0{month}-01,A,{units},{own}" for month, units, own in zip((1, 2, 3), (10, 30, 5), cells, strict=True)
    )
    items = read(f"Date,SKU,Qty,{columns}|" + "|".join(rows))[2]
    assert wb.load("eoq", items, order_cost=1, holding_rate="10%/year", lead_time=0).unit_cost == 3.5


def test_an_item_list_is_joined_by_the_column_that_holds_the_codes(read):
    history = "SKU,Price,Jan,Feb|007,9,1,3|008,9,3,5|009,9,1,1"
    listed = "Line;Artnr;Supplier;Cost price;Lead time (days)|1;8;Sur;2,5;30|2;7;Norte;1,5;14|3;5;Sur;1;1"
    _, warned, items = read(history, items=listed)
    assert items["Supplier"].tolist()[:2] == ["Norte", "Sur"]
    assert "lacks 1 item(s) of the history, which get blanks: '009'" in warned
    assert "are left out: '5'" in warned
    means, _, items = read(history, items=listed, where="Supplier=Sur")
    assert means == {"008": (4, 2)}
    assert wb.load("eoq", items, order_cost=1, holding_rate="10%/year").unit_cost == 2.5
    with pytest.raises(wb.InputError, match="'007' is in rows 2-3, which differ"):
        read(history, items="SKU,Price|007,1|007,2")
    with pytest.raises(wb.InputError, match="no column holds the items"):
        read(history, items="SKU,Price|X,1")
