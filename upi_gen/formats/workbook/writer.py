"""Writing a workbook: its sheets, and the parts that bind them. One input gives the same bytes."""

import re
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from tempfile import TemporaryFile
from typing import IO
from zipfile import ZIP_DEFLATED, ZipFile

from upi_gen.formats.workbook.page import Page, Setup
from upi_gen.formats.workbook.styles import Styles
from upi_gen.formats.workbook.text import escaped

_SCHEMAS = "http://schemas.openxmlformats.org"
_MAIN = f"{_SCHEMAS}/spreadsheetml/2006/main"
_LINKS = f"{_SCHEMAS}/officeDocument/2006/relationships"
_MEDIA = "application/vnd.openxmlformats-"
_DECLARATION = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
_LONGEST_NAME = 31
_NEEDS_ZIP64 = 2_000_000_000
_PLAIN = Setup()


@contextmanager
def new_workbook(stream: IO[bytes]) -> Iterator["Book"]:
    """Nothing reaches the stream unless the block ends well."""
    with ExitStack() as spools:
        book = Book(spools)
        yield book
        with ZipFile(stream, "w", ZIP_DEFLATED, compresslevel=3) as archive:
            book.pack(archive)


class Book:
    def __init__(self, spools: ExitStack) -> None:
        self.pages: list[Page] = []
        self._spools = spools
        self._styles = Styles()

    def add_sheet(self, name: str, setup: Setup = _PLAIN) -> Page:
        """Sheets may be written side by side. A name is changed if Excel would refuse it."""
        spool = self._spools.enter_context(TemporaryFile(buffering=1 << 16))  # noqa: SIM115
        self.pages.append(Page(self._free_name(name), setup, self._styles, spool))
        return self.pages[-1]

    def pack(self, archive: ZipFile) -> None:
        sheets = {f"worksheets/sheet{at}.xml": page for at, page in enumerate(self.pages, 1)}
        kinds = dict.fromkeys(sheets, "worksheet") | {"styles.xml": "styles"}
        first = next(page for page in self.pages if not page.setup.hidden)

        def write(part: str, root: str, space: str, xml: Iterable[bytes], size: int = 0) -> None:
            with archive.open(part, "w", force_zip64=size > _NEEDS_ZIP64) as stream:
                links = f' xmlns:r="{_LINKS}"' if root == "workbook" else ""
                stream.write(f'{_DECLARATION}<{root} xmlns="{space}"{links}>'.encode())
                stream.writelines(xml)
                stream.write(f"</{root}>".encode())

        types, links = (
            f"{_SCHEMAS}/package/2006/{end}" for end in ("content-types", "relationships")
        )
        write("[Content_Types].xml", "Types", types, _types(kinds))
        write("_rels/.rels", "Relationships", links, _links({"xl/workbook.xml": "officeDocument"}))
        write("xl/_rels/workbook.xml.rels", "Relationships", links, _links(kinds))
        write("xl/workbook.xml", "workbook", _MAIN, [self._contents(first).encode()])
        for part, page in sheets.items():
            write(f"xl/{part}", "worksheet", _MAIN, page.xml(selected=page is first), page.size)
        write("xl/styles.xml", "styleSheet", _MAIN, [self._styles.xml().encode()])

    def _contents(self, first: Page) -> str:
        view = f'<bookViews><workbookView activeTab="{self.pages.index(first)}"/></bookViews>'
        sheets = "".join(
            f'<sheet name="{escaped(page.name)}" sheetId="{at}"'
            f' state="{"hidden" if page.setup.hidden else "visible"}" r:id="rId{at}"/>'
            for at, page in enumerate(self.pages, 1)
        )
        filters = "".join(
            f'<definedName name="_xlnm._FilterDatabase" localSheetId="{at}" hidden="1">'
            f"{escaped(page.reference(page.extent))}</definedName>"
            for at, page in enumerate(self.pages)
            if page.setup.filtered
        )
        names = f"<definedNames>{filters}</definedNames>" if filters else ""
        return f"{view}<sheets>{sheets}</sheets>{names}"

    def _free_name(self, wanted: str) -> str:
        plain = re.sub(r"[\[\]:*?/\\\x00-\x1f]", " ", wanted)[:_LONGEST_NAME].strip(" '") or "Sheet"
        taken = {"history", *(page.name.casefold() for page in self.pages)}  # Excel keeps History.
        name, copy = plain, 1
        while name.casefold() in taken:
            copy += 1
            name = f"{plain[: _LONGEST_NAME - len(f' ({copy})')]} ({copy})"
        return name


def _types(kinds: dict[str, str]) -> Iterator[bytes]:
    yield f'<Default Extension="rels" ContentType="{_MEDIA}package.relationships+xml"/>'.encode()
    yield b'<Default Extension="xml" ContentType="application/xml"/>'
    for part, kind in ({"workbook.xml": "sheet.main"} | kinds).items():
        media = f"{_MEDIA}officedocument.spreadsheetml.{kind}+xml"
        yield f'<Override PartName="/xl/{part}" ContentType="{media}"/>'.encode()


def _links(kinds: dict[str, str]) -> Iterator[bytes]:
    for at, (part, kind) in enumerate(kinds.items(), 1):
        yield f'<Relationship Id="rId{at}" Type="{_LINKS}/{kind}" Target="{part}"/>'.encode()
