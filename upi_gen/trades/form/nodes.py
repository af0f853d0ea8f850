"""A product's request as a form: each place in its nested JSON, and the column that fills it."""

from collections import Counter
from collections.abc import Iterator
from functools import cache, cached_property
from typing import NamedTuple

from attrs import frozen

from upi_gen.trades.cells import Words
from upi_gen.trades.headings import SOURCE, UNIT, VALUE, Column
from upi_gen.wire.kinds import Fixed, Kind
from upi_gen.wire.layout import Choice, Layout, Part, Tree, keys
from upi_gen.wire.product import Product
from upi_gen.wire.shape import Member, Object, OneOf, Shape, allowed

_BARE = "(basket)"


@frozen(eq=False)
class Box:
    """A place for one cell. Its `columns` are its request name, then its record name."""

    columns: tuple[Column, ...]
    kind: Kind


@frozen(eq=False, slots=False)
class Section:
    """A JSON object."""

    members: dict[str, tuple[Member, "Node"]]
    shared: frozenset[Column] = frozenset()
    """Columns that a rival branch has too. They choose neither, so `columns` lacks them."""

    def box(self, key: str) -> Box | None:
        _, node = self.members.get(key, (None, None))
        return node if isinstance(node, Box) else None

    @cached_property
    def columns(self) -> frozenset[Column]:
        inner = frozenset(column for _, node in self.members.values() for column in node.columns)
        return inner - self.shared

    @cached_property
    def identifiers(self) -> dict[str, tuple[Box, Box]]:
        """Each ID and its source, by the ID's key."""
        return self._pairs("", SOURCE)

    @cached_property
    def terms(self) -> dict[str, tuple[Box, Box]]:
        """Each term's value and its unit, by the value's key."""
        return self._pairs(VALUE, UNIT)

    def _pairs(self, ending: str, other_ending: str) -> dict[str, tuple[Box, Box]]:
        return {
            key: (box, other)
            for key in self.members
            if key.endswith(ending)
            and (box := self.box(key))
            and (other := self.box(key.removesuffix(ending) + other_ending))
        }


@frozen(eq=False, slots=False)
class Tagged:
    """Alternative objects that one member tells apart, such as an ID source."""

    tag: str
    branches: tuple[Section, ...]

    @cached_property
    def columns(self) -> frozenset[Column]:
        return frozenset(column for branch in self.branches for column in branch.columns)


@frozen(eq=False, slots=False)
class Fork:
    """Alternatives that JSON tells apart by their keys, and a row by a cell that names one.

    A branch that is a text has no fields, and is itself the JSON value. Branches that all have
    fields of their own need no `chooser`.
    """

    chooser: tuple[Column, ...]
    branches: dict[str, Section | str]
    words: Words

    @cached_property
    def sections(self) -> dict[str, Section]:
        return {name: each for name, each in self.branches.items() if isinstance(each, Section)}

    @cached_property
    def columns(self) -> frozenset[Column]:
        inner = (branch.columns | branch.shared for branch in self.sections.values())
        return frozenset(self.chooser).union(*inner)


Node = Box | Section | Tagged | Fork


class Form(NamedTuple):
    attributes: Section
    blocks: dict[str, dict[str, bool]]
    """For a name that asset class blocks have: which do, and whether it is a request name there."""


class _Level(NamedTuple):
    """The record's field for one step of a choice, and its value on the very first branch."""

    name: str
    first: str = ""


@cache
def form_of(product: Product) -> Form:
    attributes = _Builder(product).section(product.shape, "", ())
    blocks: dict[str, dict[str, bool]] = {}
    for columns in places(attributes):
        for rank, column in enumerate(columns):
            if column.block:
                named = blocks.setdefault(column.name, {})
                named[column.block] = named.get(column.block, False) or rank == 0
    return Form(attributes, blocks)


def nodes(node: Node) -> Iterator[Node]:
    """A node and all that are in it, in the order of the request."""
    yield node
    if isinstance(node, Section):
        for _, inner in node.members.values():
            yield from nodes(inner)
    elif not isinstance(node, Box):
        for branch in node.sections.values() if isinstance(node, Fork) else node.branches:
            yield from nodes(branch)


def places(node: Node) -> Iterator[tuple[Column, ...]]:
    """The columns of each place where a cell can stand."""
    for each in nodes(node):
        if isinstance(each, Box):
            yield each.columns
        elif isinstance(each, Fork) and each.chooser:
            yield each.chooser


