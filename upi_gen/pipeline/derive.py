"""Stage three: the record, with its classification and names."""

from operator import attrgetter
from typing import Any, Generic, Literal

from attrs import frozen
from returns.result import Failure, Result, Success

from upi_gen.pipeline import precedents
from upi_gen.pipeline.lookup import choose, identify
from upi_gen.pipeline.normalize import Normal
from upi_gen.pipeline.twins import may_hold
from upi_gen.problems import Problem, Rejection, problem
from upi_gen.reference import NO_REFERENCE
from upi_gen.wire.product import RecordT_co

_code = attrgetter("code")


@frozen
class Resolution(Generic[RecordT_co]):
    """The answer to a valid request."""

    record: RecordT_co
    notices: tuple[Problem, ...] = ()
    status: Literal["found", "derived", "issued"] = "derived"


def derive(normal: Normal[RecordT_co]) -> Result[Resolution[RecordT_co], Rejection]:
    """Work out the record's classification and names, and its UPI if the reference holds one."""
    if not isinstance(normal, Normal):
        raise TypeError("derive takes the result of normalize")
    product, reference = normal.request.product, normal.reference
    if normal.notices and not precedents.NOTICES.isdisjoint(map(_code, normal.notices)):
        return _from_precedent(normal)
    record, inferred = product.derive(normal.request, reference)
    if reference is not NO_REFERENCE and may_hold(product, reference):
        return Success(Resolution(*identify(record, normal.notices + inferred, reference)))
    return Success(Resolution(record, normal.notices + inferred))


def _from_precedent(normal: Normal[Any]) -> Result[Resolution[Any], Rejection]:
    """Our rules may not know the request's values, so all that is derived is the DSB's."""
    product = normal.request.product
    matches = precedents.matches_of(normal.request, normal.reference)
    if not any(match.is_live for match in matches):
        return Failure(Rejection((problem("precedent_gone"),)))
    underived = product.derived(**{field.attribute: None for field in product.derived_fields})
    record = product.record(product.versions[-1], normal.request, underived)
    return Success(Resolution(*choose(record, normal.notices, matches)))
