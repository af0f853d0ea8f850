"""Judging each code list by all that the release says of it, and deciding what `--apply` may do."""

import keyword
from collections import defaultdict
from collections.abc import Iterator

from codegen.diff.departures import Departures
from codegen.diff.edits import Action, Edit, table_of
from codegen.diff.entries import Entry, Place, Uses, Verb, cited, counted, products_of, subject_of
from codegen.diff.forms import Code, quoted
from codegen.diff.requests import Sighting
from codegen.diff.stated import current
from codegen.naming import constant
from codegen.tables import Row
from codegen.vocabulary import CodeList

_WORDS: dict[Action, tuple[Verb, str, str]] = {
    "add": ("Added", "gains", "Add to {}"),
    "retire": ("Removed", "loses", "Mark as retired in {}"),
    "restore": ("Added", "takes again the retired", "Clear `retired` in {}"),
}


class CodeLists:
    def __init__(
        self,
        lists: dict[str, CodeList],
        codesets: dict[str, frozenset[Code]],
        sightings: list[Sighting],
        uses: Uses,
        departures: Departures,
    ) -> None:
        self.lists = lists
        self.uses = uses
        self.departures = departures
        self.sightings: dict[CodeList, list[Sighting]] = defaultdict(list)
        for codes in lists.values():
            if codes.codeset in codesets:
                place = Place("", (codes.codeset,))
                self.sightings[codes].append(Sighting(codes, codesets[codes.codeset], place))
        for sighting in sightings:
            self.sightings[sighting.codes].append(sighting)
        self.edits: dict[tuple[str, Code], Action] = {}
        self.said: set[tuple[str, Row | None]] = set()
        """The rows of lost values, by product, so that its record need not say it again."""
        self.members = {
            (codes.enum, constant(value)): value for codes in lists.values() for value in codes.rows
        }

    def entries(self) -> Iterator[Entry]:
        """A list comes after those that it includes, whose edits may be all that it needs."""
        for codes in self.lists.values():
            groups: dict[tuple[Action, tuple[Sighting, ...], str], list[Code]] = defaultdict(list)
            for (action, value), seen in self._changes(codes).items():
                obstacle = self._obstacle(codes, action, value, seen)
                if not obstacle:
                    self.edits[codes.name, value] = action
                groups[action, tuple(seen), obstacle].append(value)
            for (action, sightings, obstacle), values in groups.items():
                yield self._entry(codes, action, values, sightings, obstacle)

    def _changes(self, codes: CodeList) -> dict[tuple[Action, Code], list[Sighting]]:
        ours, rows = current(codes), codes.rows
        changes: dict[tuple[Action, Code], list[Sighting]] = defaultdict(list)
        for sighting in self.sightings[codes]:
            for value in sorted(sighting.values ^ ours, key=quoted):
                action: Action = (
                    "retire" if value in ours else "restore" if value in rows else "add"
                )
                done = any(self.edits.get((e.name, value)) == action for e in _included(codes))
                difference = f"{_WORDS[action][1]} {quoted(value)}"
                if not done and not self.departures.cover(sighting.place, difference):
                    changes[action, value].append(sighting)
                if action == "retire":
                    self.said.add((sighting.place.product, rows[str(value)]))
        return changes

    def _obstacle(self, codes: CodeList, action: Action, value: Code, seen: list[Sighting]) -> str:
        """Why a person must make this change, if one must."""
        others = [each for each in self.sightings[codes] if each not in seen]
        if not codes.codeset:
            others += [
                each
                for outer in self._including(codes)
                for each in self.sightings[outer]
                if (value in each.values) == (action == "retire")
            ]
        if others:
            places = {each.place for each in others}
            return (
                f"The list also serves {counted(len(places), 'place')} in"
                f" {counted(len(products_of(places)), 'product')} without this change."
                " Declare a second list in spec/code-lists.csv, and use it in"
                f" {cited(each.row for each in seen if each.row)}."
            )
        if not (isinstance(value, str) and value.isprintable() and value.strip()):
            return f"A value in {table_of(codes)} must be printable text."
        if action != "add" and value not in codes.own:
            inner = next(each for each in _included(codes) if value in each.own)
            return f"It comes from {inner.name}, which has not changed so: see spec/code-lists.csv."
        if action == "add" and codes.enum:
            name = constant(value)
            if not name.isidentifier() or keyword.iskeyword(name):
                return f"It cannot be named in the enum {codes.enum}: see spec/code-lists.csv."
            if (twin := self.members.setdefault((codes.enum, name), value)) != value:
                return f"It and {quoted(twin)} would both be {codes.enum}.{name} in the code."
        return ""

    def _including(self, codes: CodeList) -> list[CodeList]:
        return [each for each in self.lists.values() if codes in _included(each)]

    def _entry(
        self,
        codes: CodeList,
        action: Action,
        values: list[Code],
        seen: tuple[Sighting, ...],
        obstacle: str,
    ) -> Entry:
        verb, words, advice = _WORDS[action]
        places = {each.place for each in seen}
        if codes.codeset or not obstacle:
            places = places.union(*(self.uses.of(e) for e in [codes, *self._including(codes)]))
        headline = f"{subject_of(each.place for each in seen)}, list {codes.name}, {words}"
        shown = tuple(map(quoted, values))
        if obstacle:
            partial = not codes.codeset
            return Entry(verb, headline, obstacle, products_of(places), shown, partial=partial)
        table = table_of(codes)
        if action != "add" and len(values) == 1:
            row = codes.own[str(values[0])]
            table = f"{row.file}, line {row.line}"
        edits = tuple(Edit(action, codes, str(value)) for value in values)
        return Entry(verb, headline, f"{advice.format(table)}.", products_of(places), shown, edits)


def _included(codes: CodeList) -> list[CodeList]:
    return [each for inner in codes.includes for each in (inner, *_included(inner))]
