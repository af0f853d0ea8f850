"""A product in words. `upi-gen describe` and the pages in docs/products/ both show this."""

from collections.abc import Iterator, Mapping
from functools import reduce
from typing import Any, NamedTuple

from upi_gen.description.fields import Entry, entries_of
from upi_gen.description.wording import either
from upi_gen.pipeline.catalog import example, example_underliers, has_example
from upi_gen.pipeline.conversion import to_json
from upi_gen.pipeline.explanation import summary_of
from upi_gen.pipeline.resolve import resolve
from upi_gen.reference import InMemoryReference, Json
from upi_gen.wire.layout import Check, Part, Step, keys, walk
from upi_gen.wire.product import DerivedField, Product

EVIDENCE = {
    "issued": "seen in records that the DSB issued",
    "document": "stated by the DSB",
    "inferred": "worked out by analogy, so an answer that rests on it has a notice",
}


class Rule(NamedTuple):
    name: str
    summary: str
    source: str
    blocks: tuple[str, ...]
    """The asset class blocks that it works in. None: the product as a whole."""


class Derived(NamedTuple):
    """One field of a record's `Derived` section."""

    path: str
    evidence: str
    source: str
    example: str | None
    """Its value for the example request, if it has one there."""


class Description(NamedTuple):
    product: Product
    remarks: tuple[str, ...]
    fields: tuple[Entry, ...]
    checks: tuple[Rule, ...]
    steps: tuple[Rule, ...]
    derived: tuple[Derived, ...]
    example: Json | None
    underliers: tuple[str, ...]
    """The UPIs or OTC ISINs that the example needs in a library."""


def describe(product: Product) -> Description:
    request = example(product) if has_example(product.name) else None
    record = _record_of(product.name) if request else {}
    rules = list(_rules(product.layout, ()))
    return Description(
        product=product,
        remarks=tuple(_remarks(product)),
        fields=entries_of(product),
        checks=_merged([each for each in rules if isinstance(each[0], Check)]),
        steps=_merged([each for each in rules if isinstance(each[0], Step)]),
        derived=tuple(_derived(field, record) for field in product.derived_fields),
        example=request,
        underliers=tuple(example_underliers(product.name)),
    )


def _remarks(product: Product) -> Iterator[str]:
    if product.retired:
        date, successor = product.retired
        yield f"The DSB retired this layout ({date}). Use {successor}."
    if parent := product.parent:
        yield f"Its parent is {parent.name} ({parent.evidence}: {parent.source})."
    yield f"A record's TemplateVersion is {either(product.versions)}."


def _record_of(name: str) -> Json:
    """The record of a product's example. The swap under a swaption is another such record."""
    swaps = example_underliers(name).items()
    stored = [_under(code, _record_of(swap)) for code, swap in swaps]
    result = resolve(example(name), InMemoryReference(stored))
    return result.map(lambda resolution: to_json(resolution.record)).value_or({})


def _under(code: str, record: Json) -> Json:
    is_upi = record["Header"]["Level"] == "UPI"
    return record | ({"Identifier": {"UPI": code}} if is_upi else {"ISIN": {"ISIN": code}})


def _derived(field: DerivedField, record: Json) -> Derived:
    value: Any = reduce(lambda held, key: held.get(key, {}), ("Derived", *keys(field.path)), record)
    evidence = field.evidence + ", partly inferred" * field.sometimes_inferred
    return Derived(field.path, evidence, field.source, None if value in ({}, "") else str(value))


def _rules(block: Part, names: tuple[str, ...]) -> Iterator[tuple[Check | Step, tuple[str, ...]]]:
    """The rules of a product or a block in the order in which they run, each with its block."""
    for field in block.fields:
        if isinstance(field.type, Part) and field.type.block:
            yield from _rules(field.type, keys(field.request)[-1:])
            continue
        parts = (each for each in walk(field.type) if isinstance(each, Part))
        yield from ((check, names) for part in parts for check in part.checks)
    rules: tuple[Check | Step, ...] = (*block.checks, *block.steps)
    yield from ((rule, names) for rule in rules)


def _merged(uses: list[tuple[Check | Step, tuple[str, ...]]]) -> tuple[Rule, ...]:
    """Each rule once, however many fields and blocks it is used on."""
    found: dict[tuple[str, str], list[tuple[str, tuple[str, ...]]]] = {}
    for use, blocks in uses:
        summary = " ".join([summary_of(use.rule), *_criteria(use)])
        found.setdefault((use.rule.__name__, summary), []).append((use.source, blocks))
    rules = []
    for (name, summary), own in found.items():
        sources = dict.fromkeys(each for source, _ in own for each in source.split("; "))
        blocks = tuple(dict.fromkeys(each for _, blocks in own for each in blocks))
        everywhere = not all(blocks for _, blocks in own)
        rules.append(Rule(name, summary, "; ".join(sources), () if everywhere else blocks))
    return tuple(rules)


def _criteria(use: Check | Step) -> Iterator[str]:
    """What a rule asks of a stored record: the values that each of its fields may have."""
    for table in use.using:
        for field, values in table.items() if isinstance(table, Mapping) else ():
            if isinstance(values, tuple):
                yield f"Its {field} is {either(values)}."
