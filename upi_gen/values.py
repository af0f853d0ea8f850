"""The value types that products are made of, named as the market names them."""

from typing import Generic, TypeVar

from attrs import frozen

from upi_gen.codes import (
    AssetType,
    Delivery,
    IdSource,
    IssuerType,
    NotionalSchedule,
    Seniority,
    TermUnit,
    Trigger,
    Valuation,
)

__all__ = [
    "Basket",
    "Classification",
    "Commodity",
    "CommodityIndex",
    "CommodityLeg",
    "CommodityPrice",
    "CreditIndex",
    "Debt",
    "EquityIndex",
    "Issuer",
    "LegalEntity",
    "ProprietaryCreditIndex",
    "ProprietaryIndex",
    "RateLeg",
    "Security",
    "Swap",
    "Term",
    "Underlier",
    "Underlying",
]


@frozen
class Term:
    """A length of time, such as the tenor of a rate."""

    value: int
    unit: TermUnit


@frozen
class Basket:
    """More than one underlier. A UPI does not list the constituents."""


@frozen
class RateLeg:
    """A floating or inflation rate, with its tenor."""

    rate: str
    term: Term


@frozen
class Security:
    """A share, a bond or an equity index, by its ISIN or by an ID that maps to one."""

    id: str
    source: IdSource = IdSource.ISIN


@frozen
class LegalEntity:
    """A reference entity."""

    lei: str


@frozen
class Debt:
    """A bond or a borrower, with the rank of the debt that is covered."""

    obligor: Security | LegalEntity
    seniority: Seniority


@frozen
class Swap:
    """The swap under an option."""

    upi: str


@frozen
class EquityIndex:
    """An equity index by name, which the DSB has retired in favour of the index's ISIN."""

    name: str


@frozen
class ProprietaryIndex:
    """An index that its sponsor has registered with the DSB."""

    name: str


@frozen
class CreditIndex:
    """One series of a published credit index."""

    name: str
    term: Term
    series: int
    version: int


@frozen
class ProprietaryCreditIndex:
    """One series of a credit index that its sponsor has registered with the DSB."""

    name: str
    term: Term
    series: int
    version: int


@frozen
class Issuer:
    """The kind of borrower, with the standard terms that the swap trades on."""

    type: IssuerType
    contract_specification: str | None = None


@frozen
class CommodityPrice:
    """A commodity reference price."""

    name: str


@frozen
class CommodityIndex:
    """A published commodity index."""

    name: str


@frozen
class Commodity:
    """A place in the commodity tree, stated as deep as that branch of the tree goes."""

    base_product: str
    sub_product: str | None = None
    additional_sub_product: str | None = None


@frozen
class CommodityLeg:
    """A commodity underlier, with its place in the tree."""

    underlier: CommodityPrice | CommodityIndex | ProprietaryIndex | Basket
    commodity: Commodity


@frozen(kw_only=True)
class Classification:
    """A product described by CFI attributes alone. Its category and group decide which apply."""

    category: str
    group: str
    asset_type: AssetType | None = None
    notional_schedule: NotionalSchedule | None = None
    single_or_multi_currency: str | None = None
    trigger: Trigger | None = None
    issuer_type: IssuerType | None = None
    option_style_and_type: str | None = None
    valuation: Valuation | None = None
    delivery_type: Delivery | None = None
    further_grouping: str | None = None


Underlier = (
    Basket
    | RateLeg
    | Security
    | LegalEntity
    | Debt
    | Swap
    | EquityIndex
    | ProprietaryIndex
    | CreditIndex
    | ProprietaryCreditIndex
    | CommodityPrice
    | CommodityIndex
    | CommodityLeg
)

U_co = TypeVar("U_co", bound=Underlier, covariant=True)


@frozen
class Underlying(Generic[U_co]):
    """An underlier, with the asset type that a non-standard product files it under."""

    asset_type: AssetType
    underlier: U_co

    def on(self, underlier: Underlier) -> "Underlying[Underlier]":
        """The same asset type on an underlier that a rule may have restated."""
        return self if underlier is self.underlier else Underlying(self.asset_type, underlier)
