"""Other OTC ISINs as underliers: the swap under a swaption, and the forwards of an FX swap.

Section numbers are those of the "OTC ISIN Product Definitions".
"""

from collections.abc import Mapping

from upi_gen.problems import Problem, problem, quote
from upi_gen.reference import Reference
from upi_gen.rules.otc_isin.lists import check_listed_isin
from upi_gen.rules.underliers import misfits

_KIND = "otc_isin"
_PAIR = ("NotionalCurrency", "OtherNotionalCurrency")
_TERMS = ("UseCase", *_PAIR, "SettlementCurrency", "DeliveryType", "PlaceofSettlement")


def check_contract(
    isin: str, criteria: Mapping[str, tuple[str, ...]], reference: Reference
) -> Problem | None:
    """An underlying OTC ISIN is well made, and is of the right kind in the reference data."""
    if invalid := check_listed_isin(isin):
        return invalid
    record = reference.record(isin)
    if record is None:
        return problem("underlier_not_found", kind=_KIND, upi=isin)
    needed = ("ExpiryDate", *_PAIR) if "Forward" in criteria["InstrumentType"] else ()
    if reason := next(misfits(record, criteria, needed), None):
        what = f"{criteria['AssetClass'][0]} {criteria['InstrumentType'][0]}"
        hint = f"{isin} does not fit: {reason}"
        return problem("unsuitable_underlier", hint=hint, kind=_KIND, asset_class=what)
    return None


def check_same_pair(near: str, far: str, reference: Reference) -> Problem | None:
    """The legs are two different forwards on one currency pair (§8.3)."""
    return _check_alike(near, far, _PAIR, reference)


def check_same_terms(near: str, far: str, reference: Reference) -> Problem | None:
    """The legs are two different forwards with one product, pair and settlement (§8.4)."""
    return _check_alike(near, far, _TERMS, reference)


def order_by_expiry(near: str, far: str, reference: Reference) -> tuple[str, str]:
    """Make the forward that expires first the near leg. On one day, order them by ISIN (§7.4)."""
    if reference.record(near) is None or reference.record(far) is None:
        return near, far  # The swap's own stored record has vouched for this order.
    near, far = sorted(
        (near, far), key=lambda isin: (field_of_contract(isin, "ExpiryDate", reference), isin)
    )
    return near, far


def field_of_contract(isin: str, field: str, reference: Reference) -> str:
    """A field of an underlying contract's record, which `check_contract` has seen."""
    return field_of_contract_if_any(isin, field, reference) or ""


def field_of_contract_if_any(isin: str, field: str, reference: Reference) -> str | None:
    """A field that an underlying contract's record may lack."""
    record = reference.record(isin)
    return (record.field(field) or None) if record else None


def _check_alike(
    near: str, far: str, fields: tuple[str, ...], reference: Reference
) -> Problem | None:
    if near == far:
        return problem("identical_forwards")
    first, second = reference.record(near), reference.record(far)
    if first is None or second is None:
        return None
    for field in fields:
        if first.field(field) != second.field(field):
            values = {"one": quote(first.field(field)), "other": quote(second.field(field))}
            return problem("unlike_forwards", hint=None, field=field, near=near, far=far, **values)
    return None
