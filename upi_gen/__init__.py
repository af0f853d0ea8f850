"""Validate, normalize and derive UPI records offline, by the DSB's rules.

Only the DSB issues UPIs. A record has an identifier only when the reference data holds one.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from upi_gen.pipeline.conversion import WireError, configure_converter, request_from_record, to_json
from upi_gen.pipeline.derive import Resolution, derive
from upi_gen.pipeline.explanation import explain
from upi_gen.pipeline.normalize import Normal, normalize
from upi_gen.pipeline.parents import parent_request
from upi_gen.pipeline.resolve import resolve
from upi_gen.pipeline.validate import Valid, validate
from upi_gen.problems import Problem, Rejection
from upi_gen.reference import InMemoryReference, Reference, StoredRecord

if TYPE_CHECKING:
    from upi_gen.batch.mappings import reconcile, resolve_fpml, resolve_frame, resolve_trades
    from upi_gen.formats.profiles import load_profile
    from upi_gen.trades.profiles import Profile, ProfileError
    from upi_gen.trades.reconciling.verdicts import Verdict

_OF_TRADES = {
    **dict.fromkeys(("reconcile", "resolve_frame", "resolve_trades"), "batch.mappings"),
    **dict.fromkeys(("Profile", "ProfileError"), "trades.profiles"),
    "resolve_fpml": "batch.mappings",
    "load_profile": "formats.profiles",
    "Verdict": "trades.reconciling.verdicts",
}
"""Imported on first use, so that a program with only requests loads none of the market's words."""

__version__ = "0.1.0"

__all__ = [
    "InMemoryReference",
    "Normal",
    "Problem",
    "Profile",
    "ProfileError",
    "Reference",
    "Rejection",
    "Resolution",
    "StoredRecord",
    "Valid",
    "Verdict",
    "WireError",
    "configure_converter",
    "derive",
    "explain",
    "load_profile",
    "normalize",
    "parent_request",
    "reconcile",
    "request_from_record",
    "resolve",
    "resolve_fpml",
    "resolve_frame",
    "resolve_trades",
    "to_json",
    "validate",
]


if not TYPE_CHECKING:  # A type checker would take any misspelt name for one of these.

    def __getattr__(name: str) -> object:
        if name not in _OF_TRADES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_OF_TRADES[name]}"), name)
