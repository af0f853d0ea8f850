"""Findings, one for each place that differs, and entries, one for each thing to do about them."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator
from typing import Literal, NamedTuple

from attrs import frozen

from codegen.diff.edits import Edit
from codegen.diff.forms import listed
from codegen.tables import Row

Verb = Literal["Added", "Removed", "Changed", "Missing"]

Aspect = Literal["field", "branch", "record"]

_MOST_NAMED = 4


class Place(NamedTuple):
    """A field of one product."""

    product: str
    path: tuple[str, ...] = ()
    branches: tuple[int, ...] = ()
    """What tells it from the same path in another branch."""

    @property
    def field(self) -> str:
        return self.path[-1] if self.path else self.product

    def below(self, name: str) -> "Place":
        return self._replace(path=(*self.path, name))


@frozen
class Finding:
    verb: Verb
    place: Place
    difference: str
    """The words that follow the field's name."""
    advice: str
    """With `{}` for the row or for the owners."""
    row: Row | None = None
    """The row that says otherwise, which other places may share."""
    via: Row | None = None
    """The row by which this place shares it."""
    owners: tuple[str, ...] = ()
    """Who could own a new row, to be added to `holder`."""
    holder: Place | None = None
    aspect: Aspect = "field"
    still_held: bool = False
    """Older records hold the field, so no other advice on its row may stand."""


@frozen
class Entry:
    verb: Verb
    headline: str
    advice: str
    products: tuple[str, ...] = ()
    values: tuple[str, ...] = ()
    edits: tuple[Edit, ...] = ()
    """What `--apply` does about it."""
    partial: bool = False
    """Products that share the row differ, so the reader needs all their names."""

    @property
    def title(self) -> str:
        many = len(self.values) > _MOST_NAMED
        values = counted(len(self.values), "value") if many else listed(self.values)
        return f"{self.verb}: {self.headline} {values}".rstrip()

    def lines(self) -> Iterator[str]:
        yield self.title
        if len(self.values) > _MOST_NAMED:
            yield from (f"    {value}" for value in self.values)
        if self.products:
            names = listed(self.products, None if self.partial else _MOST_NAMED)
            yield f"  In {counted(len(self.products), 'product')}: {names}"
        yield f"  {self.advice}"


class Uses:
    """The places at which each row, owner or table was compared with the release."""

    def __init__(self) -> None:
        self._places: dict[tuple[Hashable, Aspect], set[Place]] = defaultdict(set)

    def note(self, place: Place, *used: Hashable, aspect: Aspect = "field") -> None:
        for each in used:
            self._places[each, aspect].add(place)

    def of(self, used: Hashable, aspect: Aspect = "field") -> set[Place]:
        return self._places[used, aspect]


def counted(number: int, noun: str) -> str:
    return f"{number} {noun}{'s' * (number != 1)}"


def cited(rows: Iterable[Row]) -> str:
    """Rows by table and line, each with its first cell."""
    by_file: dict[str, list[str]] = defaultdict(list)
    for row in sorted(set(rows), key=lambda row: (row.file, row.line)):
        by_file[row.file].append(f"{row.line} ({next(filter(None, row.cells.values()))})")
    return "; ".join(
        f"{file}, line{'s' * (len(lines) > 1)} {listed(lines)}" for file, lines in by_file.items()
    )


def products_of(places: Iterable[Place]) -> tuple[str, ...]:
    return tuple(sorted({place.product for place in places} - {""}))


def subject_of(places: Iterable[Place]) -> str:
    """A field, which a shared part may give several names."""
    first, *others = dict.fromkeys(place.field for place in places)
    return f"{first} (also {listed(others, _MOST_NAMED)})" if others else first


def gathered(findings: Iterable[Finding], uses: Uses) -> list[Entry]:
    """One entry for all the places where one row has become wrong in one way."""
    groups: dict[Hashable, list[Finding]] = defaultdict(list)
    for each in findings:
        subject = each.row or (each.place.field if each.holder != each.place else None)
        groups[each.verb, subject, each.difference, each.advice].append(each)
    return [_entry(group, uses) for group in groups.values()]


def _entry(findings: list[Finding], uses: Uses) -> Entry:
    first = findings[0]
    places = {each.place for each in findings}
    headline = f"{subject_of(each.place for each in findings)} {first.difference}"
    products = products_of(places)
    if first.row is None:
        owners, partial = _owners(findings, uses)
        return Entry(first.verb, headline, first.advice.format(owners), products, partial=partial)
    advice = first.advice.format(cited([first.row]))
    above = {(each.product, each.path[:end]) for each in places for end in range(len(each.path))}
    others = {each for each in uses.of(first.row, first.aspect) - places if each[:2] not in above}
    if others:
        vias = [each.via for each in findings if each.via and each.via is not first.row]
        advice += (
            f" That row also serves {counted(len(others), 'place')} in"
            f" {counted(len(products_of(others)), 'product')} without this change, so split it"
        ) + (f"; the changed ones use it through {cited(vias)}." if vias else ".")
    return Entry(first.verb, headline, advice, products, partial=bool(others))


def _owners(findings: list[Finding], uses: Uses) -> tuple[str, bool]:
    """The fewest owners that reach these places and no others, and whether some place has none."""
    wanted = {each.holder for each in findings if each.holder}
    names = dict.fromkeys(owner for each in findings for owner in each.owners)
    reach = {name: uses.of(name, findings[0].aspect) for name in names}
    exact = {name: places for name, places in reach.items() if places <= wanted}
    chosen = []
    while best := max(exact, key=lambda name: len(exact[name] & wanted), default=None):
        if not exact[best] & wanted:
            break
        chosen.append(best)
        wanted -= exact.pop(best)
    shared = [each.owners[0] for each in findings if each.holder in wanted and each.owners]
    if shared:
        chosen.append(f"a copy of {listed(shared)}, which also serves places without this change")
    return listed(chosen), bool(shared)
