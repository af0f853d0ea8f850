"""A stored record in a few words."""

from collections.abc import Iterator

import attrs

from upi_gen.library.fields import section
from upi_gen.pipeline.conversion import request_from_record
from upi_gen.pipeline.validate import read_thoroughly
from upi_gen.problems import Rejection
from upi_gen.reference import Reference, StoredRecord, successor_of
from upi_gen.rules.identifiers import ISIN_FORM, OTC_PREFIX, scheme_of, why_not_a_upi
from upi_gen.values import Basket, Term
from upi_gen.wire.product import HEADER_FIELDS


def product_name(record: StoredRecord) -> str:
    """As the command line takes it, which for an OTC ISIN is with its level."""
    fields = HEADER_FIELDS if record.isin else HEADER_FIELDS[:3]
    return ".".join(record.field(name) or "?" for name in fields)


def standing(record: StoredRecord, reference: Reference) -> str:
    """A record's status. That of a sandbox code is that it is one."""
    if not record.sandbox:
        return record.status or "no status"
    successor = successor_of(record, reference)
    since = f": the DSB has since issued {successor.upi}" if successor else ""
    return f"sandbox code, not a UPI{since}"


def underliers_of(record: StoredRecord) -> list[str]:
    """The UPIs and OTC ISINs among a record's attributes."""
    values = section(record.json, "Attributes").values()
    items = (item for each in values for item in (each if isinstance(each, list) else [each]))
    return [each for each in items if isinstance(each, str) and not why_not_a_code(each)]


def why_not_a_code(code: str) -> str | None:
    """What keeps a text from being a UPI or an OTC ISIN, and what it is instead.

    >>> why_not_a_code("qzpb5vsbgrcd")
    'this is a UPI in lower case, and a report needs it as QZPB5VSBGRCD'
    >>> why_not_a_code("US4592001014")
    'this is an ISIN, and neither a UPI nor an OTC ISIN'
    """
    scheme = scheme_of(code.upper()) if code.isascii() else None
    if scheme in ("a UPI", "an OTC ISIN"):
        lower = f"this is {scheme} in lower case, and a report needs it as {code.upper()}"
        return None if code.isupper() else lower
    if scheme:
        return f"this is {scheme}, and neither a UPI nor an OTC ISIN"
    if not code.startswith(OTC_PREFIX):
        return why_not_a_upi(code)
    if ISIN_FORM.fullmatch(code):
        return "its check digit is wrong, so one of this OTC ISIN's characters is mistyped"
    return "an OTC ISIN is EZ, nine digits or capitals, and a check digit"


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
    elif isinstance(value, tuple):
        yield " + ".join(word for each in value for word in _words(each))
    elif value is not None:
        yield str(value)
