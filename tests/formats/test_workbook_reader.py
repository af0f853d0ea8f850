"""Workbooks as programs save them. The expected values are those of ECMA-376 Part 1 §18."""

import random
import re
from datetime import datetime, time, timedelta
from io import BytesIO
from zipfile import ZIP_DEFLATED, ZipFile

import pytest
import xlsxwriter

from tests.support.samples import draws
from upi_gen.formats import FileError
from upi_gen.formats.workbook.reader import open_workbook
from upi_gen.trades.cells import Typed

SHEET, STRINGS, BOOK = "xl/worksheets/sheet1.xml", "xl/sharedStrings.xml", "xl/workbook.xml"
PLAIN = [(1, ["Desk", "2027-02-01"], "")]


def parts_of(value=46419, number_format=14, **options):
    """The parts of a workbook of one row, by another writer than ours."""
    stream = BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True, **options}) as book:
        page = book.add_worksheet("Trades")
        page.write(0, 0, "Desk")
        page.write(0, 1, value, book.add_format({"num_format": number_format}))
    with ZipFile(stream) as archive:
        return {part: archive.read(part).decode() for part in archive.namelist()}


def packed(parts):
    stream = BytesIO()
    with ZipFile(stream, "w", ZIP_DEFLATED) as archive:
        for part, content in parts.items():
            archive.writestr(part, content)
    return stream.getvalue()


def rows_in(data):
    with open_workbook(BytesIO(data), "in.xlsx") as book:
        return list(book.rows(book.sheets[0]))


def texts_in(parts):
    return [
        (at, [str(cell) for cell in cells], fault) for at, cells, fault in rows_in(packed(parts))
    ]


def with_rows(rows):
    parts = parts_of()
    return parts | {SHEET: re.sub("<row.*</row>", lambda _: rows, parts[SHEET])}


def refusal_of(data):
    with pytest.raises(FileError, match=r"^in\.xlsx: ") as caught:
        rows_in(data)
    return str(caught.value)


@pytest.mark.parametrize(
    ("number", "number_format", "text", "value"),
    [
        (46419, 14, "2027-02-01", datetime(2027, 2, 1)),
        (46419, 31, "2027-02-01", datetime(2027, 2, 1)),
        (46419, 57, "2027-02-01", datetime(2027, 2, 1)),
        (46419, 81, "2027-02-01", datetime(2027, 2, 1)),
        (46419, '[$-411]ggge"年"m"月"d"日"', "2027-02-01", datetime(2027, 2, 1)),
        (46419 + 9.5 / 24, 22, "2027-02-01 09:30:00", datetime(2027, 2, 1, 9, 30)),
        (59, "d/m/yyyy", "1900-02-28", datetime(1900, 2, 28)),
        (0.5, "hh:mm:ss.000", "12:00:00", time(12)),
        (1.5, 46, "1 day, 12:00:00", timedelta(hours=36)),
        (25_000_000, 14, "25000000", 25_000_000),
        (-1, 14, "-1", -1),
        (0.05, 9, "5%", 0.05),
        (0.0125, "0.000%;[Red]-0.000%", "1.25%", 0.0125),
        (5, '0"%"', "5", 5),
        (3, '0 "days"', "3", 3),
        (3, "#,##0.00 USD", "3", 3),
        (3, "[Red]General", "3", 3),
        (42, "00000", "00042", 42),
        (1e-7, 11, "0.0000001", 1e-7),
        (1e20, 3, "100000000000000000000", 1e20),
        (True, 1, "TRUE", True),
    ],
)
def test_a_number_is_read_by_its_format_and_keeps_it(number, number_format, text, value):
    ((_, (_, cell), _),) = rows_in(packed(parts_of(number, number_format)))
    assert isinstance(cell, Typed)
    assert (str(cell), cell.value, cell.number_format) == (text, value, number_format)


def test_dates_may_be_counted_from_1904():
    assert texts_in(parts_of(datetime(2027, 2, 1), date_1904=True)) == PLAIN


