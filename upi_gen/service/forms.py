"""What the page knows of the spec, as JSON: the products, their forms, and the CFI's letters."""

import re

from upi_gen.codes.cfi import GROUPS, Group, Position
from upi_gen.codes.glossary import GLOSSARY
from upi_gen.pipeline import catalog
from upi_gen.products import PRODUCTS
from upi_gen.reference import Json
from upi_gen.rules.cfi import NOT_APPLICABLE
from upi_gen.wire.kinds import Codes, Date, Fixed, Integer, Kind, ListOf, Number, Text
from upi_gen.wire.product import HEADER_FIELDS, Product
from upi_gen.wire.shape import Member, Object, OneOf, Shape, is_retired


def overview() -> Json:
    """All that is not one product's own. It imports none of them."""
    return {
        "products": list(map(_entry, PRODUCTS)),
        "labels": {name: entry.label for name, entry in GLOSSARY.items()},
        "cfi": {code: _letters(code, group) for code, group in GROUPS.items()},
    }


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


def _shape(shape: Shape) -> Json:
    match shape:
        case Object():
            return {"type": "object", "members": [_member(each, shape) for each in shape.members]}
        case OneOf():
            branches = sorted(shape.branches, key=is_retired)
            return {"type": "choice", "branches": list(map(_branch, branches))}
        case Codes():
            return {"type": "codes", "values": shape.values, "retired": list(shape.retired)}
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
            return {"type": "list", "item": _shape(shape.item)}
    raise TypeError(f"{type(shape).__name__} has no input")


def _member(member: Member, holder: Object) -> Json:
    # The record's name for a field says more, but for an ID that may yet be mapped to an ISIN.
    named = None if isinstance(member.shape, Text) else GLOSSARY.get(member.record_name or "")
    entry = named or GLOSSARY.get(member.name)
    wraps = len(holder.members) == 1 and not entry and not isinstance(member.shape, Kind)
    label = entry.label if entry else _spaced(member.name)
    tip = entry.description if entry else ""
    if member.default is not None:
        tip += f" Left empty, it is {member.default}."
    return {
        "name": member.name,
        "label": f"Within {label}" if wraps else label,
        "tip": tip or None,
        "required": member.required,
        "wraps": wraps,
        "shape": _shape(member.shape),
    }


def _branch(branch: Kind | Object) -> Json:
    if isinstance(branch, Object):
        title = branch.title or _spaced(branch.members[0].name)
    else:
        title = str(branch.wire) if isinstance(branch, Fixed) else "A value"
    return {"title": title, "retired": is_retired(branch), "shape": _shape(branch)}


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
