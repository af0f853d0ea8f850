"""validate → normalize → derive: three pure stages, chained through `Result`."""

from collections.abc import Mapping
from typing import Any, Generic, Literal, overload

from attrs import frozen
from returns.result import Failure, Result, Success

from upi_gen.matching import identify
from upi_gen.problems import Problem, Rejection
from upi_gen.product import ProductRecord, ProductRequest, RecordT_co
from upi_gen.reading import read_request
from upi_gen.reference import NO_REFERENCE, Reference

AnyRecord = ProductRecord[Any, Any]


@frozen
class Valid(Generic[RecordT_co]):
    """A request that every rule has passed, with the reference data that it was checked against."""

    request: ProductRequest[RecordT_co]
    notices: tuple[Problem, ...]
    reference: Reference


class Normal(Valid[RecordT_co]):
    """A valid request in the one form that its product has. Only this can be derived from."""

    __slots__ = ()


@frozen
class Resolution(Generic[RecordT_co]):
    """The answer to a valid request."""

    record: RecordT_co
    notices: tuple[Problem, ...] = ()
    status: Literal["found", "derived", "issued"] = "derived"


@overload
def validate(
    request: ProductRequest[RecordT_co], reference: Reference | None = ..., *, strict: bool = ...
) -> Result[Valid[RecordT_co], Rejection]: ...
@overload
def validate(
    request: Mapping[str, object], reference: Reference | None = ..., *, strict: bool = ...
) -> Result[Valid[AnyRecord], Rejection]: ...
def validate(
    request: object, reference: Reference | None = None, *, strict: bool = False
) -> Result[Valid[Any], Rejection]:
    """Check a request against its product's fields and rules, and report every problem.

    A `strict` check accepts nothing that today's templates refuse, such as a retired input.
    """
    reference = NO_REFERENCE if reference is None else reference
    read = read_request(request, reference, strict=strict)
    return Failure(read) if isinstance(read, Rejection) else Success(Valid(*read, reference))


def normalize(valid: Valid[RecordT_co]) -> Result[Normal[RecordT_co], Rejection]:
    """Restate a request so that one product has one form. Doing it twice changes nothing."""
    request = valid.request.product.normalize(valid.request, valid.reference)
    return Success(Normal(request, valid.notices, valid.reference))


def derive(normal: Normal[RecordT_co]) -> Result[Resolution[RecordT_co], Rejection]:
    """Work out the record's classification and names, and its UPI if the reference holds one."""
    if not isinstance(normal, Normal):
        raise TypeError("derive takes the result of normalize")
    product, reference = normal.request.product, normal.reference
    record, inferred = product.derive(normal.request, reference)
    if reference.may_hold(product.header.use_case):
        return Success(Resolution(*identify(record, normal.notices + inferred, reference)))
    return Success(Resolution(record, normal.notices + inferred))


@overload
def resolve(
    request: ProductRequest[RecordT_co], reference: Reference | None = ..., *, strict: bool = ...
) -> Result[Resolution[RecordT_co], Rejection]: ...
@overload
def resolve(
    request: Mapping[str, object], reference: Reference | None = ..., *, strict: bool = ...
) -> Result[Resolution[AnyRecord], Rejection]: ...
def resolve(
    request: Any, reference: Reference | None = None, *, strict: bool = False
) -> Result[Resolution[Any], Rejection]:
    """The record that the DSB would hold for a request, typed or as JSON, or why it has none."""
    return validate(request, reference, strict=strict).bind(normalize).bind(derive)
