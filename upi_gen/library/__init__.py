"""The library: one SQLite file that holds the DSB's records and other reference data."""

from upi_gen.library.library import Library
from upi_gen.library.queries.audit import audit
from upi_gen.library.queries.query import AllOf, AnyOf, Field, Not, Query, Word
from upi_gen.library.queries.search import Page
from upi_gen.library.store.errors import LibraryError, LibraryLocked

__all__ = [
    "AllOf",
    "AnyOf",
    "Field",
    "Library",
    "LibraryError",
    "LibraryLocked",
    "Not",
    "Page",
    "Query",
    "Word",
    "audit",
]
