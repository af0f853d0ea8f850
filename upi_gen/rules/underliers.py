"""Underliers that need reference data, and their one form in a record (§2, §4.8, §5.3)."""

from collections.abc import Iterator, Mapping
from typing import TypeVar, cast

from upi_gen.codes import IdSource, Seniority
from upi_gen.codes.lookups import EQUITY_INDEX_ISINS
from upi_gen.problems import Problem, problem, quote
from upi_gen.reference import Reference, StoredRecord, successor_of
from upi_gen.rules.identifiers import OTHER, check_isin, is_upi, other_is_its_own_name, wrong_scheme
from upi_gen.values import Debt, EquityIndex, Security, Swap, Underlying

T = TypeVar("T")

PROPRIETARY = "a proprietary index"
_ISIN = IdSource.ISIN
_MULTI_ASSET = "Other"


def check_source(source: IdSource, reference: Reference) -> Problem | None:
    """The caller is permitted to use the source of an alternative ID."""
    if source is _ISIN or reference.permits(source):
        return None
    return problem("source_not_permitted", source=source)


def check_security(identifier: str, source: IdSource, reference: Reference) -> Problem | None:
    """An ISIN is valid, and an alternative ID maps to one in the reference data."""
    if source is _ISIN:
        return check_isin(identifier)
    if not reference.permits(source):
        return None
    isin = reference.isin(source, identifier)
    if isin is None:
        unmapped = problem("no_mapping", id=quote(identifier)[1:-1], source=source)
        return wrong_scheme(identifier, f"a {source}") or unmapped
    return check_isin(isin)


def check_equity(identifier: str, source: IdSource, reference: Reference) -> Problem | None:
    """An ISIN is valid or is OTHER, and an alternative ID maps to one in the reference data."""
    if identifier == OTHER and source is _ISIN:
        return other_is_its_own_name()
    return check_security(identifier, source, reference)


def check_proprietary_index(name: str, asset_class: str, reference: Reference) -> Problem | None:
    """A proprietary index is listed for this asset class or for all, if a list is loaded."""
    listed_for = reference.index_classes(name)
    if not listed_for and (misplaced := wrong_scheme(name, PROPRIETARY)):
        return misplaced
    if listed_for is None:
        return problem("index_not_checked", index=quote(name))
    if asset_class in listed_for or _MULTI_ASSET in listed_for:
        return None
    return problem("unknown_proprietary_index", asset_class=asset_class, index=quote(name))


def check_swap(
    upi: str, criteria: Mapping[str, tuple[str, ...]], reference: Reference
) -> Problem | None:
    """An underlier UPI is well made, and is a live swap of the right kind in the reference data."""
    if not is_upi(upi):
        return problem("invalid_upi", upi=upi)
    record = reference.record(upi)
    if record is None:
        return problem("underlier_not_found", upi=upi)
    if reason := next(misfits(record, criteria, ("ShortName",)), None):
        hint = f"{upi} does not fit: {reason}"
        return problem("unsuitable_underlier", hint=hint, asset_class=criteria["AssetClass"][0])
    if record.sandbox and (successor := successor_of(record, reference)):
        return problem("sandbox_superseded", sandbox=upi, upi=successor.upi)
    return problem("sandbox_code", upi=upi) if record.sandbox else None


def misfits(
    record: StoredRecord, criteria: Mapping[str, tuple[str, ...]], needed: tuple[str, ...]
) -> Iterator[str]:
    """Why a stored record cannot be an underlier."""
    for field, values in criteria.items():
        if (held := record.field(field)) not in values:
            yield f"its {field} is {quote(held)}, not {' or '.join(map(quote, values))}"
    if record.status == "Deleted":
        yield "it is Deleted"
    yield from (f"it has no {field}" for field in needed if not record.field(field))


def map_to_isin(underlier: T, reference: Reference) -> T:
    """State a security by its ISIN, when it was given by an alternative ID."""
    if isinstance(underlier, Security) and underlier.source is not _ISIN:
        return cast(T, Security(reference.isin(underlier.source, underlier.id) or underlier.id))
    if isinstance(underlier, Debt):
        return cast(T, Debt(map_to_isin(underlier.obligor, reference), underlier.seniority))
    if isinstance(underlier, Underlying):
        return cast(T, underlier.on(map_to_isin(underlier.underlier, reference)))
    return underlier


def index_name_to_isin(underlier: T) -> T:
    """State an equity index by its ISIN, when its name has one.

    >>> index_name_to_isin(EquityIndex("KOSPI 200")).id
    'KRD020020016'
    """
    if isinstance(underlier, EquityIndex) and underlier.name in EQUITY_INDEX_ISINS:
        return cast(T, Security(EQUITY_INDEX_ISINS[underlier.name]))
    if isinstance(underlier, Underlying):
        return cast(T, underlier.on(index_name_to_isin(underlier.underlier)))
    return underlier


def field_of_swap(swap: Swap, field: str, reference: Reference) -> str:
    """A field of the underlying swap's record, which `check_swap` has seen."""
    record = reference.record(swap.upi)
    return (record and record.field(field)) or ""


def seniority_of(underlier: object) -> Seniority | None:
    """The rank of the debt, if the underlier has one."""
    return underlier.seniority if isinstance(underlier, Debt) else None
