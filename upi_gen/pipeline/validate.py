"""Stage one: from a request as a caller gives it to a typed one that every rule has passed."""

from collections.abc import Mapping
from functools import cache
from operator import itemgetter
from typing import Any, Generic, overload

from attrs import frozen
from returns.result import Failure, Result, Success

from upi_gen.pipeline.better_hints import with_rate_hint, with_scheme_hint
from upi_gen.pipeline.catalog import header_problem, product_of
from upi_gen.pipeline.precedents import by_precedent
from upi_gen.problems import Problem, Rejection, json_type, problem
from upi_gen.products import PRODUCTS
from upi_gen.reference import NO_REFERENCE, Reference
from upi_gen.wire.arguments import with_arguments
from upi_gen.wire.faults import Faults
from upi_gen.wire.inspection import inspect
from upi_gen.wire.kinds import Fixed, Kind, Text
from upi_gen.wire.product import (
    HEADER_FIELDS,
    AnyRecord,
    Product,
    ProductRequest,
    RecordT_co,
)
from upi_gen.wire.shape import Member, Object
from upi_gen.wire.writer import MisfitError

Read = tuple[ProductRequest[Any], tuple[Problem, ...]]


class _Anything(Kind):
    def read(self, value: object) -> object:
        return self


_SEEN: dict[tuple[object, ...], Product] = {}
"""The products that have been loaded, by header."""
_header_values = itemgetter(*HEADER_FIELDS)


@frozen
class Valid(Generic[RecordT_co]):
    """A request that every rule has passed, with the reference data that it was checked against."""

    request: ProductRequest[RecordT_co]
    notices: tuple[Problem, ...]
    reference: Reference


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
    if isinstance(request, ProductRequest):
        read = _read_typed(request, reference, strict=strict)
    else:
        read = _read_quickly(request, reference) or read_thoroughly(
            request, reference, strict=strict
        )
    return Failure(read) if isinstance(read, Rejection) else Success(Valid(*read, reference))


def _read_typed(
    request: ProductRequest[Any], reference: Reference, *, strict: bool
) -> Read | Rejection:
    """Written out and read again, so that a typed request gets every check that JSON gets."""
    product = request.product
    try:
        wire = {"Header": product.header_json, "Attributes": product.write_request(request)}
    except MisfitError as error:
        return Rejection((error.problem,))
    read = _read_quickly(wire, reference) or read_thoroughly(wire, reference, strict=strict)
    if isinstance(read, Rejection):
        return Rejection(with_arguments(read.problems, product.layout, request), read.notices)
    return read


def _read_quickly(request: Any, reference: Reference) -> Read | None:
    notices: list[Problem] = []
    try:
        header = request["Header"]
        product = _SEEN[_header_values(header)]
        exact = len(request) == 2 and len(header) == len(HEADER_FIELDS)
        typed = exact and product.read(request["Attributes"], reference, notices)
    except (LookupError, TypeError, AttributeError, RecursionError, ValueError):
        return None
    return (typed, tuple(notices)) if typed else None


@cache
def _whole_shape(product: Product | None) -> Object:
    if product is None:
        header, attributes = [Member(name, Text()) for name in HEADER_FIELDS], _Anything()
        return Object((Member("Header", Object(tuple(header))), Member("Attributes", attributes)))
    header = [Member(name, Fixed(text)) for name, text in product.header_json.items()]
    return Object((Member("Header", Object(tuple(header))), Member("Attributes", product.shape)))


def read_thoroughly(
    request: object, reference: Reference | None, *, strict: bool
) -> Read | Rejection:
    """Read a request the slow way. With no reference, only its shape is checked."""
    if not isinstance(request, Mapping):
        return Rejection((problem("not_an_object", found=json_type(request)),))
    if "TemplateVersion" in request and "Derived" in request:
        return Rejection((problem("not_a_request", "/Derived"),))
    product = product_of(request)
    faults = Faults(strict=strict)
    faults.check(_whole_shape(product), request, "")
    if product is None:
        if not any(found.path.startswith("/Header") for found in faults.problems):
            faults.problems.insert(0, header_problem(request["Header"]))
        return Rejection(tuple(faults.problems))
    if product.retired:
        details = {"key": PRODUCTS[product.name].without, **product.retired._asdict()}
        found = faults.problems if strict else faults.notices
        found.insert(0, problem("retired_layout", "/Attributes", hint=None, **details))
    typed = inspect(product.layout, request.get("Attributes"), "/Attributes", faults, reference)
    if faults.problems:
        problems = (
            with_scheme_hint(with_rate_hint(each, request), request) for each in faults.problems
        )
        rejection = Rejection(tuple(problems), tuple(faults.notices))
        if strict or reference is None or not reference.may_hold(product.header.use_case):
            return rejection
        return by_precedent(product, request, rejection, reference) or rejection
    if not product.retired:
        _SEEN[product.header] = product
    return typed, tuple(faults.notices)
