import zipfile
from pathlib import Path

import openpyxl
import pytest

import workbench as wb

OFFICE = "urn:oasis:names:tc:opendocument:xmlns"
ROWS = [["SKU", "Jan", "Feb"], ["A", 1, "#DIV/0!"], ["B", 3, 4]]


def xlsx():
    book = openpyxl.Workbook()
    book.active["A1"], sheet = "notes", book.create_sheet("History")
    for row in [[None], *([None, *row] for row in ROWS)]:
        sheet.append(row)
    book.save("h.xlsx")
    return "h.xlsx"


def ods():
    def cell(value):
        kind = f'"float" office:value="{value}"' if isinstance(value, int) else '"string"'
        kind += ' office:string-value="" calcext:value-type="error"' * (value == "#DIV/0!")
        return f"<table:table-cell office:value-type={kind}><text:p>{value}</text:p></table:table-cell>"

    gap = '<table:table-cell table:number-columns-repeated="2"/>'
    rows = "".join(f"<table:table-row>{gap}{''.join(map(cell, row))}</table:table-row>" for row in [[], *ROWS])
    spaces = " ".join(f'xmlns:{name}="{OFFICE}:{name}:1.0"' for name in ("office", "table", "text", "calcext"))
    sheet = f'<office:spreadsheet><table:table table:name="History">{rows}</table:table></office:spreadsheet>'
    with zipfile.ZipFile("h.ods", "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml", f"<office:document {spaces}><office:body>{sheet}</office:body></office:document>"
        )
    return "h.ods"


def xls():
    return Path(__file__).with_name("error-cell.xls")


@pytest.mark.parametrize("workbook", [xlsx, ods, xls])
def test_an_error_cell_makes_a_bad_row(cli, workbook):
    path = workbook()
    assert "row 3, column 'Feb': '#DIV/0!' is not a number" in cli("profile", path).err
    assert [item["item"] for item in cli("profile", path, "--skip-invalid", "--json").json["items"]] == ["B"]


def test_an_error_is_no_default():
    book = openpyxl.Workbook()
    for row in (["SKU", "Demand", "Std dev", "Order cost", "Holding cost"], ["A", 9, "#REF!", 1, 1]):
        book.active.append(row)
    book.save("t.xlsx")
    with pytest.raises(wb.InputError, match="row 2, column 'Std dev': '#REF!'"):
        wb.load("jrp", "t.xlsx", major_cost=1, lead_time=0, z=2)
