"""Comparing the request that the spec states with the one that a template describes."""

from collections.abc import Iterator

from attrs import evolve, frozen

from codegen.diff.branches import branch_name, factored, paired, tag_of, tags
from codegen.diff.entries import Finding, Place, Uses, Verb
from codegen.diff.forms import (
    Code,
    Form,
    Items,
    Limits,
    Member,
    Object,
    Scalar,
    Tree,
    Values,
    described,
    items_of,
    limit_name,
    only,
    quoted,
    united,
    values_of,
)
from codegen.diff.schemas import needed_by
from codegen.tables import Row
from codegen.vocabulary import CodeList

_NEW_FIELD = "Add a row to spec/fields.csv for {}, and one to spec/glossary.csv if the name is new."
_ENVELOPE = "Only Attributes is in the spec: the rest is read by upi_gen/pipeline/validate.py."


@frozen
class Sighting:
    """The values that a release gives at one place where the spec has a code list."""

    codes: CodeList
    values: frozenset[Code]
    place: Place
    row: Row | None = None


class Requests:
    """Collects findings. A code list is judged later, from all the sightings of it."""

    def __init__(self, codesets: dict[str, frozenset[Code]], uses: Uses) -> None:
        self.codesets = codesets
        self.uses = uses
        self.findings: list[Finding] = []
        self.sightings: list[Sighting] = []

    def compare(self, ours: Form, theirs: Form, place: Place, row: Row | None = None) -> None:
        if trees := only(Tree, ours):
            self._tree(trees[0], theirs, place, row)
            return
        our_kinds, their_kinds = _by_kind(ours), _by_kind(theirs)
        if not our_kinds.keys() & their_kinds.keys():
            difference = f"is {described(theirs)}, where the spec has {described(ours)}"
            self._edit("Changed", place, difference, row)
            return
        for kind, own in our_kinds.items():
            if kind not in their_kinds:
                self._edit("Removed", place, f"can no longer be {described(own)}", row)
        for kind, other in their_kinds.items():
            if kind not in our_kinds:
                self._edit("Added", place, f"may also be {described(other)}", row)
            elif kind is Object:
                self._branches(only(Object, ours), only(Object, theirs), place)
            elif kind is Values:
                self._among(only(Values, ours), united(only(Values, theirs)), place, row)
            else:
                self._limited(our_kinds[kind], other, place, row)

    def _edit(
        self, verb: Verb, place: Place, difference: str, row: Row | None, column: str = ""
    ) -> None:
        advice = f"Edit `{column}` in {{}}." if column else "Edit {}."
        self.findings.append(Finding(verb, place, difference, advice, row))

    def _limited(self, ours: Form, theirs: Form, place: Place, row: Row | None) -> None:
        for own in ours:
            assert isinstance(own, Scalar | Items)
            self.uses.note(place, own.row)
            for other in (each for each in theirs if own not in theirs or each not in ours):
                assert isinstance(other, Scalar | Items)
                for difference in changed_limits(own.limits, other.limits):
                    finding = Finding("Changed", place, difference, "Edit {}.", own.row, via=row)
                    self.findings.append(finding)
        if items := items_of(ours):
            self.compare(items, items_of(theirs), place, row)

    def _among(self, ours: list[Values], theirs: Values, place: Place, row: Row | None) -> None:
        """Several branches may each give a field some of its values. The first takes new ones."""
        known = values_of(tuple(ours))
        for index, own in enumerate(ours):
            offered = theirs.values & own.values if index else theirs.values - (known - own.values)
            self._values(own, evolve(theirs, values=offered), place, row)

    def _values(self, ours: Values, theirs: Values, place: Place, row: Row | None) -> None:
        codes = ours.codes
        if codes and codes.codeset:
            self.uses.note(place, codes)
            self._codeset(codes, theirs, place, row)
        elif codes:
            self.uses.note(place, codes)
            self.sightings.append(Sighting(codes, theirs.values, place, row))
        elif ours != theirs:
            difference = f"is {described((theirs,))}, where the spec fixes {described((ours,))}"
            self._edit("Changed", place, difference, row)

    def _codeset(self, codes: CodeList, theirs: Values, place: Place, row: Row | None) -> None:
        """The field must still take that code set, or all those that it is made of."""
        whole = self.codesets.get(codes.codeset, frozenset())
        in_parts = theirs.codesets == {each.codeset for each in codes.includes}
        if theirs.values == whole or (codes.includes and in_parts and theirs.values >= whole):
            return
        difference = f"is {described((theirs,))}, where the spec has {codes.codeset}"
        if codes.codeset in self.codesets:
            self._edit("Changed", place, difference, row)
            return
        self.uses.note(place, codes.name)
        advice = "The release has no such code set. Edit spec/code-lists.csv, for {}."
        self._for((codes.name,), place, Finding("Changed", place, difference, advice))

    def _for(self, owners: tuple[str, ...], holder: Place, finding: Finding) -> None:
        self.findings.append(evolve(finding, owners=owners, holder=holder))

    def _branches(self, ours: list[Object], theirs: list[Object], place: Place) -> None:
        tag = tag_of(ours)
        ours, theirs = factored(ours, tag), factored(theirs, tag)
        choices = tuple(dict.fromkeys(name for each in ours for name in each.choices))
        common = tuple(name for name in choices if all(name in each.choices for each in ours))
        self.uses.note(place, *choices, aspect="branch")
        pairs = paired(ours, theirs, tag)
        for index, own in enumerate(ours):
            here = place._replace(branches=(*place.branches, index))
            others = [theirs[second] for first, second in pairs if first == index]
            self._branch(own, others, here, tag, [each for each in ours if each is not own])
        for index, other in enumerate(theirs):
            if all(index != second for _, second in pairs):
                owners = common or choices
                advice = "Add the branch to spec/fields.csv, for {}."
                if not owners:
                    advice = "Make a choice of this in spec/parts.csv and spec/fields.csv."
                difference = f"has a new branch: {branch_name(other, tag)}"
                self._for(
                    owners, place, Finding("Added", place, difference, advice, aspect="branch")
                )

    def _branch(
        self, own: Object, others: list[Object], place: Place, tag: str | None, rest: list[Object]
    ) -> None:
        mark = own.retired or (own.members[tag].row if tag in own.members and tag else own.branch)
        if own.retired:
            if others:
                difference = f"has the branch {branch_name(own, tag)}, which the spec marks retired"
                advice = "If the DSB takes it again, clear `retired` in {}."
                self.findings.append(
                    Finding("Added", place, difference, advice, mark, aspect="branch")
                )
            return
        self.uses.note(place, mark, aspect="branch")
        if not others:
            difference = f"has lost the branch {branch_name(own, tag)}"
            advice = "Retire the branch, with a row in spec/retirements.csv: see {}."
            self.findings.append(
                Finding("Removed", place, difference, advice, mark, own.branch, aspect="branch")
            )
        for other in others:
            if tag and tag in own.members and tag in other.members:
                offered = values_of(tuple(e for each in others for e in each.members[tag].form))
                taken = {value for each in rest for value in tags(each, tag)}
                member = evolve(other.members[tag], form=(Values(offered - taken),))
                other = evolve(other, members={**other.members, tag: member})
            self._object(own, other, place)

    def _object(self, ours: Object, theirs: Object, place: Place) -> None:
        self.uses.note(place, *ours.owners)
        for name, own in ours.members.items():
            self.uses.note(place.below(name), own.row)
            if own.presence is not own.row:
                self.uses.note(place, own.presence)
            if name in theirs.members:
                self._member(name, ours, theirs, place.below(name))
            else:
                self._edit("Removed", place.below(name), "is no longer a field", own.row)
        for name, other in theirs.members.items():
            if name not in ours.members:
                difference = f"is a new {_presence(other)} field: {described(other.form)}"
                advice = _NEW_FIELD if ours.owners else _ENVELOPE
                self._for(
                    ours.owners, place, Finding("Added", place.below(name), difference, advice)
                )
        for difference in changed_limits(ours.limits, theirs.limits):
            advice = "See `presence` in spec/fields.csv, for {}." if ours.owners else _ENVELOPE
            self._for(ours.owners, place, Finding("Changed", place, difference, advice))

    def _member(self, name: str, ours: Object, theirs: Object, place: Place) -> None:
        own, other = ours.members[name], theirs.members[name]
        row = own.presence or own.row
        if own.required != other.required:
            difference = f"is {_presence(other)}, where the spec has it {_presence(own)}"
            self._edit("Changed", place, difference, row, "" if own.default else "presence")
        elif own.default is not None and own.default != other.default:
            stated = f"the default {other.default}" if other.default else "no default"
            self._edit("Changed", place, f"has {stated}, where the spec has {own.default}", row)
        elif not own.required:
            for needed in _needed_only_by(theirs, ours, name):
                self._edit("Changed", place, f"needs {needed}", row, "needs")
            for needed in _needed_only_by(ours, theirs, name):
                if needed in theirs.members:
                    self._edit("Changed", place, f"does not need {needed}", row, "needs")
        self.compare(own.form, other.form, place, own.row)

    def _tree(self, ours: Tree, theirs: Form, place: Place, row: Row | None) -> None:
        leaves = dict.fromkeys(_leaves(theirs, ours.fields))
        if None in leaves:
            self._edit("Changed", place, "is not a tree of codes as the spec has it", row)
            return
        self.uses.note(place, ours.table)
        changes: list[tuple[Verb, str, str, tuple[str, ...]]] = [
            ("Added", "has the new place", "Add a row to {}.", leaf)
            for leaf in leaves
            if leaf is not None and leaf not in ours.leaves
        ]
        changes += [
            ("Removed", "has lost the place", "Its row is in {}.", leaf)
            for leaf in ours.leaves
            if leaf not in leaves
        ]
        for verb, words, advice, leaf in changes:
            difference = f"{words} {' / '.join(leaf) or '(none)'}"
            self._for((ours.table,), place, Finding(verb, place, difference, advice))


