"""One product under two spellings: a retired input and its successor each have their own code.

The DSB leaves the old records live, so a product that the library lacks may be there as its twin.
"""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import cache
from typing import Any, NamedTuple

import attrs

from upi_gen.codes.lookups import EQUITY_INDEX_ISINS
from upi_gen.pipeline.catalog import load
from upi_gen.pipeline.conversion import request_from_record
from upi_gen.pipeline.normalize import normalize
from upi_gen.pipeline.validate import validate
from upi_gen.problems import Problem, problem, quote
from upi_gen.products import PRODUCTS, lists
from upi_gen.reference import Json, Reference, product_key
from upi_gen.values import EquityIndex, Security
from upi_gen.wire.kinds import Codes, Retirement
from upi_gen.wire.layout import Part, keys, walk
from upi_gen.wire.product import Product, ProductRequest
from upi_gen.wire.writer import MisfitError

_A_PRODUCT = "the product "
"""How a retirement names a successor that is no code."""

_Twin = tuple[Product, Json, tuple[str, ...]]
"""A product, its attributes, and in words how they depart from those that were asked for."""


class _Respelling(NamedTuple):
    """A field's value here, and that in the twin's product. None: that one has no such field."""

    field: str
    ours: str | None
    theirs: str | None
    product: Product


class _Plan(NamedTuple):
    respellings: list[_Respelling]
    names_indices: bool
    former_layouts: list[Product]


def may_hold(product: Product, reference: Reference) -> bool:
    """False if the reference has no record of a product, nor of one that has twins of it."""
    return reference.may_hold(product.header.use_case) or any(
        reference.may_hold(each.product.header.use_case) for each in _plan(product).respellings
    )


def twins_of(request: ProductRequest[Any], reference: Reference) -> tuple[Problem, ...]:
    """A notice for each live record that is this normal request but for a retired input."""
    plan = _plan(request.product)
    if not any(plan):
        return ()
    return tuple(
        problem("retired_twin", "/Attributes", upi=match.code, how=" and ".join(how))
        for product, attributes, how in _twins(request, plan, reference)
        if how
        for match in reference.matches(
            product_key({"Header": product.header_json, "Attributes": attributes})
        )
        if match.is_live
    )


def _twins(request: ProductRequest[Any], plan: _Plan, reference: Reference) -> Iterator[_Twin]:
    product = request.product
    own = product.write_attributes(request)
    forms: list[_Twin] = [(product, own, ())]
    for each in plan.respellings:
        if own.get(each.field) == each.ours:
            other = {key: value for key, value in own.items() if key != each.field}
            other |= {each.field: each.theirs} if each.theirs else {}
            forms.append((each.product, other, (_in_words(each, product),)))
    for form in forms:
        yield form
        yield from _by_index_name(form, reference)
    for former in plan.former_layouts:
        if flat := _normal(former, _flattened(own), reference):
            yield former, former.write_attributes(flat), ("in the former layout",)


def _by_index_name(twin: _Twin, reference: Reference) -> Iterator[_Twin]:
    """A record that was made before an index had an ISIN holds its name."""
    product, attributes, how = twin
    indices = _indices_in(attributes) if _plan(product).names_indices else ()
    if not indices or not (request := _normal(product, attributes, reference)):
        return
    for isin, name in indices:
        with suppress(MisfitError, AttributeError):  # The ISIN stands where no index may.
            named = product.write_attributes(_replaced(request, Security(isin), EquityIndex(name)))
            yield product, named, (*how, f"with the index named {quote(name)}")


def _normal(product: Product, attributes: Json, reference: Reference) -> ProductRequest[Any] | None:
    request = request_from_record({"Header": product.header_json, "Attributes": attributes})
    return validate(request, reference).bind(normalize).map(lambda n: n.request).value_or(None)


def _in_words(respelling: _Respelling, product: Product) -> str:
    elsewhere = f"as {respelling.product.name}" if respelling.product is not product else ""
    value = f"with {respelling.field} {quote(respelling.theirs)}" if respelling.theirs else ""
    return f"{elsewhere} {value}".strip()


@cache
def _plan(product: Product) -> _Plan:
    header = PRODUCTS[product.name].header
    respellings = []
    for field, value, codes in _retired_in(product):
        successor = codes.retired[value].successor
        if successor in codes:
            respellings += [
                _Respelling(field, successor, value, product),
                _Respelling(field, value, successor, product),
            ]
        elif name := _successor_named(codes.retired[value], product):
            respellings.append(_Respelling(field, value, None, load(name)))
    retirements = (each for each in vars(lists).values() if isinstance(each, Retirement))
    if any(_successor_named(each, product) == product.name for each in retirements):
        alike = (n for n, e in PRODUCTS.items() if e.header[:2] == header[:2])
        for other in (load(name) for name in alike if PRODUCTS[name].header[3] == header[3]):
            respellings += [
                _Respelling(field, None, value, other)
                for field, value, codes in _retired_in(other)
                if _successor_named(codes.retired[value], product) == product.name
            ]
    formers = [n for n, e in PRODUCTS.items() if e.without and e.header == header]
    return _Plan(
        respellings,
        any(getattr(layout, "cls", None) is EquityIndex for layout in walk(product.layout)),
        [load(name) for name in formers if name != product.name],
    )


def _retired_in(product: Product) -> Iterator[tuple[str, str, Codes]]:
    """Each retired code that a record can hold, with its field and its list."""
    for part in walk(product.layout):
        for field in part.fields if isinstance(part, Part) else ():
            if field.record and isinstance(field.type, Codes):
                yield from ((keys(field.record)[-1], v, field.type) for v in field.type.retired)


def _successor_named(retirement: Retirement, product: Product) -> str | None:
    """The product that a retirement points to, at the level of this one."""
    name = retirement.successor.removeprefix(_A_PRODUCT)
    name = name if product.has_upi else f"{name}.{product.header.level}"
    return name if name in PRODUCTS else None


def _indices_in(attributes: Json) -> list[tuple[str, str]]:
    values = (each for _, each in _leaves(attributes) if isinstance(each, str))
    return [(isin, name) for isin in values for name in _index_names().get(isin, ())]


@cache
def _index_names() -> dict[str, list[str]]:
    names: dict[str, list[str]] = {}
    for name, isin in EQUITY_INDEX_ISINS.items():
        names.setdefault(isin, []).append(str(name))
    return names


def _replaced(value: Any, old: object, new: object) -> Any:
    if value == old or not attrs.has(type(value)):
        return new if value == old else value
    fields = attrs.asdict(value, recurse=False)
    return attrs.evolve(value, **{name: _replaced(v, old, new) for name, v in fields.items()})


def _flattened(attributes: Json) -> Json:
    """The fields of all blocks side by side, with lists of one name joined."""
    flat: Json = {}
    for key, value in _leaves(attributes):
        joins = isinstance(value, list) and isinstance(flat.get(key), list)
        flat[key] = flat[key] + value if joins else flat.get(key, value)
    return {key: value for key, value in flat.items() if value != ""}


def _leaves(holder: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
    for key, value in holder.items():
        yield from _leaves(value) if isinstance(value, dict) else [(key, value)]
