"""The three stages as one call."""

from collections.abc import Mapping
from typing import Any, overload

from returns.result import Result

from upi_gen.pipeline.derive import Resolution, derive
from upi_gen.pipeline.normalize import normalize
from upi_gen.pipeline.validate import validate
from upi_gen.problems import Rejection
from upi_gen.reference import Reference
from upi_gen.wire.product import AnyRecord, ProductRequest, RecordT_co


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