def changed_limits(ours: Limits, theirs: Limits) -> Iterator[str]:
    for keyword in {**ours, **theirs}:
        name = limit_name(keyword)
        own, other = (quoted(each[keyword]) if keyword in each else "" for each in (ours, theirs))
        if ours.get(keyword) != theirs.get(keyword):
            stated = f"the {name} {other}" if other else f"no {name}"
            yield f"has {stated}, where the spec has {own or 'none'}"


def _needed_only_by(one: Object, other: Object, name: str) -> list[str]:
    there_anyway = {each for each, member in other.members.items() if member.required}
    return sorted(one.members[name].needs - needed_by(other, name) - there_anyway)


def _by_kind(form: Form) -> dict[object, Form]:
    kinds: dict[object, Form] = {}
    for option in form:
        kind = option.type if isinstance(option, Scalar) else type(option)
        kinds[kind] = (*kinds.get(kind, ()), option)
    return kinds


def _presence(member: Member) -> str:
    return "required" if member.required else "optional"


def _leaves(form: Form, fields: frozenset[str]) -> Iterator[tuple[str, ...] | None]:
    """Each place in a template's tree, and None for whatever is no part of a tree."""
    for option in form:
        if not isinstance(option, Object) or len(option.members) > 1 or option.limits:
            yield None
            continue
        if not any(member.required for member in option.members.values()):
            yield ()
        for name, member in option.members.items():
            if name not in fields:
                yield from (
                    leaf if leaf is None else (name, *leaf) for leaf in _leaves(member.form, fields)
                )
            elif len(only(Values, member.form)) == len(member.form):
                yield from sorted((str(value),) for value in values_of(member.form))
            else:
                yield None
