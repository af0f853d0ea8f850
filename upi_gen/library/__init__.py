"""The library: one SQLite file that holds the DSB's records and other reference data."""

from upi_gen.library.auditing import audit
from upi_gen.library.database import LibraryError
from upi_gen.library.search import Page
from upi_gen.library.store import Library

__all__ = ["Library", "LibraryError", "Page", "audit"]
