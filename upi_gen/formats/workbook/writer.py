"""Writing an XLSX workbook row by row."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from io import BytesIO
from tempfile import TemporaryDirectory
from typing import Any, BinaryIO

from xlsxwriter import Workbook
from xlsxwriter.exceptions import FileCreateError

HEADING_STYLE = {"bold": True, "bg_color": "#D9E1F2", "bottom": 1}
_CREATED = datetime(2000, 1, 1)
"""Fixed, so that one input always gives the same bytes."""


class _Nowhere(BytesIO):
    def close(self) -> None:
        """Stay open, whichever of it and the archive is collected first."""


class _Outlet:
    """Stands for a stream, and can let go of it.

    When a write fails, XlsxWriter leaves its archive open, and the archive writes again as it is
    collected.
    """

    def __init__(self, stream: BinaryIO) -> None:
        self.stream = stream

    def __getattr__(self, name: str) -> Any:
        return getattr(self.stream, name)


@contextmanager
def new_workbook(stream: BinaryIO) -> Iterator[Any]:
    """A workbook whose rows go to disk as they are written, so they must be written in order."""
    with TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        options = {"constant_memory": True, "tmpdir": folder, "use_zip64": True}
        outlet = _Outlet(stream)
        book = Workbook(outlet, options | {"nan_inf_to_errors": True})
        book.set_properties({"created": _CREATED})
        try:
            yield book
            book.close()
        except FileCreateError as error:
            raise error.args[0] from None
        finally:
            outlet.stream = _Nowhere()
            for page in book.worksheets():
                page.row_data_fh.close()
