"""What the spec states: each product's request as a form, and the fields of its record."""

from collections.abc import Iterable, Iterator

from attrs import evolve, frozen

from codegen.composition import Composer
from codegen.diff.forms import Code, Form, Items, Member, Object, Option, Scalar, Tree, Values
from codegen.diff.schemas import plain_object, plain_range
from codegen.model import HEADER_FIELDS, Field, Part, Product
from codegen.tables import Row
from codegen.vocabulary import CodeList
from codegen.vocabulary import Scalar as Type

Path = tuple[str, ...]
_Placed = tuple[Path, Member]

_DATE = {"pattern": "^[0-9]{4}-[0-9]{2}-[0-9]{2}$", "format": "date"}
"""All that a template can say of a date. Its first and last days come from the documents."""


@frozen
class Recorded:
    """One value that a record may hold."""

    path: Path
    form: Form
    row: Row
    retired: bool
    optional: bool


class Stated:
    def __init__(self, composer: Composer) -> None:
        self.composer = composer
        self.package = ""
        """That of the product in hand."""
        self.leaf_rows = composer.leaf_rows

    def request(self, product: Product) -> Object:
        self.package = self.composer.vocabulary.packages[product.header[3]]
        header = {
            name: Member((Values(frozenset([value])),), row=product.row)
            for name, value in zip(HEADER_FIELDS, product.header, strict=True)
        }
        sections = {
            "Header": (Object(header),),
            "Attributes": self._part(product.name, product.part),
        }
        return Object({name: Member(form, row=product.row) for name, form in sections.items()})

    def owners(self, name: str) -> tuple[str, ...]:
        """A part or a product, then the groups that it includes: for every level, then for one."""
        *groups, _ = self.composer.owners.of(name, self.package)
        everywhere = (name, *groups)
        suffix = f" (in spec/{self.package}/)"
        return everywhere + tuple(each + suffix for each in everywhere if self.package)

    def record_owners(self, product: Product) -> dict[Path, tuple[str, ...]]:
        """The owners of a record's top, and of each of its asset class blocks."""
        self.package = self.composer.vocabulary.packages[product.header[3]]
        blocks = {_keys(field.record): field.row["type"] for field, _ in product.part.blocks}
        return {path: self.owners(name) for path, name in {(): product.name, **blocks}.items()}

    def _part(self, name: str, part: Part) -> Form:
        if part.kind == "tree":
            fields = frozenset(field.request for field in part.fields if field.request)
            return (Tree(part.leaves, fields, self.leaf_rows[part.leaves[0]].file),)
        return tuple(e for title in part.branches for e in self._branch(name, part, title))

    def _branch(self, name: str, part: Part, title: str) -> Form:
        fields = part.branches[title]
        inline = list(_inline(fields))
        choosing = [(each, inner) for each, inner in inline if _chooses(inner)]
        if choosing:
            form = self._part(*choosing[0])
        else:
            some = {_keys(each.request)[:-1] for each in fields if each.presence == "at least one"}
            owners = tuple(owner for each in [name, *dict(inline)] for owner in self.owners(each))
            holders = (_nested(list(self._members(way)), some, owners, ()) for way in _ways(fields))
            form = tuple(evolve(each, retired=_retirement(fields)) for each in holders)
        if not title:
            return form
        row = [field.row for field in fields if field.row["branch"]][-1]
        return tuple(
            evolve(each, choices=(*each.choices, name), branch=each.branch or row)
            if isinstance(each, Object)
            else each
            for each in form
        )

    def _members(self, fields: tuple[Field, ...]) -> Iterator[_Placed]:
        """The members that some fields put in their object, or in objects below it."""
        own = [(field, list(self._placed(field))) for field in fields if field.request is not None]
        keys = {
            field.attribute: {path[0] for path, member in placed if member.required}
            or {path[0] for path, _ in placed}
            for field, placed in own
        }
        for field, placed in own:
            needs = {key for name in field.row.names("needs") for key in keys.get(name, ())}
            if field.optional and not field.request:
                needs |= {path[0] for path, member in placed if member.required}
            for path, member in placed:
                member = evolve(member, needs=(member.needs | needs) - {path[-1]})
                if field.optional:
                    member = evolve(member, required=False, presence=field.row)
                if field.default:
                    default = field.default["default"]
                    member = evolve(member, required=False, presence=field.default, default=default)
                yield path, member

    def _placed(self, field: Field) -> Iterator[_Placed]:
        if path := _keys(field.request):
            kind = field.type
            form = self._part(field.row["type"], kind) if isinstance(kind, Part) else _leaf(field)
            yield path, Member(form, row=field.row)
        elif isinstance(field.type, Part):
            yield from self._members(tuple(field.type.fields))