class _Builder:
    def __init__(self, product: Product) -> None:
        self.levels = dict(_levels(product.layout))
        self.meanings: dict[Column, set[str]] = {}
        self._survey(product.shape, "")

    def section(self, shape: Object, block: str, levels: tuple[_Level, ...]) -> Section:
        """`levels` are those of a choice that are left, when this object is one of its branches."""
        members = {}
        for member in shape.members:
            inner = _block(shape, member, block)
            members[member.name] = member, self._node(member, inner, levels)
        return Section(members)

    def _node(self, member: Member, block: str, levels: tuple[_Level, ...]) -> Node:
        shape = member.shape
        if isinstance(shape, Kind):
            name = levels[0].name if levels else member.name
            columns = self._columns(block, name, member.record_name)
            # Under a level that has only one branch, a field stands in that level's column too.
            return Box(
                columns if name.endswith(member.name) else (Column(block, member.name), *columns),
                shape,
            )
        if isinstance(shape, Object):
            return self.section(shape, block, levels)
        if shape.tag:
            objects = (branch for branch in shape.branches if isinstance(branch, Object))
            return Tagged(shape.tag, tuple(self.section(each, block, ()) for each in objects))
        name = levels[0].name if levels else member.name
        return self._fork(shape, block, name, levels or self.levels.get(member.name, ()))

    def _fork(self, shape: OneOf, block: str, name: str, levels: tuple[_Level, ...]) -> Fork:
        branches: dict[str, Section | str] = {}
        spellings = {}
        for branch in shape.branches:
            if isinstance(branch, Kind):
                for value in map(str, allowed(branch)):
                    # A basket of a kind that also has single underliers needs a name of its own.
                    branches[f"{value} {_BARE}" if value in branches else value] = value
                continue
            first = levels[0].first if levels and not branches else ""
            inner = tuple(_Level(each.name) for each in levels[1:]) if branches else levels[1:]
            key = branch.members[0].name
            title = first or branch.title or key
            branches[title] = self.section(branch, block, inner)
            spellings[branch.title or title] = title
            if len(branch.members) == 1:
                spellings[key] = title
        words = Words(branches, [name], loose=True)
        for spelling, title in spellings.items():
            words.add(spelling, title)
        chooser = self._columns(block, name, levels[0].name if levels else None)
        is_keyed = any(isinstance(each, Kind) or not each.members[1:] for each in shape.branches)
        return Fork(chooser, branches, words) if is_keyed else Fork((), _apart(branches), words)

    def _columns(self, block: str, name: str, record_name: str | None) -> tuple[Column, ...]:
        """A record name counts only where it can mean no other field."""
        own, other = Column(block, name), Column(block, record_name or name)
        return (
            (own, other) if other != own and self.meanings.get(other, {name}) == {name} else (own,)
        )

    def _survey(self, shape: Shape, block: str) -> None:
        if isinstance(shape, OneOf):
            for branch in shape.branches:
                self._survey(branch, block)
        elif isinstance(shape, Object):
            for member in shape.members:
                for name in (member.name, member.record_name or member.name):
                    self.meanings.setdefault(Column(block, name), set()).add(member.name)
                self._survey(member.shape, _block(shape, member, block))


def _apart(branches: dict[str, Section | str]) -> dict[str, Section | str]:
    sections = {name: each for name, each in branches.items() if isinstance(each, Section)}
    counts = Counter(column for each in sections.values() for column in each.columns)
    return branches | {
        name: Section(each.members, frozenset(own for own in each.columns if counts[own] > 1))
        for name, each in sections.items()
    }


def _block(holder: Object, member: Member, block: str) -> str:
    opens = holder.at_least_one and all(isinstance(each.shape, Object) for each in holder.members)
    return block or (member.name if opens else "")


def _levels(layout: Kind | Layout) -> Iterator[tuple[str, tuple[_Level, ...]]]:
    """The record's names for the steps of each tree or choice, by its key in the request."""
    if isinstance(layout, Choice):
        for branch in layout.branches:
            yield from _levels(branch)
    for field in layout.fields if isinstance(layout, Part) else ():
        for key in keys(field.request)[-1:]:
            if isinstance(field.type, Tree):
                yield key, tuple(_Level(keys(level.record)[-1]) for level in field.type.levels)
            elif isinstance(field.type, Choice) and (marks := _marks(field.type.branches[0])):
                yield key, marks
        yield from _levels(field.type)


def _marks(branch: Part) -> tuple[_Level, ...]:
    return tuple(
        _Level(keys(field.record)[-1], str(field.type.wire))
        for field in branch.fields
        if field.request is None and field.record and isinstance(field.type, Fixed)
    )
