"""What the page knows of the spec, as JSON: the products, their forms, and the CFI's letters."""

import re
from collections.abc import Mapping
from functools import cache

from upi_gen.codes.cfi import GROUPS, Group, Position
from upi_gen.codes.glossary import GLOSSARY
from upi_gen.codes.labels import LABELS
from upi_gen.codes.market.headings import FIELDS as MARKET_FIELDS
from upi_gen.codes.market.headings import HEADINGS
from upi_gen.codes.market.words import CHOICES
from upi_gen.codes.spellings import FIELDS
from upi_gen.pipeline import catalog
from upi_gen.products import PRODUCTS
from upi_gen.reference import Json
from upi_gen.rules.cfi import NOT_APPLICABLE
from upi_gen.trades.headings import UNIT, meaning_of
from upi_gen.trades.market.commodities import LEVELS
from upi_gen.trades.market.facts import SECOND
from upi_gen.trades.market.products import search
from upi_gen.wire.kinds import Codes, Date, Fixed, Integer, Kind, ListOf, Number, Text
from upi_gen.wire.product import HEADER_FIELDS, Product
from upi_gen.wire.shape import Member, Object, OneOf, Shape, is_retired


def overview() -> Json:
    """All that is not one product's own. It imports none of them."""
    return {
        "products": list(map(_entry, PRODUCTS)),
        "labels": {name: entry.label for name, entry in GLOSSARY.items()},
        "codes": _code_names(),
        "fields": _column_fields(),
        "cfi": {code: _letters(code, group) for code, group in GROUPS.items()},
    }


def products_called(words: str) -> list[str]:
    """Those that the market's words fit, from the plainest on.

    >>> products_called("IRS")[0]
    'Rates.Swap.Fixed_Float'
    """
    conditions = {each.product: len(each.when) for each in reversed(CHOICES)}
    return sorted(search([words]), key=lambda name: conditions.get(name, len(CHOICES)))


@cache
def _code_names() -> dict[str, Mapping[str, str]]:
    """What each field's codes are called. A unit, or a commodity's level, shows in its name."""
    named = {
        name: LABELS[codes]
        for name, field in MARKET_FIELDS.items()
        for codes in field.codes
        if codes in LABELS
    }
    endings = {UNIT: LABELS["TermUnit"]} | dict.fromkeys(LEVELS, LABELS["Commodity"])
    by_ending = {name: endings[end] for name in GLOSSARY for end in endings if name.endswith(end)}
    return {**named, **by_ending}


def _column_fields() -> list[Json]:
    """What a column can be read as: the market's headings, and then the DSB's fields."""
    spellings = dict(HEADINGS)
    market = [
        name + leg
        for name, field in MARKET_FIELDS.items()
        for leg in ("", SECOND)[: 1 + field.legs]
        if field.kind != "worked"
    ]
    meanings = {name: meaning_of(name) for name in (*market, *FIELDS)}
    return [
        {"label": name, "keywords": " ".join(spellings.get(each.topic, ()) if each.topic else ())}
        for name, each in meanings.items()
        if each
    ]


def form_of(product: Product) -> Json:
    shape, example = _shape(product.shape), catalog.example(product)
    return _entry(product.name) | {"shape": shape, "example": example}


def _entry(name: str) -> Json:
    entry = PRODUCTS[name]
    header = dict(zip(HEADER_FIELDS, entry.header, strict=True))
    level = "" if header["Level"] == "UPI" else "OTC ISIN"
    note = f"{level}, retired layout" if entry.without else level
    words = [word for field in header for word in catalog.market_words(field, header[field])]
    return {"name": name, "header": header, "note": note, "keywords": " ".join(words)}


def _shape(shape: Shape, names: Mapping[str, str] = {}) -> Json:
    """`names` are those of the codes in the field that it is part of."""
    match shape:
        case Object():
            members = [_member(each, shape, names) for each in shape.members]
            return {"type": "object", "members": members}
        case OneOf():
            branches = sorted(shape.branches, key=is_retired)
            return {"type": "choice", "branches": [_branch(each, names) for each in branches]}
        case Codes():
            codes = {"values": shape.values, "retired": list(shape.retired)}
            return {"type": "codes", **codes, "names": LABELS.get(shape.name, names)}
        case Fixed():
            return {"type": "fixed", "value": shape.wire}
        case Integer():
            return {"type": "number", "hint": f"{shape.minimum} to {shape.maximum}"}
        case Number():
            return {"type": "number", "hint": "A number, such as 1.25"}
        case Date():
            return {"type": "text", "hint": "YYYY-MM-DD"}
        case Text():
            return {"type": "text"}
        case ListOf():
            return {"type": "list", "item": _shape(shape.item, names)}
    raise TypeError(f"{type(shape).__name__} has no input")


def _member(member: Member, holder: Object, names: Mapping[str, str]) -> Json:
    # The record's name for a field says more, but for an ID that may yet be mapped to an ISIN.
    named = None if isinstance(member.shape, Text) else GLOSSARY.get(member.record_name or "")
    entry = named or GLOSSARY.get(member.name)
    wraps = len(holder.members) == 1 and not entry and not isinstance(member.shape, Kind)
    label = entry.label if entry else names.get(member.name) or _spaced(member.name)
    tip = entry.description if entry else ""
    if member.default is not None:
        tip += f" Left empty, it is {member.default}."
    return {
        "name": member.name,
        "label": f"Within {label}" if wraps else label,
        "tip": tip or None,
        "required": member.required,
        "wraps": wraps,
        "shape": _shape(member.shape, names if wraps else _code_names().get(member.name, {})),
    }


def _branch(branch: Kind | Object, names: Mapping[str, str]) -> Json:
    if isinstance(branch, Object):
        title = branch.title or _spaced(branch.members[0].name)
    else:
        title = str(branch.wire) if isinstance(branch, Fixed) else "A value"
    shape = _shape(branch, names)
    return {"title": title, "name": names.get(title), "retired": is_retired(branch), "shape": shape}


def _letters(code: str, group: Group) -> list[Json]:
    return [
        {"label": GLOSSARY["Category"].label, "meanings": {code[0]: group.category}},
        {"label": GLOSSARY["Group"].label, "meanings": {code[1]: group.name}},
        *map(_position, group.positions),
    ]


def _position(position: Position | None) -> Json:
    if position is None:
        return {"label": "Unused", "meanings": {NOT_APPLICABLE: "Not applicable"}}
    words: dict[str, list[str]] = {}
    for value, letter in position.letters.items():
        words.setdefault(letter, []).append(value or "Not applicable")
    meanings = {letter: " or ".join(values) for letter, values in words.items()}
    return {"label": GLOSSARY[position.field].label, "meanings": meanings}


def _spaced(name: str) -> str:
    return re.sub("_|(?<=[a-z])(?=[A-Z])", " ", name)
