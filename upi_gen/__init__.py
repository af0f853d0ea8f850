"""Validate, normalize and derive UPI records offline, by the DSB's rules.

Only the DSB issues UPIs. A record has an identifier only when the reference data holds one.
"""

from upi_gen.pipeline.conversion import WireError, configure_converter, request_from_record, to_json
from upi_gen.pipeline.derive import Resolution, derive
from upi_gen.pipeline.explanation import explain
from upi_gen.pipeline.normalize import Normal, normalize
from upi_gen.pipeline.parents import parent_request
from upi_gen.pipeline.resolve import resolve
from upi_gen.pipeline.validate import Valid, validate
from upi_gen.problems import Problem, Rejection
from upi_gen.reference import InMemoryReference, Reference, StoredRecord

__version__ = "0.1.0"

__all__ = [
    "InMemoryReference",
    "Normal",
    "Problem",
    "Reference",
    "Rejection",
    "Resolution",
    "StoredRecord",
    "Valid",
    "WireError",
    "configure_converter",
    "derive",
    "explain",
    "normalize",
    "parent_request",
    "request_from_record",
    "resolve",
    "to_json",
    "validate",
]
