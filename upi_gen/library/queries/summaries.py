"""A stored record in a few words."""

from collections.abc import Iterator

import attrs

from upi_gen.library.fields import section
from upi_gen.pipeline.conversion import request_from_record
from upi_gen.pipeline.validate import read_thoroughly
from upi_gen.problems import Rejection
from upi_gen.reference import Reference, StoredRecord, successor_of
from upi_gen.rules.identifiers import is_upi
from upi_gen.values import Basket, Term
from upi_gen.wire.product import HEADER_FIELDS


def product_name(record: StoredRecord) -> str:
    return ".".join(record.field(name) or "?" for name in HEADER_FIELDS[:3])


def standing(record: StoredRecord, reference: Reference) -> str:
    """A record's status. That of a sandbox code is that it is one."""
    if not record.sandbox:
        return record.status or "no status"
    successor = successor_of(record, reference)
    since = f": the DSB has since issued {successor.upi}" if successor else ""
    return f"sandbox code, not a UPI{since}"


def underliers_of(record: StoredRecord) -> list[str]:
    """The UPIs among a record's attributes."""
    values = section(record.json, "Attributes").values()
    return [value for value in values if isinstance(value, str) and is_upi(value)]


def terms_of(record: StoredRecord) -> str:
    """What tells a record from the others of its product, such as `USD, USD-SOFR, 1 DAYS, PHYS`."""
    read = read_thoroughly(request_from_record(record.json), None, strict=False)
    if isinstance(read, Rejection):
        return ", ".join(map(str, section(record.json, "Attributes").values()))
    return ", ".join(_words(read[0]))


def _words(value: object) -> Iterator[str]:
    if isinstance(value, Term):
        yield f"{value.value} {value.unit}"
    elif isinstance(value, Basket):
        yield "Basket"
    elif attrs.has(cls := type(value)):
        for field in attrs.fields(cls):
            yield from _words(getattr(value, field.name))
    elif value is not None:
        yield str(value)
