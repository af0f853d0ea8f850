"""Finding a product, which imports its module and no other."""

import re
from collections.abc import Iterator, Mapping
from copy import deepcopy
from functools import cache
from importlib import import_module
from types import ModuleType

from returns.result import Failure, Result, Success

from upi_gen.codes.glossary import GLOSSARY
from upi_gen.hints import did_you_mean, squash
from upi_gen.problems import Problem, Rejection, problem, quote
from upi_gen.products import PRODUCTS, WITHDRAWN
from upi_gen.reference import Json
from upi_gen.wire.kinds import listed
from upi_gen.wire.product import HEADER_FIELDS, Product

_BY_HEADER: Mapping[tuple[object, ...], str] = {
    entry.header: name for name, entry in PRODUCTS.items() if not entry.without
}
_FORMER: Mapping[tuple[object, ...], str] = {
    entry.header: name for name, entry in PRODUCTS.items() if entry.without
}


@cache
def load(name: str) -> Product:
    """The product with exactly this name, such as `Rates.Swap.Basis`."""
    product: Product = import_module(f"upi_gen.products.{PRODUCTS[name].module}").PRODUCT
    return product


def products() -> Iterator[Product]:
    """Every product. This imports them all."""
    return map(load, PRODUCTS)


def example(product: Product | str) -> Json:
    """A valid request for a product, which the caller may change.

    >>> example("Rates.Swap.Fixed_Float")["Attributes"]["UnderlierID"]
    'EUR-EURIBOR'
    """
    name = product if isinstance(product, str) else product.name
    header = dict(zip(HEADER_FIELDS, PRODUCTS[name].header, strict=True))
    return {"Header": header, "Attributes": deepcopy(_starters(name).STARTERS[name])}


def has_example(name: str) -> bool:
    return name in _starters(name).STARTERS


def example_underliers(name: str) -> Mapping[str, str]:
    """The codes that a product's example refers to, each with the product whose example has it."""
    underliers: Mapping[str, str] = _starters(name).UNDERLIERS.get(name, {})
    return underliers


def _starters(name: str) -> ModuleType:
    asset_class = PRODUCTS[name].module.rsplit(".", 2)[0]
    return import_module(f"upi_gen.products.{asset_class}.starters")


def product_named(name: str) -> Result[Product, Rejection]:
    """The product that a person means by a name, whatever its case and punctuation.

    >>> product_named("fx.fwd.ndf").unwrap()
    <Product Foreign_Exchange.Forward.NDF>
    """
    if known := name_meant(name):
        return Success(load(known))
    return Failure(Rejection((_unknown(name, "", did_you_mean(name, PRODUCTS)),)))


def name_meant(text: str) -> str | None:
    """The exact name of the product that a text names whole, perhaps in the market's words."""
    parts = re.split("[.:]", text)
    parts[: len(HEADER_FIELDS)] = map(header_value, HEADER_FIELDS, parts)
    return _squashed_names().get(squash(text)) or _squashed_names().get(squash("".join(parts)))


@cache
def _squashed_names() -> dict[str, str]:
    return {squash(name): name for name in PRODUCTS}


def market_words(field: str, value: str) -> tuple[str, ...]:
    """What else people call one value of a header."""
    from upi_gen.codes.spellings import SPELLINGS

    return SPELLINGS.get(field, {}).get(value, ())


def header_value(field: str, text: str) -> str:
    """The one value of a header's field that a text means, or else the text.

    >>> header_value("AssetClass", "fx"), header_value("UseCase", "fixed float")
    ('Foreign_Exchange', 'Fixed_Float')
    """
    meanings = _meanings(field).get(squash(text), ())
    return str(next(iter(meanings)) if len(meanings) == 1 else text)


@cache
def header_values(field: str) -> frozenset[str]:
    return frozenset(entry.header[HEADER_FIELDS.index(field)] for entry in PRODUCTS.values())


@cache
def _meanings(field: str) -> dict[str, set[str]]:
    meanings: dict[str, set[str]] = {}
    for value in header_values(field):
        for spelling in (value, *market_words(field, value)):
            meanings.setdefault(squash(spelling), set()).add(value)
    return meanings


def product_of(document: Mapping[str, object]) -> Product | None:
    """The product that the header of a request or a record names, in the layout that it has."""
    header = document.get("Header")
    if not isinstance(header, Mapping):
        return None
    values = tuple(header.get(field) for field in HEADER_FIELDS)
    if not all(isinstance(each, str) for each in values) or values not in _BY_HEADER:
        return None
    former, attributes = _FORMER.get(values), document.get("Attributes")
    if (
        former
        and isinstance(attributes, Mapping)
        and not _has(attributes, PRODUCTS[former].without)
    ):
        return load(former)
    return load(_BY_HEADER[values])


def _has(attributes: Mapping[object, object], key: str | None) -> bool:
    """A misspelt key counts, so that the fault is reported in the layout that was meant."""
    objects = (name for name, value in attributes.items() if isinstance(value, Mapping))
    return key in attributes or any(did_you_mean(name, [key or ""]) for name in objects)


def header_problem(header: Mapping[str, str]) -> Problem:
    """Why a header of four texts names no product: its first field that leads nowhere."""
    name = ".".join(header[field] for field in HEADER_FIELDS[:3])
    candidates = [entry.header for entry in PRODUCTS.values()]
    for index, field in enumerate(HEADER_FIELDS):
        values = tuple(dict.fromkeys(candidate[index] for candidate in candidates))
        if header[field] not in values:
            break
        candidates = [each for each in candidates if each[index] == header[field]]
    hint = did_you_mean(header[field], values) or f"{GLOSSARY[field].label}: {listed(values)}"
    shown = f"{name}.{header[field]}" if field == HEADER_FIELDS[-1] else name
    return _unknown(shown, f"/Header/{field}", hint)


def _unknown(name: str, path: str, hint: str | None) -> Problem:
    if name in WITHDRAWN:
        return problem("withdrawn_product", path, product=name, successor=WITHDRAWN[name])
    return problem("unknown_product", path, hint=hint, product=quote(name))
