"""The released name of `upi_gen.batch.blotters`."""

from upi_gen.batch.blotters import check_blotter
from upi_gen.formats import FileError

__all__ = ["FileError", "check_blotter"]
