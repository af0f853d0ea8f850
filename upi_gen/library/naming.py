"""Which derived fields of a record are the names of ISINs and LEIs.

The rules know, so we ask them: given reference data that answers every name with a marked
identifier, the marks show in the derived record wherever such a name goes.
"""

from collections.abc import Collection, Iterator, Sequence
from typing import Any

from upi_gen.library.fields import section
from upi_gen.product import ProductRecord
from upi_gen.reference import NO_REFERENCE, Json, Reference, StoredRecord
from upi_gen.rules.names import LISTED_WITHOUT_NAME, NOT_LISTED

MARK = "\0"
"""No valid request holds it, so neither does anything else that is derived."""


class Marking:
    """Reference data that marks names. It holds no match and no list of indices."""

    def __init__(self, underliers: Reference = NO_REFERENCE) -> None:
        self._underliers = underliers

    def record(self, upi: str) -> StoredRecord | None:
        return self._underliers.record(upi)

    def matches(self, key: str) -> Sequence[StoredRecord]:
        return ()

    def name(self, identifier: str) -> str:
        return f"{MARK}{identifier}"

    def isin(self, source: str, identifier: str) -> None:
        return None

    def permits(self, source: str) -> bool:
        return True

    def index_classes(self, index: str) -> Collection[str] | None:
        return None


def names_in(stored: Json, marked: ProductRecord[Any, Any]) -> Iterator[tuple[str, str]]:
    """Each identifier that a stored record names, given its twin as derived under `Marking`."""
    for field in marked.attributes.product.derived_fields:
        value = getattr(marked.derived, field.attribute)
        if value and value[0] == MARK and value[1:].isalnum():
            name = section(stored, "Derived").get(f"/Derived/{field.path}")
            if isinstance(name, str) and name.strip() not in ("", NOT_LISTED, LISTED_WITHOUT_NAME):
                yield value[1:], name
