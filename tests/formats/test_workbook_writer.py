"""The workbooks that we write, as other readers find them."""

from datetime import datetime, time, timedelta
from io import BytesIO
from zipfile import ZipFile

import openpyxl
import pytest
import xlsxwriter
from hypothesis import example, given, settings
from hypothesis import strategies as st
from lxml import etree
from python_calamine import CalamineWorkbook

from tests.support.samples import draws
from upi_gen.formats import FileError
from upi_gen.formats.workbook.addresses import Range
from upi_gen.formats.workbook.numbers import date_cell, number_cell, truth_cell
from upi_gen.formats.workbook.page import Setup
from upi_gen.formats.workbook.reader import open_workbook
from upi_gen.formats.workbook.writer import new_workbook

RED = "#FFC7CE"
PIECES = ["_x0041", "_x005F_", "_", "x", "&", "<r>", "]]>", *" \r\n\t\0é\U0001f600\uffff"]


def written(*rows):
    with new_workbook(stream := BytesIO()) as book:
        page = book.add_sheet("Trades")
        for row in rows:
            page.add_row(row)
    stream.seek(0)
    return stream


@settings(max_examples=draws(60))
@given(st.lists(st.sampled_from(PIECES), max_size=8).map("".join))
@example("_x0041_x0042_")
@example("_x0041\a")
def test_any_text_comes_back_as_it_was(text):
    with open_workbook(written([text, "end"]), "out.xlsx") as book:
        assert list(book.rows(book.sheets[0])) == [(1, [text, "end"], "")]


def test_another_reader_finds_the_same_text():
    texts = ["Desk_x0041_1", " padded ", "a\r\nb", "<r>&</r>", "=1+1", "007", "é"]
    sheet = CalamineWorkbook.from_filelike(written(texts)).get_sheet_by_index(0)
    assert sheet.to_python() == [texts]


def test_values_keep_their_type_and_a_built_in_format_stays_built_in():
    cells = {
        number_cell("46419", 14): (datetime(2027, 2, 1), 14),
        number_cell("44958.5", 22, from_1904=True): (datetime(2027, 2, 2, 12), 22),
        number_cell("59", 15): (datetime(1900, 2, 28), 15),
        number_cell("0.75", 20): (time(18), 20),
        number_cell("1.5", 46): (timedelta(hours=36), 46),
        number_cell("46421", 31): (46421, 31),
        number_cell("0.30000000000000004", 4): (0.1 + 0.2, 4),
        number_cell("7", '0 "<&>"'): (7, 164),
        date_cell("2027-02-04", 0): (datetime(2027, 2, 4), 14),
        truth_cell("0", 0): (False, 0),
        0: (0, 0),
    }
    stream = written(list(cells))
    row = openpyxl.load_workbook(stream).active[1]
    styles = etree.fromstring(ZipFile(stream).read("xl/styles.xml")).find("{*}cellXfs")
    found = [(cell.value, int(styles[cell.style_id].get("numFmtId"))) for cell in row]
    assert found == list(cells.values())
    assert [cell.alignment.horizontal for cell in row[-2:]] == [None, "left"]
    assert row[7].number_format == '0 "<&>"'


def test_sheets_are_written_side_by_side_each_as_it_is_set_up():
    with new_workbook(stream := BytesIO()) as book:
        lists = book.add_sheet("Lists", Setup(hidden=True, widths=[30]))
        page = book.add_sheet("Q4's", Setup(frozen_rows=1, frozen_columns=2, filtered=True))
        page.add_headings(["Id", "Note", "Amount"])
        lists.add_row(["a"])
        page.add_row(["", "x" * 500, number_cell("1234567.5", 4)], {0: RED})
    book = openpyxl.load_workbook(stream)
    lists, page = book.worksheets
    assert (book.active, lists.sheet_state, lists["A1"].value) == (page, "hidden", "a")
    assert (page.freeze_panes, page.auto_filter.ref) == ("C2", "A1:C2")
    assert (page["A1"].font.b, page["B2"].font.b) == (True, False)
    assert (page["A2"].value, page["A2"].fill.fgColor.rgb) == (None, "FFFFC7CE")
    assert 60 <= page.column_dimensions["B"].width < 70
    assert page.column_dimensions["C"].width > len("1,234,567.50")


def test_a_name_that_excel_would_refuse_is_mended():
    names = ["FX/Rates [Q4]", "Summary", "SUMMARY", "x" * 40, "x" * 41, "'", "History"]
    with new_workbook(stream := BytesIO()) as book:
        for name in names:
            book.add_sheet(name)
    assert openpyxl.load_workbook(stream).sheetnames == [
        "FX Rates  Q4",
        "Summary",
        "SUMMARY (2)",
        "x" * 31,
        "x" * 27 + " (2)",
        "Sheet",
        "History (2)",
    ]


@pytest.mark.parametrize("part", ["workbook.xml", "styles.xml", "worksheets/sheet1.xml"])
def test_a_parts_sections_are_in_the_order_that_excel_demands(part):
    """XlsxWriter's own tests compare its files with Excel's."""
    with new_workbook(ours := BytesIO()) as book:
        page = book.add_sheet("Trades", Setup(frozen_rows=1, filtered=True))
        page.add_row([number_cell("7", "000")], {0: RED})
        page.guide(0, "Tip", page.reference(Range(0, 1, 0, 1)))
    with xlsxwriter.Workbook(theirs := BytesIO(), {"in_memory": True}) as book:
        page = book.add_worksheet()
        page.write(0, 0, 7, book.add_format({"num_format": "000", "bg_color": RED}))
        page.set_column(0, 0, 9)
        page.autofilter("A1:A1")
        page.data_validation("A2", {"validate": "list", "source": "=$A$1"})
        page.ignore_errors({"number_stored_as_text": "A1"})
    found, order = (
        [each.tag for each in etree.fromstring(ZipFile(stream).read(f"xl/{part}"))]
        for stream in (ours, theirs)
    )
    assert found == [tag for tag in order if tag in found]


@pytest.mark.parametrize(("row", "cell"), [(["x" * 32_768], "A2"), (["x"] * 16_385, "XFE2")])
def test_past_excels_limits_nothing_is_written(row, cell):
    stream = BytesIO()
    with pytest.raises(FileError, match=f"cell {cell} is past"), new_workbook(stream) as book:
        page = book.add_sheet("Trades")
        page.add_row(["first"])
        page.add_row(row)
    assert stream.getvalue() == b""
