"""Holding our rules against the DSB's records."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from typing import Literal, NamedTuple, Protocol

from returns.result import Success

from upi_gen.library.fields import mismatches, section, stated
from upi_gen.library.queries.parents import mapped_parent
from upi_gen.library.queries.summaries import product_name
from upi_gen.library.templates import template_of
from upi_gen.pipeline.catalog import product_of
from upi_gen.pipeline.conversion import request_from_record, to_json
from upi_gen.pipeline.resolve import resolve
from upi_gen.problems import Problem
from upi_gen.reference import InMemoryReference, Reference, StoredRecord, by_worth

_AGEING = re.compile("/Derived/(.*/)?(CFI|UnderlyingRecord)($|[/_.])")
"""What a record has or lacks by its age. An export may spread it out, as in `CFI_0_Version`."""

_PARENT = "/ISIN/Parents/UPI"

_Kind = Literal["differs", "rejected", "unchecked"]


class Difference(NamedTuple):
    """One way in which we part from the DSB, and how many records of a product show it."""

    product: str
    path: str
    kind: _Kind
    """`unchecked`: nothing could be compared, as when the library lacks the underlier."""
    records: int
    upi: str
    """The UPI or OTC ISIN of the first of them."""
    detail: str


class Audit(NamedTuple):
    products: dict[str, Counter[str]]
    """For each product, how many of its records `agree`, `differ` or are `unchecked`."""
    differences: list[Difference]


class _Holdings(Reference, Protocol):
    def records(self) -> Iterator[StoredRecord]: ...


class _Underliers(InMemoryReference):
    """The library's records as underliers only: with a match, a record would answer for itself."""

    def __init__(self, library: _Holdings) -> None:
        super().__init__()
        self._library = library

    def record(self, upi: str) -> StoredRecord | None:
        return self._library.record(upi)


def audit(library: _Holdings, records: Iterable[StoredRecord] | None = None) -> Audit:
    """Resolve the request of each of the DSB's records, by default all, and compare the two."""
    reference = _Underliers(library)
    products: dict[str, Counter[str]] = defaultdict(Counter)
    found: dict[tuple[str, str, _Kind], Difference] = {}
    for record in library.records() if records is None else records:
        if record.sandbox:
            continue
        product = product_name(record)
        differences = {each[:2]: each[2] for each in _compare(record, reference)}
        kinds = {kind for _, kind in differences}
        outcome = "differ" if kinds - {"unchecked"} else "unchecked" if kinds else "agree"
        if record.parent_upi and outcome == "agree":
            for kind, detail in _compare_parents(record, library):
                differences[_PARENT, kind] = detail
                outcome = "differ" if kind == "differs" else outcome
        products[product][outcome] += 1
        for (path, kind), detail in differences.items():
            first = Difference(product, path, kind, 0, record.code, detail)
            first = found.get((product, path, kind), first)
            found[product, path, kind] = first._replace(records=first.records + 1)
    return Audit(dict(products), sorted(found.values()))


def _compare(record: StoredRecord, reference: Reference) -> Iterator[tuple[str, _Kind, str]]:
    product = product_of(record.json)
    is_described = product is None or template_of(product).describes(record.json)
    result = resolve(request_from_record(record.json), reference)
    if not isinstance(result, Success):
        problems = result.failure().problems
        if is_described:
            yield from map(_rejection, problems)
        else:
            yield problems[0].path, "unchecked", "it is of a template version that we lack"
        return
    derived = result.unwrap().record
    ours, theirs = (
        by_worth(section(each, "Attributes") | section(each, "Derived"))
        for each in (to_json(derived), record.json)
    )
    template = template_of(derived.attributes.product)
    names = [name for path, name in template.names.items() if path in ours]
    for path, our, their in mismatches(ours, theirs):
        came_or_went = not is_described and None in (our, their)
        if path not in names and not _AGEING.match(path) and not came_or_went:
            yield path, "differs", f"the DSB has {stated(their)}, and we have {stated(our)}"


def _compare_parents(contract: StoredRecord, library: Reference) -> Iterator[tuple[_Kind, str]]:
    """Hold the parent that we map a contract to against the one that its record names."""
    named = contract.parent_upi
    result = mapped_parent(contract, library)
    if not isinstance(result, Success):
        yield "unchecked", f"we map it to no parent: {result.failure().problems[0]}"
        return
    answer, parent = result.unwrap(), library.record(named)
    if parent is None and answer.status == "found":
        yield "differs", f"the DSB names {named}, and we map it to {answer.record.identifier.upi}"
    elif parent is None:
        yield "unchecked", "its parent is not in the library"
    else:
        ours, theirs = (
            section(each, "Header") | section(each, "Attributes")
            for each in (to_json(answer.record), parent.json)
        )
        for path, our, their in mismatches(ours, theirs)[:1]:
            yield "differs", f"{named} has {stated(their)} at {path}, and we map to {stated(our)}"


def _rejection(found: Problem) -> tuple[str, _Kind, str]:
    if found.code == "underlier_not_found":
        return found.path, "unchecked", "its underlier is not in the library"
    return found.path, "rejected", str(found.at(""))
