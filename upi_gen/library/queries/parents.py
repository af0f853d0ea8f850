"""The UPI product that we map a stored OTC ISIN to, whatever its own record says."""

from typing import Any

from returns.result import Result

from upi_gen.pipeline.conversion import request_from_record
from upi_gen.pipeline.derive import Resolution
from upi_gen.pipeline.parents import parent_request
from upi_gen.pipeline.resolve import resolve
from upi_gen.problems import Rejection
from upi_gen.reference import Reference, StoredRecord


def mapped_parent(
    contract: StoredRecord, reference: Reference
) -> Result[Resolution[Any], Rejection]:
    request = parent_request(request_from_record(contract.json), reference)
    return request.bind(lambda parent: resolve(parent, reference))
