"""Stage two: the one form that a product has."""

from returns.result import Result, Success

from upi_gen.pipeline.validate import Valid
from upi_gen.problems import Rejection
from upi_gen.wire.product import RecordT_co


class Normal(Valid[RecordT_co]):
    """A valid request in the one form that its product has. Only this can be derived from."""

    __slots__ = ()


def normalize(valid: Valid[RecordT_co]) -> Result[Normal[RecordT_co], Rejection]:
    """Restate a request so that one product has one form. Doing it twice changes nothing."""
    request = valid.request.product.normalize(valid.request, valid.reference)
    return Success(Normal(request, valid.notices, valid.reference))
