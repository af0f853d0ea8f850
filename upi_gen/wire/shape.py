"""Shapes: the JSON that a layout accepts as a request, with nothing of Python left in it.

Whatever must know a request's structure works from its shape: fault finding, descriptions,
spreadsheet columns, forms and JSON schemas.
"""

from collections.abc import Container, Iterator, Sequence
from functools import cached_property
from itertools import combinations
from typing import NamedTuple

from upi_gen.codes.glossary import GLOSSARY
from upi_gen.wire.kinds import Codes, Fixed, Kind, Retirement
from upi_gen.wire.layout import Choice, Field, Layout, Part, Tree, keys


class Member(NamedTuple):
    """One key of an object."""

    name: str
    shape: "Shape"
    required: bool = True
    needs: tuple[str, ...] = ()
    """Keys that must stand beside this one."""
    implied: bool = False
    """It has one possible value, so only a strict request must state it."""
    record_name: str | None = None
    """What a record calls the same value."""
    default: object = None
    """The JSON value that it has when a request leaves it out."""
    one_of: bool = False
    """A request has exactly one of the members so marked."""

    @property
    def label(self) -> str:
        """The DSB's words for the field, as its messages have them."""
        entry = GLOSSARY.get(self.record_name or self.name)
        return entry.label if entry else self.name


class _Object(NamedTuple):
    members: tuple[Member, ...]
    at_least_one: bool = False
    title: str = ""


class Object(_Object):
    """An object with these members and no others."""

    @cached_property
    def by_name(self) -> dict[str, Member]:
        return {member.name: member for member in self.members}

    @cached_property
    def usual(self) -> dict[str, Container[object]]:
        """For each member, texts that are sure to be right, which spares a closer look."""
        return {
            name: shape.current if isinstance(shape, Codes) else allowed(shape)
            for name, shape, *_ in self.members
        }

    @cached_property
    def needed_by(self) -> dict[str, list[str]]:
        """For each member, those that cannot be given without it."""
        return {
            name: [other.name for other in self.members if name in other.needs]
            for name in self.by_name
        }

    def member(self, name: str) -> Member | None:
        return self.by_name.get(name)

    @property
    def retired(self) -> Retirement | None:
        """Set for a branch that today's templates no longer have."""
        fixed = (member.shape for member in self.members if isinstance(member.shape, Fixed))
        return next((kind.retired for kind in fixed if kind.retired), None)


class OneOf(NamedTuple):
    """Exactly one of several shapes."""

    branches: tuple["Kind | Object", ...]
    tag: str | None = None
    """The member whose value tells apart the branches that have it, such as an ID source."""


Shape = Kind | Object | OneOf
_Placed = tuple[tuple[str, ...], Member]


def shape_of(layout: Layout) -> Shape:
    """The shape of the JSON value that holds a layout."""
    if isinstance(layout, Choice):
        return _one_of([shape_of(branch) for branch in layout.branches])
    if isinstance(layout, Tree):
        return _tree(layout.levels, layout.leaves)
    if (alone := _sole_occupant(layout)) is not None:
        return shape_of(alone)
    some = {keys(field.request)[:-1] for field in layout.fields if field.presence == "at least one"}
    return nest(list(_members(layout)), some, ())._replace(title=layout.title)


def allowed(kind: Shape) -> tuple[str | int, ...]:
    """Today's values of a kind that lists them."""
    if isinstance(kind, Codes):
        return kind.values
    return (kind.wire,) if isinstance(kind, Fixed) and not kind.retired else ()


def is_retired(branch: Kind | Object) -> bool:
    """Whether today's templates lack this branch of a choice."""
    return isinstance(branch, Object | Fixed) and branch.retired is not None


def own_keys(field: Field) -> list[str]:
    """The keys that a field adds to the request object that holds it, required ones first."""
    if path := keys(field.request):
        return [path[0]]
    if field.request is None or not isinstance(field.type, Part):
        return []
    inner = sorted(field.type.fields, key=lambda inner: inner.optional)
    return list(dict.fromkeys(key for each in inner for key in own_keys(each)))


def _sole_occupant(part: Part) -> Choice | Tree | None:
    for field in part.fields:
        if field.request == "" and isinstance(field.type, Choice | Tree):
            return field.type
        if field.request == "" and isinstance(field.type, Part):
            inner = _sole_occupant(field.type)
            if inner is not None:
                return inner
    return None


