"""JSON schemas (draft 4) of requests and records, under the names of the DSB's templates.

A schema states fields and values. What relates them, or needs a check digit, is `validate`'s.
"""

from collections.abc import Iterator, Mapping
from functools import cache

from upi_gen.codes.glossary import GLOSSARY
from upi_gen.pipeline import catalog
from upi_gen.reference import Json
from upi_gen.wire.kinds import Codes, Date, Fixed, Integer, Kind, ListOf, Number, Text
from upi_gen.wire.layout import keys
from upi_gen.wire.product import DerivedField, Product
from upi_gen.wire.recorded import record_shape
from upi_gen.wire.shape import Member, Object, OneOf, Shape, is_retired

_DRAFT_4 = "http://json-schema.org/draft-04/schema#"
_LONGEST_INLINE_LIST = 30
_JSON_TYPES = {str: "string", int: "integer", bool: "boolean"}
_TERM = Integer(-999, 999)
"""The one derived field that is not text."""
_NOT_DERIVED_HERE = ("CFI", "UnderlyingRecord")
"""Arrays that the DSB adds to `Derived`, and that a stored record keeps."""


def names() -> list[str]:
    """The name of every schema. This imports every product."""
    return list(_index())


def schema_named(name: str) -> Json | None:
    """The schema with exactly this name, such as `Rates.Swap.Basis.UPI.V1`."""
    if name not in _index():
        return None
    product = _index()[name]
    build = _request_schema if name == _request_name(product) else _record_schema
    return {"$schema": _DRAFT_4, "title": name} | build(product)


@cache
def _index() -> Mapping[str, Product]:
    return {name: product for product in catalog.products() for name in _names(product)}


def _request_name(product: Product) -> str:
    return ".".join(("Request", *product.header))


def _names(product: Product) -> Iterator[str]:
    if not product.retired:
        yield _request_name(product)
    # A UPI record keeps the version that it was issued under, and every product began at 1.
    first = (1,) if product.has_upi else ()
    for version in (*first, *product.versions):
        yield ".".join((*product.header, f"V{version}"))


def _request_schema(product: Product) -> Json:
    """What today's template takes, as a `strict` check does."""
    sections = (_header(product), Member("Attributes", product.shape))
    return _Renderer(retired=False).document(Object(sections))


def _record_schema(product: Product) -> Json:
    """What a record of any version may hold, retired values too."""
    sections = (
        Member("TemplateVersion", Text()),
        _header(product),
        _identifier(product),
        Member("Attributes", record_shape(product.layout)),
        Member("Derived", _derived([(keys(each.path), each) for each in product.derived_fields])),
    )
    schema = _Renderer(retired=True).document(Object(sections))
    schema["properties"]["TemplateVersion"]["type"] = ["string", "integer"]
    schema["properties"]["Derived"]["properties"] |= {
        name: {"type": "array"} for name in _NOT_DERIVED_HERE
    }
    return schema


def _header(product: Product) -> Member:
    fields = (Member(name, Fixed(value)) for name, value in product.header_json.items())
    return Member("Header", Object(tuple(fields)))


def _identifier(product: Product) -> Member:
    """The section that holds a record's code, which at OTC ISIN level also names its parent."""
    statuses = ("New", "Updated", "Deleted", "Deprecated", *["Expired"] * (not product.has_upi))
    standing = (
        Member("Status", Codes("statuses", statuses)),
        Member("StatusReason", Text(), required=False),
        Member("LastUpdateDateTime", Text()),
    )
    if product.has_upi:
        return Member("Identifier", Object((Member("UPI", Text()), *standing)))
    parents = Member("Parents", Object((Member("UPI", Text(), required=False),)), required=False)
    parent = Member("Parent", Text(), required=False) if product.retired else parents
    return Member("ISIN", Object((Member("ISIN", Text()), *standing, parent)))


def _derived(fields: list[tuple[tuple[str, ...], DerivedField]]) -> Object:
    """Derived fields, each after what is left of its path."""
    members = []
    for name in dict.fromkeys(path[0] for path, _ in fields):
        below = [(path[1:], field) for path, field in fields if path[0] == name]
        rest, first = below[0]
        shape = _derived(below) if rest else Text() if first.cls is str else _TERM
        members.append(Member(name, shape, not all(field.optional for _, field in below)))
    return Object(tuple(members))


class _Renderer:
    """Writes one schema. A long code list stands once, among its definitions."""

    def __init__(self, *, retired: bool) -> None:
        self.retired = retired
        self.definitions: Json = {}

    def document(self, shape: Object) -> Json:
        schema = self.shape(shape)
        return schema | ({"definitions": self.definitions} if self.definitions else {})

    def shape(self, shape: Shape) -> Json:
        if isinstance(shape, Object):
            return self.object(shape)
        if not isinstance(shape, OneOf):
            return self.kind(shape)
        current = (branch for branch in shape.branches if self.retired or not is_retired(branch))
        return {"oneOf": [self.shape(branch) for branch in current]}

    def object(self, shape: Object) -> Json:
        # Draft 4 has no use for an empty `required`, and forbids one.
        stated = {
            "title": shape.title,
            "type": "object",
            "properties": {member.name: self.member(member) for member in shape.members},
            "required": [member.name for member in shape.members if member.required],
            "dependencies": {each.name: list(each.needs) for each in shape.members if each.needs},
            "minProperties": int(shape.at_least_one),
            "oneOf": [{"required": [each.name]} for each in shape.members if each.one_of],
        }
        schema = {keyword: value for keyword, value in stated.items() if value}
        return schema | {"additionalProperties": False}

    def member(self, member: Member) -> Json:
        entry = GLOSSARY.get(member.name)
        words = {"title": entry.label, "description": entry.description} if entry else {}
        default = {} if member.default is None else {"default": member.default}
        return self.shape(member.shape) | words | default

    def kind(self, kind: Kind) -> Json:
        match kind:
            case Codes():
                return self.codes(kind)
            case Fixed():
                return {"type": _JSON_TYPES[type(kind.wire)], "enum": [kind.wire]}
            case Integer() | Number():
                json_type = "integer" if isinstance(kind, Integer) else "number"
                schema = {"type": json_type, "minimum": kind.minimum, "maximum": kind.maximum}
                return schema | ({"not": {"enum": [0]}} if kind.nonzero else {})
            case Text() | Date():
                return {"type": "string"} | ({"pattern": kind.pattern} if kind.pattern else {})
            case ListOf():
                items = self.kind(kind.item)
                return {"type": "array", "items": items, "minItems": 1, "uniqueItems": kind.unique}
        raise TypeError(f"{type(kind).__name__} has no schema")

    def codes(self, kind: Codes) -> Json:
        values = [*kind.values, *(kind.retired if self.retired else ())]
        schema = {"type": "string", "enum": values}
        if len(values) <= _LONGEST_INLINE_LIST:
            return schema
        self.definitions[kind.name] = schema
        return {"$ref": f"#/definitions/{kind.name}"}