@pytest.mark.parametrize(
    ("cell", "text"),
    [
        ('<c t="e"><f>1/0</f><v>#DIV/0!</v></c>', "#DIV/0!"),
        ("<c><f>1+1</f><v>2</v></c>", "2"),
        ('<c t="str"><f>""</f><v></v></c>', ""),
        ('<c t="str"><f>A9</f><v>a_x000D_b</v></c>', "a\rb"),
        ("<c><f>B9</f><v/></c>", "=B9"),
        ('<c t="str"><f>B9</f></c>', "=B9"),
        ('<c><f t="shared" si="0"/></c>', "=(a shared formula)"),
        ('<c t="d"><v>2027-02-01T00:00:00Z</v></c>', "2027-02-01"),
        ('<c t="d"><v>09:30:00</v></c>', "09:30:00"),
        ("<c><v>NaN</v></c>", "NaN"),
        ("<c><v>-12345678901234567</v></c>", "-12345678901234567"),
        ('<c t="inlineStr"/>', ""),
        ('<c t="inlineStr"><is><r><t>E</t></r><r><rPr/><t>UR</t></r></is></c>', "EUR"),
        ('<c t="inlineStr"><is><t>円</t><rPh><t>エン</t></rPh></is></c>', "円"),
        ('<c t="inlineStr"><is><t>Desk_x005F_x0041_1 x005F_</t></is></c>', "Desk_x0041_1 x005F_"),
        ('<c t="inlineStr"><is><t>_xD83D__xDE00_ _xd83d_</t></is></c>', "\U0001f600 _xd83d_"),
    ],
)
def test_each_kind_of_cell_gives_its_text(cell, text):
    assert texts_in(with_rows(f"<row>{cell}<c><v>1</v></c></row>")) == [(1, [text, "1"], "")]


def test_rows_and_cells_stand_where_they_say_or_else_after_the_last():
    rows = (
        '<row r="3" hidden="1"><c r="C3"><v>1</v></c><c><v>2</v></c><c r="A3"><v>3</v></c></row>'
        '<row><c r="XFD4" s="1"/></row><row><c/><c><v>4</v></c><c r="Z5" s="1"/></row>'
    )
    assert texts_in(with_rows(rows)) == [(3, ["3", "", "1", "2"], ""), (5, ["", "4"], "")]


def changed(*pairs):
    def change(parts):
        for old, new in pairs:
            assert any(re.search(old, each) for each in parts.values())
            parts = {part: re.sub(old, new, content) for part, content in parts.items()}
        return parts

    return change


SAVED = {
    "strict": changed(
        ("schemas.openxmlformats.org/spreadsheetml/2006", "purl.oclc.org/ooxml/spreadsheetml"),
        ("schemas.openxmlformats.org/officeDocument/2006", "purl.oclc.org/ooxml/officeDocument"),
    ),
    "print titles in error": changed(
        ("</sheets>", r'\g<0><definedNames><definedName name="_xlnm.Print_Titles">#N/A'),
        ("#N/A", "#N/A</definedName></definedNames>"),
    ),
    "a filter on text": changed(
        ("</sheetData>", r'\g<0><autoFilter><customFilter val="CASH"/></autoFilter>')
    ),
    "indented": changed(("><(?!/t>|/v>)", ">\n  <")),
    "absolute links": changed(('Target="(?=worksheets|shared|styles)', 'Target="/xl/')),
    "no links to strings or styles": changed(('<Relationship [^>]*(Strings|styles).xml"/>', "")),
    "prefixes": lambda parts: (
        parts
        | {SHEET: re.sub(r"<(/?)(?=\w)", r"<\1x:", parts[SHEET]).replace("xmlns=", "xmlns:x=")}
    ),
    "UTF-16": lambda parts: {
        part: text.replace("UTF-8", "UTF-16").encode("utf-16") for part, text in parts.items()
    },
    "Windows' paths": lambda parts: {k.replace("/", "\\").upper(): v for k, v in parts.items()},
}


