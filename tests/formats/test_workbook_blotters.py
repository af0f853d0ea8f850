"""Blotters that come as workbooks."""

from datetime import datetime
from zipfile import ZipFile

import openpyxl
import pytest
import xlsxwriter

from tests.support.blotters import SWAP, checked, refusal, resolved, save, save_workbook, table
from tests.support.commands import invoke
from upi_gen.formats.workbook.reader import open_workbook

TRADES = [{"Trade": "001", "Client": "Tern", **SWAP}, {"Trade": "002", "Client": "Auk", **SWAP}]
ROWS = table(TRADES)


def test_the_first_sheet_with_headings_is_read_and_the_others_are_named(tmp_path):
    sheets = {"Cover": [["Q4 trades"]], "Rates": ROWS[:2], "Late": ROWS[::2]}
    path = save_workbook(tmp_path / "in.xlsx", sheets)
    assert [row["Trade"] for row in checked(path)] == ["001"]
    assert 'For "Late", pass --sheet' in invoke("resolve", path).stderr
    assert [row["Trade"] for row in checked(path, "--sheet", "late")] == ["002"]
    assert 'Choose "Cover" or "Rates" or "Late"' in refusal(path, "--sheet", "FX")


def test_a_workbooks_cells_are_read_as_excel_shows_them(tmp_path):
    own = {"Id": 42, "Rate": 0.0125, "On": datetime(2027, 3, 15), "Cleared": True, "Sum": 0.1 + 0.2}
    rows = table([own | SWAP | {"ReferenceRateTermValue": 6.0}])
    path = save_workbook(tmp_path / "in.xlsx", {"Trades": rows}, {"A2": "00000", "B2": "0.00%"})
    (row,) = checked(path)
    assert [row[name] for name in own] == ["00042", "1.25%", "2027-03-15", "TRUE", "0.3"]
    assert row["Status"] == "derived"


@pytest.mark.parametrize("cell", ["#REF!", "=B9"])
def test_an_error_or_a_formula_with_no_result_does_not_pass_for_an_empty_cell(cell, tmp_path):
    optional = {"Product": "Rates.Swap.Non_Standard", "OtherNotionalCurrency": cell}
    (row,) = checked(save(tmp_path / "in.xlsx", SWAP | optional))
    assert row["Status"] == "rejected"
    assert cell in row["Problems"]


def test_a_workbook_that_understates_its_size_is_read_whole(tmp_path):
    with (
        ZipFile(save(tmp_path / "a.xlsx", *TRADES)) as old,
        ZipFile(tmp_path / "b.xlsx", "w") as new,
    ):
        assert b'ref="A1:I3"' in old.read("xl/worksheets/sheet1.xml")
        for part in old.namelist():
            new.writestr(part, old.read(part).replace(b'ref="A1:I3"', b'ref="A1"'))
    assert checked(tmp_path / "b.xlsx") == checked(tmp_path / "a.xlsx")


def test_a_row_under_a_merged_field_is_rejected_and_other_merged_cells_do_no_harm(tmp_path):
    swap = {"Desk": "Rates", **SWAP, "Product": "Rates.Swap.Non_Standard"}
    rows = table([swap | {"OtherNotionalCurrency": "USD"}, *[swap] * 3])
    path = save_workbook(tmp_path / "in.xlsx", {"Cover": [["Blotter"]], "Trades": rows})
    book = openpyxl.load_workbook(path)
    book["Cover"].merge_cells("B2:B9")
    for cells in ("A2:A5", "I2:I3", "I4:I5"):
        book["Trades"].merge_cells(cells)
    book.save(path)
    answers = resolved(path)
    assert [each["status"] for each in answers] == ["derived", "rejected", "derived", "derived"]
    assert "the cells I2:I3 are merged" in answers[1]["problems"][0]["message"]


def test_built_in_formats_and_escaped_text_reach_the_checked_workbook_unchanged(tmp_path):
    with xlsxwriter.Workbook(source := tmp_path / "in.xlsx") as book:
        page = book.add_worksheet()
        page.write_row(0, 0, ["Traded", "Settled", "Desk", *SWAP])
        page.write_row(1, 2, ["Desk_x0041_1", *SWAP.values()])
        for column, built_in in enumerate([14, 31]):
            page.write(1, column, 46419, book.add_format({"num_format": built_in}))
    invoke("resolve", source, "-o", target := tmp_path / "out.xlsx")
    with target.open("rb") as stream, open_workbook(stream, "out.xlsx") as book:
        _, (_, cells, _) = book.rows(book.sheets[0])
    assert list(map(str, cells[:3])) == ["2027-02-01", "2027-02-01", "Desk_x0041_1"]
    assert [cell.number_format for cell in cells[:2]] == [14, 31]