def _members(part: Part) -> Iterator[_Placed]:
    """Each member of a part, after the keys of the objects that it stands in."""
    for field in part.fields:
        if field.request is None:
            continue
        needs = tuple(own_keys(part.field(needed))[0] for needed in field.needs)
        if path := keys(field.request):
            shape = field.type if isinstance(field.type, Kind) else shape_of(field.type)
            recorded = keys(field.record) if isinstance(field.type, Kind) else ()
            implied = field.presence == "implied"
            member = Member(
                path[-1],
                shape,
                not field.optional,
                needs,
                implied,
                recorded[-1] if recorded else None,
            )
            if isinstance(shape, Kind) and field.default is not None:
                member = member._replace(required=False, default=shape.write(field.default))
            yield path[:-1], member
        elif isinstance(field.type, Part):
            inner = list(_members(field.type))
            if field.optional:
                needs += tuple(member.name for _, member in inner if member.required)
            for place, member in inner:
                others = dict.fromkeys(n for n in member.needs + needs if n != member.name)
                required = member.required and not field.optional
                one_of = field.presence == "one of" and member is inner[0][1]
                yield place, member._replace(required=required, needs=tuple(others), one_of=one_of)


def nest(placed: list[_Placed], some: set[tuple[str, ...]], here: tuple[str, ...]) -> Object:
    """Put each member inside the objects on its path. Those in `some` need at least one."""
    depth = len(here)
    members: dict[str, Member] = {}
    for place, member in placed:
        if len(place) == depth:
            members[member.name] = member
        elif (key := place[depth]) not in members:
            below = [each for each in placed if each[0][: depth + 1] == (*here, key)]
            members[key] = Member(key, nest(below, some, (*here, key)))
    return Object(tuple(members.values()), at_least_one=here in some)


def _tree(levels: Sequence[Field], leaves: Sequence[tuple[str, ...]]) -> Shape:
    codes = list(dict.fromkeys(leaf[0] for leaf in leaves if leaf))
    if not codes:
        return Object(())
    if name := levels[0].request:
        return Object((Member(name, Codes(name, codes)),))
    below = {code: [leaf[1:] for leaf in leaves if leaf[0] == code] for code in codes}
    return OneOf(
        tuple(Object((Member(code, _tree(levels[1:], below[code])),), title=code) for code in codes)
    )


def _one_of(shapes: Sequence[Shape]) -> Shape:
    """Choose among shapes. Branches that are all one same key share it, and choose inside it."""
    flat = [
        one for shape in shapes for one in (shape.branches if type(shape) is OneOf else [shape])
    ]
    groups: dict[object, list[Shape]] = {}
    for index, shape in enumerate(flat):
        alone = isinstance(shape, Object) and len(shape.members) == 1
        key = shape.members[0].name if isinstance(shape, Object) and alone else index
        groups.setdefault(key, []).append(shape)
    branches = [_merge(group) for group in groups.values()]
    if len(branches) == 1:
        return branches[0]
    tag = _tag([branch for branch in branches if isinstance(branch, Object)])
    return OneOf(tuple(_stating(tag, branch) for branch in branches), tag)


def _merge(group: list[Shape]) -> Kind | Object:
    objects = [shape for shape in group if isinstance(shape, Object)]
    if len(group) == 1:
        assert not isinstance(group[0], OneOf)
        return group[0]
    inner = [_titled(each.members[0].shape, each.title) for each in objects]
    first = objects[0].members[0]
    return Object((first._replace(shape=_one_of(inner)),))


def _titled(shape: Shape, title: str) -> Shape:
    return shape._replace(title=shape.title or title) if isinstance(shape, Object) else shape


def _tag(branches: list[Object]) -> str | None:
    for name in dict.fromkeys(member.name for branch in branches for member in branch.members):
        kinds = [member.shape for branch in branches if (member := branch.member(name))]
        if len(kinds) > 1 and all(isinstance(kind, Codes | Fixed) for kind in kinds):
            values = [set(allowed(kind)) for kind in kinds]
            if all(one.isdisjoint(other) for one, other in combinations(values, 2)):
                return name
    return None


def _stating(tag: str | None, branch: Kind | Object) -> Kind | Object:
    """A tag has several possible values, so it is never implied."""
    if not isinstance(branch, Object):
        return branch
    members = (
        each._replace(implied=False) if each.name == tag else each for each in branch.members
    )
    return branch._replace(members=tuple(members))
