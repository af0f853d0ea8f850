"""The shape of a record's attributes, which a layout arranges otherwise than a request's."""

from itertools import product

from upi_gen.values import Security
from upi_gen.wire.kinds import Kind, Text
from upi_gen.wire.layout import Choice, Field, Layout, Part, Tree, keys
from upi_gen.wire.shape import Member, Object, OneOf, nest

_Path = tuple[str, ...]
_Variant = dict[_Path, Member]
"""One way to fill a block: each member, by its path from the top of the block."""
_ISIN = Text("^(?!(EZ|QZ))(OTHER|[A-Z]{2}[A-Z0-9]{9}[0-9])$")
"""A request may give a security by any ID, and a record has its ISIN."""


def record_shape(block: Part) -> Object | OneOf:
    """The JSON that the `Attributes` of a product's record, or one of its blocks, may be."""
    some = {keys(field.record)[:-1] for field in block.fields if field.presence == "at least one"}
    # Two ways to state a request may give one record.
    shapes = tuple(dict.fromkeys(_nest(variant, some) for variant in _variants(block, ())))
    return shapes[0] if len(shapes) == 1 else OneOf(shapes)


def _variants(layout: Layout, place: _Path) -> list[_Variant]:
    """A record may set the fields of one branch in several objects, so choices are multiplied."""
    if isinstance(layout, Choice):
        return [variant for branch in layout.branches for variant in _variants(branch, place)]
    part = Part(layout.cls, layout.levels) if isinstance(layout, Tree) else layout
    fields = [_of_field(field, part, place) for field in part.fields if field.record is not None]
    return [
        {path: member for variant in chosen for path, member in variant.items()}
        for chosen in product(*fields)
    ]


def _of_field(field: Field, part: Part, place: _Path) -> list[_Variant]:
    path = (() if str(field.record).startswith("/") else place) + keys(field.record)
    needs = tuple(key for name in field.needs for key in keys(part.field(name).record)[-1:])
    if isinstance(field.type, Kind):
        any_id = part.cls is Security and isinstance(field.type, Text) and not field.type.pattern
        kind = _ISIN if any_id else field.type
        required = not field.optional or field.presence == "or blank"
        return [{path: Member(path[-1], kind, required, needs)}]
    if isinstance(field.type, Part) and field.type.block:
        return [{path: Member(path[-1], record_shape(field.type), not field.optional, needs)}]
    variants = _variants(field.type, path)
    return _or_none(variants, place) if field.optional and field.presence != "one of" else variants


def _or_none(variants: list[_Variant], place: _Path) -> list[_Variant]:
    """An optional part. Where it can be, it is fields that need each other, not two variants."""
    (first, *others) = variants
    if others or any(path[:-1] != place for path in first):
        return [*variants, {}]
    required = [member.name for member in first.values() if member.required]

    def loosen(member: Member) -> Member:
        needs = dict.fromkeys(name for name in (*member.needs, *required) if name != member.name)
        return member._replace(required=False, needs=tuple(needs))

    return [{path: loosen(member) for path, member in first.items()}]


def _nest(variant: _Variant, some: set[_Path]) -> Object:
    return nest([(path[:-1], member) for path, member in variant.items()], some, ())
