"""Stage three: the record, with its classification and names."""

from typing import Generic, Literal

from attrs import frozen
from returns.result import Result, Success

from upi_gen.pipeline.lookup import identify
from upi_gen.pipeline.normalize import Normal
from upi_gen.problems import Problem, Rejection
from upi_gen.wire.product import RecordT_co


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
    record, inferred = product.derive(normal.request, reference)
    if reference.may_hold(product.header.use_case):
        return Success(Resolution(*identify(record, normal.notices + inferred, reference)))
    return Success(Resolution(record, normal.notices + inferred))
