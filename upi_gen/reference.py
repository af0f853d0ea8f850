"""Reference data: everything that the rules need and a request does not say."""

import json
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from decimal import Context, Decimal
from typing import Any, NamedTuple, Protocol

import msgspec

Json = dict[str, Any]

_CONTRACT_LEVEL = "InstRefDataReporting"
_EXACT = Context(prec=100)

_encode_sorted = msgspec.json.Encoder(order="sorted").encode


class StoredRecord(NamedTuple):
    """A record with its identifier, whole, in the DSB's wire form."""

    json: Mapping[str, Any]
    sandbox: bool = False
    """Its code was made locally, and is not a UPI."""

    @property
    def code(self) -> str:
        """What identifies it: its UPI or its OTC ISIN."""
        return self.upi or self.isin

    @property
    def upi(self) -> str:
        """Empty for an OTC ISIN's record."""
        return _text_at(self.json, "Identifier", "UPI")

    @property
    def isin(self) -> str:
        """Empty for a UPI's record."""
        return _text_at(self.json, "ISIN", "ISIN")

    @property
    def parent_upi(self) -> str:
        """The UPI that an OTC ISIN's record names as its parent. Empty if it names none."""
        return _text_at(self.json, "ISIN", "Parents", "UPI")

    @property
    def status(self) -> str:
        return self.field("Status") or ""

    @property
    def is_live(self) -> bool:
        """The DSB issued it, and has not deleted it."""
        return not self.sandbox and self.status != "Deleted"

    @property
    def underlier_names(self) -> list[str]:
        """A cross-asset record has one for each asset class."""
        return list(_underlier_names(self.json.get("Derived")))

    def field(self, name: str) -> str | None:
        """A text field from whichever section holds it, which differs by product."""
        for section in ("Identifier", "ISIN", "Header", "Attributes", "Derived"):
            fields = self.json.get(section)
            if isinstance(fields, (dict, Mapping)) and isinstance(value := fields.get(name), str):
                return value
        return None

    def has_attribute(self, value: str) -> bool:
        """Whether any of its attributes has exactly this value."""
        return _holds(self.json.get("Attributes"), value)


def _holds(holder: object, value: str) -> bool:
    if isinstance(holder, Mapping):
        holder = list(holder.values())
    return any(_holds(each, value) for each in holder) if type(holder) is list else holder == value


def _text_at(value: object, *keys: str) -> str:
    for key in keys:
        value = value.get(key) if isinstance(value, (dict, Mapping)) else None
    return value if isinstance(value, str) else ""


def _underlier_names(derived: object) -> Iterator[str]:
    for key, value in derived.items() if isinstance(derived, Mapping) else ():
        yield from [str(value)] if key == "UnderlierName" else _underlier_names(value)


def product_key(record: Mapping[str, Any]) -> str:
    """What makes two records one product: their header and attributes, in any order.

    Libraries store keys, so the form must never change. It depends on no generated code. Only a
    contract has prices, so only there is 1.50 the same as 1.5, and 1.0 as 1.
    """
    header = record.get("Header")
    parts = [header, record.get("Attributes")]
    if isinstance(header, (dict, Mapping)) and header.get("Level") == _CONTRACT_LEVEL:
        parts[1] = by_worth(parts[1])
    try:
        key = _encode_sorted(parts).decode()
        if key.isascii() and "\x7f" not in key:
            return key  # The same text as below, several times sooner.
    except (TypeError, ValueError):
        pass
    return json.dumps(parts, sort_keys=True, separators=(",", ":"), default=str)


