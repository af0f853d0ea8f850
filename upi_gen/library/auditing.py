"""Holding our rules against the DSB's records."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from typing import Literal, NamedTuple

from returns.result import Success

from upi_gen.codes.lookups import EQUITY_INDEX_ISINS
from upi_gen.conversion import request_from_record, to_json
from upi_gen.library.describing import product_name
from upi_gen.library.fields import mismatches, section, stated
from upi_gen.library.naming import MARK, Marking
from upi_gen.library.store import Library
from upi_gen.pipeline import resolve
from upi_gen.problems import Problem
from upi_gen.reference import Reference, StoredRecord

_AGEING = ("CFI", "UnderlyingRecord")
"""Derived fields that a record has or lacks by its age. We derive neither."""

_Kind = Literal["differs", "rejected", "unchecked"]


class Difference(NamedTuple):
    """One way in which we part from the DSB, and how many records of a product show it."""

    product: str
    path: str
    kind: _Kind
    """`unchecked`: the library lacks the record's underlier, so nothing could be compared."""
    records: int
    upi: str
    """The first of them."""
    detail: str


class Audit(NamedTuple):
    products: dict[str, Counter[str]]
    """For each product, how many of its records `agree`, `differ` or are `unchecked`."""
    differences: list[Difference]


def audit(library: Library, records: Iterable[StoredRecord] | None = None) -> Audit:
    """Resolve the request of each of the DSB's records, by default all, and compare the two."""
    reference = Marking(library)
    products: dict[str, Counter[str]] = defaultdict(Counter)
    found: dict[tuple[str, str, _Kind], Difference] = {}
    for record in library.records() if records is None else records:
        if record.sandbox:
            continue
        product = product_name(record)
        differences = {each[:2]: each[2] for each in _compare(record, reference)}
        kinds = {kind for _, kind in differences}
        outcome = "differ" if kinds - {"unchecked"} else "unchecked" if kinds else "agree"
        products[product][outcome] += 1
        for (path, kind), detail in differences.items():
            first = Difference(product, path, kind, 0, record.upi, detail)
            first = found.get((product, path, kind), first)
            found[product, path, kind] = first._replace(records=first.records + 1)
    return Audit(dict(products), sorted(found.values()))


def _compare(record: StoredRecord, reference: Reference) -> Iterator[tuple[str, _Kind, str]]:
    result = resolve(request_from_record(record.json), reference)
    if not isinstance(result, Success):
        yield from map(_rejection, result.failure().problems)
        return
    derived = to_json(result.unwrap().record)
    attributes = section(derived, "Attributes")
    ours = attributes | section(derived, "Derived")
    theirs = section(record.json, "Attributes") | section(record.json, "Derived")
    for path, our, their in mismatches(ours, theirs):
        if not (_is_ageing(path) or _is_a_name(our, attributes.values())):
            yield path, "differs", f"the DSB has {stated(their)}, and we have {stated(our)}"


def _rejection(found: Problem) -> tuple[str, _Kind, str]:
    if found.code == "underlier_not_found":
        return found.path, "unchecked", "its underlier is not in the library"
    return found.path, "rejected", str(found.at(""))


def _is_ageing(path: str) -> bool:
    """A flattened export spreads such a field over columns, as in `CFI_0_Version`."""
    return any(re.search(f"^/Derived/(.*/)?{name}($|[/_.])", path) for name in _AGEING)


def _is_a_name(value: object, attributes: Iterable[object]) -> bool:
    """Whether we took a value from the name of an ISIN or LEI, be it an equity index's."""
    if not isinstance(value, str):
        return False
    return MARK in value or (
        value in EQUITY_INDEX_ISINS and EQUITY_INDEX_ISINS[value] in attributes
    )
