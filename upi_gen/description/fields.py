"""A request's fields, as an outline."""

import json
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from upi_gen.codes.glossary import GLOSSARY
from upi_gen.description.wording import allowed_by, retired_from
from upi_gen.problems import quote
from upi_gen.wire.kinds import Codes, Fixed, Kind, ListOf
from upi_gen.wire.layout import Tree, walk
from upi_gen.wire.product import Product
from upi_gen.wire.shape import Member, Object, OneOf, Shape

LEGEND = (
    "A field is required unless it is marked optional or has a default."
    " An implied one may be left out, except under --strict."
)


class Values(NamedTuple):
    """Today's values of a code list, or the places in a tree."""

    name: str
    values: tuple[str, ...]


class Entry(NamedTuple):
    """A key of the request, or one branch of a choice, with whatever it holds."""

    name: str
    takes: str = ""
    conditions: tuple[str, ...] = ()
    retired: tuple[str, ...] = ()
    values: Values | None = None
    entries: tuple["Entry", ...] = ()
    branch: bool = False
    """Its name is a title, and not a key."""

    @property
    def terms(self) -> str:
        """When it may or must be given, to follow its name."""
        return f" ({', '.join(self.conditions)})" if self.conditions else ""

    @property
    def meaning(self) -> str:
        return GLOSSARY[self.name].description if self.name in GLOSSARY and not self.branch else ""


def entries_of(product: Product) -> tuple[Entry, ...]:
    trees = [each for each in walk(product.layout) if isinstance(each, Tree)]
    return _Outline(trees).entry("Attributes", product.shape).entries


def flattened(entries: Iterable[Entry], depth: int = 0) -> Iterator[tuple[int, Entry]]:
    for entry in entries:
        yield depth, entry
        yield from flattened(entry.entries, depth + 1)


class _Outline:
    def __init__(self, trees: list[Tree]) -> None:
        self.trees = {frozenset(leaf[0] for leaf in tree.leaves): tree for tree in trees}

    def entry(self, name: str, shape: Shape) -> Entry:
        if isinstance(shape, Kind):
            return Entry(name, allowed_by(shape), (), tuple(retired_from(shape)), _values(shape))
        if isinstance(shape, OneOf):
            return self._choice(name, shape)
        takes = "at least one of" if shape.at_least_one else "" if shape.members else "{}"
        members = tuple(self._member(member, shape) for member in shape.members)
        return Entry(name, takes, entries=members)

    def _member(self, member: Member, holder: Object) -> Entry:
        conditions = []
        if member.default is not None:
            conditions.append(f"by default {quote(member.default)}")
        elif member.one_of:
            rivals = (each.name for each in holder.members if each.one_of and each is not member)
            conditions.append(f"or else {' or '.join(rivals)}")
        elif not member.required and not holder.at_least_one:
            conditions.append("optional")
        elif member.implied:
            conditions.append("implied")
        if member.needs:
            conditions.append(f"needs {' and '.join(member.needs)}")
        return self.entry(member.name, member.shape)._replace(conditions=tuple(conditions))

    def _choice(self, name: str, choice: OneOf) -> Entry:
        titles = frozenset(each.title for each in choice.branches if isinstance(each, Object))
        if tree := self.trees.get(titles):
            return _tree(name, tree)
        branches = tuple(map(self._branch, choice.branches))
        return Entry(name, "exactly one of", entries=branches)

    def _branch(self, shape: Kind | Object) -> Entry:
        if isinstance(shape, Kind):
            return self.entry("Just a value", shape)._replace(branch=True)
        conditions = ("retired",) if shape.retired else ()
        entry = self.entry(shape.title, shape)._replace(branch=True, conditions=conditions)
        # A branch of one key needs no title: the key names it.
        return entry.entries[0] if len(entry.entries) == 1 else entry


def _values(kind: Kind) -> Values | None:
    match kind:
        case ListOf():
            return _values(kind.item)
        case Codes():
            return Values(kind.name, kind.values)
        case Fixed() if isinstance(kind.wire, str) and not kind.retired:
            return Values("", (kind.wire,))
    return None


def _tree(name: str, tree: Tree) -> Entry:
    """A tree has too many branches to outline, so it is shown as a list of its places."""
    places = tuple(json.dumps(tree.nest(leaf)) for leaf in tree.leaves)
    values = Values(f"{tree.cls.__name__.lower()}_tree", places)
    takes = f"one of the {len(places)} places in `{values.name}`, such as `{max(places, key=len)}`"
    return Entry(name, takes, values=values)