def by_worth(value: Any) -> Any:
    """A JSON value with each number in the one form that its worth has.

    >>> by_worth({"PriceMultiplier": 1.0, "StrikePrice": Decimal("1.50")})
    {'PriceMultiplier': 1, 'StrikePrice': Decimal('1.5')}
    """
    if isinstance(value, (dict, Mapping)):
        return {key: each if type(each) is str else by_worth(each) for key, each in value.items()}
    if isinstance(value, list):
        return list(map(by_worth, value))
    if not isinstance(value, (float, Decimal)):
        return value
    number = Decimal(str(value))
    if not number.is_finite() or abs(number.adjusted()) > _EXACT.prec:
        return value
    return int(number) if number == number.to_integral_value() else number.normalize(_EXACT)


class Reference(Protocol):
    """Read-only reference data."""

    def record(self, upi: str) -> StoredRecord | None:
        """The record with this UPI or OTC ISIN, whatever its status."""

    def may_hold(self, use_case: str) -> bool:
        """False if no record has this `UseCase`, which spares a look-up. True is always safe."""

    def matches(self, key: str) -> Sequence[StoredRecord]:
        """Every record with this `product_key`, whatever its status."""

    def name(self, identifier: str) -> str | None:
        """The name of an ISIN or LEI: empty if it is listed without one, None if not listed."""

    def isin(self, source: str, identifier: str) -> str | None:
        """The ISIN that an alternative ID maps to."""

    def permits(self, source: str) -> bool:
        """Whether the caller may use this source of alternative IDs."""

    def index_classes(self, index: str) -> Collection[str] | None:
        """The asset classes of a proprietary index, or None when no list of them is loaded."""


def precedence(match: StoredRecord) -> tuple[bool, bool, str]:
    """Sorts one product's records: the DSB's before a sandbox's, and a Deprecated one after."""
    return match.sandbox, match.status == "Deprecated", match.code


def successor_of(sandbox: StoredRecord, reference: Reference) -> StoredRecord | None:
    """The DSB's own record of the product that a sandbox code stands for, if there is one now."""
    matches = reference.matches(product_key(sandbox.json))
    return min((match for match in matches if match.is_live), key=precedence, default=None)


class InMemoryReference:
    """Reference data from plain Python values.

    >>> reference = InMemoryReference(isins={("CUSIP", "459200101"): "US4592001014"})
    >>> reference.isin("CUSIP", "459200101")
    'US4592001014'
    """

    def __init__(
        self,
        records: Iterable[Mapping[str, Any]] = (),
        *,
        names: Mapping[str, str] | None = None,
        isins: Mapping[tuple[str, str], str] | None = None,
        proprietary_indices: Iterable[tuple[str, str]] | None = None,
        allowed_sources: Collection[str] | None = None,
    ) -> None:
        """Hold the DSB's `records`, and `proprietary_indices` as (index, asset class) pairs."""
        self._records = {stored.code: stored for stored in map(StoredRecord, records)}
        self._products: dict[str, list[StoredRecord]] = {}
        for stored in self._records.values():
            self._products.setdefault(product_key(stored.json), []).append(stored)
        self._use_cases = {stored.field("UseCase") for stored in self._records.values()}
        self._names = dict(names or {})
        self._isins = dict(isins or {})
        self._has_indices = proprietary_indices is not None
        self._indices: dict[str, set[str]] = {}
        for index, asset_class in proprietary_indices or ():
            self._indices.setdefault(index, set()).add(asset_class)
        self._allowed_sources = allowed_sources

    def record(self, upi: str) -> StoredRecord | None:
        return self._records.get(upi)

    def may_hold(self, use_case: str) -> bool:
        return use_case in self._use_cases

    def matches(self, key: str) -> Sequence[StoredRecord]:
        return self._products.get(key, ())

    def name(self, identifier: str) -> str | None:
        return self._names.get(identifier)

    def isin(self, source: str, identifier: str) -> str | None:
        return self._isins.get((source, identifier))

    def permits(self, source: str) -> bool:
        return self._allowed_sources is None or source in self._allowed_sources

    def index_classes(self, index: str) -> Collection[str] | None:
        return self._indices.get(index, ()) if self._has_indices else None


NO_REFERENCE: Reference = InMemoryReference()
