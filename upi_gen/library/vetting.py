"""Whether a record keeps to its own template, and which names it can teach."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from upi_gen.catalog import product_of
from upi_gen.conversion import request_from_record
from upi_gen.library.fields import mismatches, section, stated
from upi_gen.library.naming import Marking, names_in
from upi_gen.library.records import STATUSES, updated
from upi_gen.problems import Problem, Rejection, json_type, problem
from upi_gen.product import Product, ProductRequest
from upi_gen.reading import read_request, read_thoroughly
from upi_gen.reference import Json, StoredRecord
from upi_gen.rules.identifiers import is_upi
from upi_gen.wire.kinds import not_listed
from upi_gen.wire.layout import keys


class Verdict(NamedTuple):
    faults: list[Problem]
    names: list[tuple[str, str]]


class _UnderlierWanted(Exception):
    """A record's underlier may come later in the import, or never. That is no fault of its own."""


class _Alone(Marking):
    def record(self, upi: str) -> StoredRecord | None:
        raise _UnderlierWanted


_ALONE = _Alone()


def why_not_a_record(value: object) -> str | None:
    """A library can hold any object that has a UPI, and nothing else."""
    if not isinstance(value, dict):
        return f"a record is a JSON object, not {json_type(value)}"
    identifier = value.get("Identifier")
    upi = identifier.get("UPI") if isinstance(identifier, dict) else None
    return None if isinstance(upi, str) and upi.strip() else "it has no Identifier with a UPI"


def vet(record: Json) -> Verdict:
    faults = list(_identifier_faults(record))
    request = request_from_record(record)
    names: list[tuple[str, str]] = []
    try:
        read = read_request(request, _ALONE, strict=False)
    except _UnderlierWanted:
        read = Rejection(())
    if isinstance(read, Rejection):
        # What the DSB issued against one of our rules is for an audit to find. Here, form counts.
        read = read_thoroughly(request, None, strict=False)
    else:
        names += names_in(record, read[0].product.derive(read[0], _ALONE)[0])
    faults += read.problems if isinstance(read, Rejection) else _strays(record, read[0])
    if product := product_of(record):
        faults += _missing(record, product)
    return Verdict(faults, names)


def _identifier_faults(record: Json) -> Iterator[Problem]:
    identifier = record["Identifier"]
    if not is_upi(identifier["UPI"]):
        yield problem("malformed_upi", "/Identifier/UPI", value=stated(identifier["UPI"]))
    if (status := identifier.get("Status")) not in STATUSES:
        yield not_listed(status, "/Identifier/Status", "Status", STATUSES)
    if not updated(record):
        value = stated(identifier.get("LastUpdateDateTime"))
        yield problem("undated_record", "/Identifier/LastUpdateDateTime", value=value)


def _strays(record: Json, request: ProductRequest[Any]) -> Iterator[Problem]:
    """The attributes that a request has no place for, or that it implies and the record lacks."""
    written = request.product.write_attributes(request)
    if written != record["Attributes"]:
        expected = section({"Attributes": written}, "Attributes")
        for path, ours, theirs in mismatches(expected, section(record, "Attributes")):
            yield problem("stray_attribute", path, found=stated(theirs), expected=stated(ours))


def _missing(record: Json, product: Product) -> Iterator[Problem]:
    if "TemplateVersion" not in record:
        yield problem("missing_field", "/TemplateVersion")
    for field in product.derived_fields:
        if not field.optional:
            value = record.get("Derived")
            for key in keys(field.path):
                value = value.get(key) if isinstance(value, dict) else None
            if value is None:
                yield problem("missing_field", f"/Derived/{field.path}")
