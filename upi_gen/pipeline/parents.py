"""From a request for an OTC ISIN up to the request for its parent UPI."""

from collections.abc import Mapping
from typing import Any

from returns.result import Failure, Result, Success

from upi_gen.pipeline.normalize import Normal, normalize
from upi_gen.pipeline.validate import validate
from upi_gen.problems import Rejection, problem
from upi_gen.reference import Reference
from upi_gen.wire.product import ProductRequest


def parent_request(
    request: ProductRequest[Any] | Mapping[str, object], reference: Reference | None = None
) -> Result[ProductRequest[Any], Rejection]:
    """The UPI request for the product that a nested OTC ISIN request is a contract of.

    It is mapped from the request's normal form, so one OTC ISIN has one parent.
    """
    return validate(request, reference).bind(normalize).bind(_parent_of_normal)


def parent_of(attributes: ProductRequest[Any]) -> Result[ProductRequest[Any], Rejection]:
    """The same, for a request that is already valid and normal."""
    product = attributes.product
    if product.parent is None:
        return Failure(Rejection((problem("no_parent", "/Header", product=product.name),)))
    mapped = product.parent.restate(attributes)
    return Failure(mapped) if isinstance(mapped, Rejection) else Success(mapped)


def _parent_of_normal(normal: Normal[Any]) -> Result[ProductRequest[Any], Rejection]:
    return parent_of(normal.request)