@pytest.mark.parametrize("form", SAVED)
def test_a_workbook_as_other_programs_save_it_gives_the_same_rows(form):
    assert texts_in(SAVED[form](parts_of())) == PLAIN


def test_sheets_are_listed_without_charts_and_each_has_its_own_rows_and_merged_cells():
    stream = BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as book:
        book.add_worksheet("R&D").merge_range("B2:C5", "one")
        chart = book.add_chart({"type": "bar"})
        chart.add_series({"values": "=Old!$A$1:$A$1"})
        book.add_chartsheet("Chart").set_chart(chart)
        old = book.add_worksheet("Old")
        old.write(0, 0, "two")
        old.hide()
    with open_workbook(stream, "in.xlsx") as book:
        first, second = book.sheets
        assert [each[:2] for each in book.sheets] == [("R&D", True), ("Old", False)]
        assert book.sheet_named("2") == book.sheet_named(" old") == second
        assert list(zip(book.rows(first), book.rows(second), strict=True)) == [
            ((2, ["", "one"], ""), (1, ["two"], ""))
        ]
        assert (book.merged(first), book.merged(second)) == ([(1, 2, 2, 5)], [])


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("part", [SHEET, STRINGS, BOOK, "xl/styles.xml", "_rels/.rels"])
def test_a_doctype_is_refused_in_any_part_and_any_encoding(part, encoding):
    parts = parts_of()
    text = parts[part].replace("?>", '?><!DOCTYPE a [<!ENTITY b "c">]>', 1)
    assert "DOCTYPE" in refusal_of(packed(parts | {part: text.encode(encoding)}))


@pytest.mark.parametrize(
    ("part", "what"),
    [
        ("META-INF/manifest.xml", "an OpenDocument file (ODS); save the trades as XLSX or CSV"),
        ("xl/workbook.bin", "a binary workbook (XLSB); save the trades as XLSX or CSV"),
        ("word/document.xml", "a Word document"),
        ("trades.csv", "a ZIP archive, and not a workbook"),
    ],
)
def test_another_kind_of_archive_is_refused_as_what_it_is(part, what):
    assert what in refusal_of(packed({part: "<a/>"}))


@pytest.mark.parametrize(
    ("stream", "what"), [("Workbook", "workbook (XLS); save"), ("EncryptedPackage", "a password")]
)
def test_an_old_workbook_is_told_from_one_with_a_password(stream, what):
    start = b"\xd0\xcf\x11\xe0".ljust(640, b"\0")
    assert what in refusal_of(start + f"{stream}\0".encode("utf-16-le"))


@pytest.mark.parametrize(
    "cell",
    [
        '<c s="9"><v>1</v></c>',
        '<c t="s"><v>9</v></c>',
        '<c t="s"><v>-1</v></c>',
        '<c r="7"/>',
        "<v>1</v>",
    ],
)
def test_a_damaged_cell_is_refused_with_its_row(cell):
    assert 'row 7 of "Trades"' in refusal_of(packed(with_rows(f'<row r="7">{cell}</row>')))


def test_an_empty_file_is_called_empty():
    assert "nothing in it" in refusal_of(b"")


def test_a_sheet_that_is_lost_is_not_passed_over():
    assert 'lacks its part "Trades"' in refusal_of(
        packed(changed((' r:id="rId1"', ""))(parts_of()))
    )


def test_a_damaged_archive_gives_the_right_rows_or_a_refusal():
    whole, rng, refused = packed(parts_of()), random.Random(7), 0
    expected = rows_in(whole)
    for _ in range(draws(300)):
        data = bytearray(whole)
        data[rng.randrange(len(data))] ^= 1 << rng.randrange(8)
        try:
            assert rows_in(bytes(data)) == expected
        except FileError:
            refused += 1
    assert refused > 50
