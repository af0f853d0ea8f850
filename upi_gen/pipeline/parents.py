"""From a request for an OTC ISIN up to the request for its parent UPI."""

from collections.abc import Mapping
from typing import Any, cast

from returns.result import Failure, Result, Success

from upi_gen.pipeline.conversion import request_from_record
from upi_gen.pipeline.normalize import Normal, normalize
from upi_gen.pipeline.resolve import resolve
from upi_gen.pipeline.validate import validate
from upi_gen.problems import Rejection, problem
from upi_gen.reference import NO_REFERENCE, Reference, StoredRecord
from upi_gen.wire.product import ProductRequest


def parent_request(
    request: ProductRequest[Any] | Mapping[str, object], reference: Reference | None = None
) -> Result[ProductRequest[Any], Rejection]:
    """The UPI request for the product that an OTC ISIN request is a contract of.

    It is mapped from the request's normal form, so one OTC ISIN has one parent.
    """
    return validate(request, reference).bind(normalize).bind(_parent_of_normal)


def parent_of(
    attributes: ProductRequest[Any], reference: Reference | None = None
) -> Result[ProductRequest[Any], Rejection]:
    """The same, for a request that is already valid and normal."""
    product = attributes.product
    if product.parent is None:
        return Failure(Rejection((problem("no_parent", "/Header", product=product.name),)))
    lineage = _Lineage(NO_REFERENCE if reference is None else reference)
    mapped = product.parent.restate(attributes, cast(Reference, lineage))
    return Failure(mapped) if isinstance(mapped, Rejection) else Success(mapped)


def _parent_of_normal(normal: Normal[Any]) -> Result[ProductRequest[Any], Rejection]:
    return parent_of(normal.request, normal.reference)


class _Lineage:
    """The records that a mapping reads. A swap that names no parent gets the one that we find."""

    def __init__(self, reference: Reference) -> None:
        self.reference = reference

    def record(self, code: str) -> StoredRecord | None:
        stored = self.reference.record(code)
        if not stored or stored.parent_upi or stored.field("InstrumentType") != "Swap":
            return stored
        request = validate(request_from_record(stored.json), self.reference).bind(normalize)
        # One step only, so that records which refer to each other cannot send us in a circle.
        mapped = request.bind(lambda normal: parent_of(normal.request))
        found = mapped.bind(lambda parent: resolve(parent, self.reference))
        identifier = found.map(lambda answer: answer.record.identifier).value_or(None)
        if identifier is None:
            return stored
        section = {**stored.json["ISIN"], "Parents": {"UPI": identifier.upi}}
        return stored._replace(json={**stored.json, "ISIN": section})