def recorded(part: Part, at: Path = (), top: Path = ()) -> Iterator[Recorded]:
    """Every value under a record's `Attributes`, over all branches."""
    top = at if part.kind == "block" else top
    for fields in part.branches.values():
        retired = _retirement(fields) is not None
        for field in fields:
            if field.record is None:
                continue
            path = (top if field.record.startswith("/") else at) + _keys(field.record)
            if isinstance(field.type, Part):
                below = list(recorded(field.type, path, top))
            else:
                below = [Recorded(path, _leaf(field), field.row, False, False)]
            for each in below:
                optional = each.optional or field.presence in ("optional", "at least one")
                yield evolve(each, retired=each.retired or retired, optional=optional)


def current(codes: CodeList) -> frozenset[Code]:
    return frozenset(value for value, row in codes.rows.items() if not row["retired"])


def _ways(fields: tuple[Field, ...]) -> list[tuple[Field, ...]]:
    """The fields of each object that a request may be: one for each that is `one of` several."""
    rivals = [field for field in fields if field.presence == "one of"]
    others = tuple(field for field in fields if field not in rivals)
    return [(*others, evolve(each, presence="required")) for each in rivals] or [fields]


def _keys(path: str | None) -> Path:
    return tuple(filter(None, (path or "").split("/")))


def _inline(fields: Iterable[Field]) -> Iterator[tuple[str, Part]]:
    """The parts, by name, that have no key of their own in a request."""
    for field in fields:
        if field.request == "" and isinstance(field.type, Part):
            yield field.row["type"], field.type
            if not _chooses(field.type):
                yield from _inline(field.type.fields)


def _chooses(part: Part) -> bool:
    return part.kind == "tree" or len(part.branches) > 1


def _retirement(fields: tuple[Field, ...]) -> Row | None:
    """The row that marks a branch as retired."""
    inner = (each for _, part in _inline(fields) if not _chooses(part) for each in part.fields)
    return next((field.row for field in (*fields, *inner) if field.row["retired"]), None)


def _nested(placed: list[_Placed], some: set[Path], owners: tuple[str, ...], at: Path) -> Object:
    members: dict[str, Member] = {}
    for path, member in placed:
        key = path[len(at)]
        if path == (*at, key):
            members[key] = member
        elif key not in members:
            below = [each for each in placed if each[0][: len(at) + 1] == (*at, key)]
            members[key] = Member((_nested(below, some, owners, (*at, key)),), row=member.row)
    return plain_object(Object(members, {"minProperties": 1} if at in some else {}, owners))


def _leaf(field: Field) -> Form:
    kind = field.type
    assert not isinstance(kind, Part)
    if kind and not field.fixed:
        return (_option(kind),)
    value: Code = field.fixed
    if isinstance(kind, Type) and kind.kind == "integer":
        value = field.row.integer("fixed")
    elif isinstance(kind, Type) and kind.kind == "boolean":
        value = field.fixed.lower() == "true"
    return (Values(frozenset([value])),)


def _option(kind: CodeList | Type) -> Option:
    if isinstance(kind, CodeList):
        return Values(current(kind), codes=kind)
    row = kind.row
    if kind.item:
        unique = {} if row["repeats"] else {"uniqueItems": True}
        return Items((_option(kind.item),), {"minItems": 1, **unique}, row)
    if kind.kind == "date":
        return Scalar("string", _DATE, row)
    if kind.kind == "text":
        return Scalar("string", {"pattern": row["pattern"]} if row["pattern"] else {}, row)
    limits: dict[str, object] = {"excluded": [0] * bool(row["nonzero"])}
    for name, outward in (("minimum", -1), ("maximum", 1)):
        limit = row.integer(name)
        # With three digits in all, nothing lies between 999 and 1000.
        if row["digits"] and limit == outward * (10 ** row.integer("digits") - 1):
            limits[f"exclusive{name.title()}"] = limit + outward
        else:
            limits[name] = limit
    return Scalar(kind.kind, plain_range(kind.kind, limits), row)
