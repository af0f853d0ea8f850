"""Which of the stored records for a product, if any, is the answer."""

from collections.abc import Sequence
from typing import Any, Literal, TypeVar

from upi_gen.pipeline.conversion import with_stored
from upi_gen.pipeline.twins import twins_of
from upi_gen.problems import Problem, problem
from upi_gen.reference import Reference, StoredRecord, precedence, product_key
from upi_gen.wire.product import ProductRecord

RecordT = TypeVar("RecordT", bound=ProductRecord[Any, Any])
Status = Literal["found", "derived", "issued"]


def key_of(record: ProductRecord[Any, Any]) -> str:
    """The `product_key` of a typed record."""
    product = record.attributes.product
    attributes = product.write_attributes(record.attributes)
    return product_key({"Header": product.header_json, "Attributes": attributes})


def identify(
    record: RecordT, notices: tuple[Problem, ...], reference: Reference
) -> tuple[RecordT, tuple[Problem, ...], Status]:
    """Put the stored record in the place of a derived one, and say what else is stored."""
    record, notices, status = choose(record, notices, reference.matches(key_of(record)))
    if status != "found":
        notices += twins_of(record.attributes, reference)
    return record, notices, status


def choose(
    record: RecordT, notices: tuple[Problem, ...], matches: Sequence[StoredRecord]
) -> tuple[RecordT, tuple[Problem, ...], Status]:
    """Which of the stored records of a product is the answer, with notices of the others."""
    if not matches:
        return record, notices, "derived"
    path = "/Identifier/UPI" if record.attributes.product.has_upi else "/ISIN/ISIN"
    matches = sorted(matches, key=precedence)
    deleted = [match for match in matches if match.status == "Deleted"]
    notices += tuple(problem("deleted_match", path, upi=match.code) for match in deleted)
    live = [match for match in matches if match.status != "Deleted"]
    if not live:
        return record, notices, "derived"
    best = live[0]
    if best.sandbox:
        notices += (problem("sandbox_code", path, upi=best.code),)
        return with_stored(record, best.json), notices, "issued"
    # The DSB's own record rests on no inference of ours.
    notices = tuple(notice for notice in notices if notice.code != "inferred")
    if best.status == "Deprecated":
        notices += (problem("deprecated_match", path, upi=best.code),)
    real = [match.code for match in live if not match.sandbox]
    if len(real) > 1:
        notices += (problem("several_matches", path, upis=", ".join(real), upi=best.code),)
    return with_stored(record, best.json), notices, "found"
