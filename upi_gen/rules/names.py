"""The names in a record (§5.4)."""

from upi_gen.codes.lookups import EQUITY_INDEX_ISINS
from upi_gen.reference import Reference
from upi_gen.rules.identifiers import OTHER
from upi_gen.rules.underliers import field_of_swap
from upi_gen.values import (
    Basket,
    CommodityLeg,
    Debt,
    LegalEntity,
    RateLeg,
    Security,
    Swap,
    Underlier,
)

NOT_LISTED = "No name obtainable"
LISTED_WITHOUT_NAME = "No name available"

_EQUITY_INDEX_NAMES = {isin: name for name, isin in EQUITY_INDEX_ISINS.items() if name}


def name_of(underlier: Underlier, reference: Reference) -> str:
    """A rate or index by its name, an ISIN or LEI by its listed name, a swap by its short name."""
    match underlier:
        case RateLeg():
            return underlier.rate
        case Security():
            return _EQUITY_INDEX_NAMES.get(underlier.id) or _listed_name(underlier.id, reference)
        case Basket():
            return "Basket"
        case CommodityLeg():
            return name_of(underlier.underlier, reference)
        case Debt():
            return name_of(underlier.obligor, reference)
        case LegalEntity():
            return _listed_name(underlier.lei, reference)
        case Swap():
            return field_of_swap(underlier, "ShortName", reference)
    return underlier.name


def name_of_legs(leg: Underlier, other_leg: Underlier | None, reference: Reference) -> str:
    """One leg's name, or the two joined by "vs"."""
    name = name_of(leg, reference)
    return name if other_leg is None else f"{name} vs {name_of(other_leg, reference)}"


def words(*parts: str | None) -> str:
    """Join the parts of a name that apply.

    >>> words("NA/Swap Fxd Flt", "", "EUR", None)
    'NA/Swap Fxd Flt EUR'
    """
    return " ".join(filter(None, parts))


def _listed_name(identifier: str, reference: Reference) -> str:
    if identifier == OTHER:
        return OTHER
    name = reference.name(identifier)
    return NOT_LISTED if name is None else name or LISTED_WITHOUT_NAME
