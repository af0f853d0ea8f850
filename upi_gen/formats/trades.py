"""A file of trades, of whatever format, as sheets: headings, and a row of cells for each trade."""

from collections.abc import Iterator
from contextlib import contextmanager

from upi_gen.formats.inputs import Input
from upi_gen.formats.sheets import Search, Sheet

_ENVELOPE = 65_536
"""How many bytes an envelope may have before it names what it holds."""


@contextmanager
def open_sheets(
    file: Input, search: Search, *, sheet: str | None, every: bool, encoding: str | None
) -> Iterator[list[Sheet]]:
    """`sheet` and `every` choose among a workbook's sheets. A reader is imported on first use."""
    if file.kind == "unreadable" and file.fault:
        raise file.fault
    if sheet and file.kind != "workbook":
        search.warn(f"{file.name}: --sheet is for workbooks, and did nothing to text")
    if encoding and file.kind not in ("delimited", "rows"):
        what = "a workbook" if file.kind == "workbook" else "this file"
        search.warn(f"{file.name}: --encoding is for text, and did nothing to {what}")
    if file.kind == "delimited":
        from upi_gen.formats.delimited.reader import read_delimited

        yield [read_delimited(file.stream, file.name, search, encoding)]
    elif file.kind == "rows":
        from upi_gen.formats.json.rows import read_rows

        with read_rows(file.stream, file.name, encoding, search.warn) as rows:
            yield [rows]
    elif file.kind == "xml":
        yield [_read_xml(file, search)]
    else:
        from upi_gen.formats.workbook.blotters import read_workbook

        with read_workbook(file.stream, file.name, search, sheet=sheet, every=every) as sheets:
            yield sheets


def _read_xml(file: Input, search: Search) -> Sheet:
    """The root's name and namespace say which reader it is for."""
    from upi_gen.formats.auth030.reader import is_iso_20022, read_reports
    from upi_gen.formats.fpml.reader import read_fpml
    from upi_gen.formats.xml.reader import Document

    start = file.start(_ENVELOPE)
    document = Document(file.stream, file.name)
    if is_iso_20022(document, start):
        return read_reports(document, search.warn)
    return read_fpml(document)  # FpML may be inside an envelope of any name.
