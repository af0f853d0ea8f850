"""Comparing the records that the spec derives with the record templates.

These templates are looser than any request, so the question is not whether the two are equal. It
is whether the newest template admits what we write, and whether it has a field that we never write.
"""

import math
import re
from collections.abc import Iterator
from typing import Any

from attrs import evolve

from codegen.derivation import Output
from codegen.diff.entries import Finding, Place, Uses
from codegen.diff.forms import (
    Code,
    Form,
    Items,
    Member,
    Object,
    Scalar,
    Values,
    described,
    items_of,
    listed,
    only,
    quoted,
    united,
    values_of,
)
from codegen.diff.requests import changed_limits
from codegen.diff.stated import Path, Recorded, recorded
from codegen.model import Product
from codegen.tables import Row

_VERSION = "TemplateVersion"
_HOW = {
    "Attributes": "Make it optional, derive the older TemplateVersion `when` it is given,"
    " and add a row to spec/departures.csv.",
    "Derived": "Derive it only `when` a record has the older version,"
    " and add a row to spec/departures.csv.",
}
_JSON_TYPES = {str: "string", int: "integer", bool: "boolean"}


class Records:
    """The findings in one product's record templates."""

    def __init__(self, product: Product, owners: dict[Path, tuple[str, ...]], uses: Uses) -> None:
        self.product = product
        self.place = Place(product.name, ("record",))
        self.owners = owners
        self.uses = uses
        self.templates: dict[str, Object] = {}
        for block, names in owners.items():
            uses.note(self._at(block), *names, aspect="record")

    def compare(self, outputs: list[Output], templates: dict[str, Object]) -> Iterator[Finding]:
        return (evolve(each, aspect="record") for each in self._findings(outputs, templates))

    def _findings(self, outputs: list[Output], templates: dict[str, Object]) -> Iterator[Finding]:
        derived = {tuple(each.path.split("/")): each for each in outputs}
        version = derived.pop((_VERSION,))
        ours = sorted(version.value.possible or (), key=_rank)
        newer = [each for each in templates if not ours or _rank(each) > _rank(ours[-1])]
        place, row = self.place.below(_VERSION), version.rows[-1]
        self.uses.note(place, row, aspect="record")
        advice = "Derive the version that a record has: see {}."
        for each in sorted(newer, key=_rank):
            yield Finding("Added", place, f"{each} has a new record template", advice, row)
        if not newer and ours and ours[-1] not in templates:
            yield Finding("Removed", place, f"{ours[-1]} has no record template", advice, row)
        if templates:
            newest = templates[max(templates, key=_rank)]
            used = [each for name, each in templates.items() if name in ours or each is newest]
            self.templates = {name: templates[name] for name in sorted(templates, key=_rank)}
            yield from self._attributes(_section(newest, "Attributes"))
            yield from self._derived(derived, newest, used)

    def _dropped(self, section: str, path: Path, what: str, row: Row, advice: str) -> Finding:
        """Stored records keep their version, so a field that an older one has must stay known."""
        older = [name for name, each in self.templates.items() if path in _section(each, section)]
        difference = f"is not a {what}"
        if older:
            difference += " of the newest version"
            held = f"Stored records of version {listed(older)} still hold it"
            advice = f"{held}, so keep {{}}. {_HOW[section]}"
        return Finding("Removed", self._at(path), difference, advice, row, still_held=bool(older))

    def _at(self, path: Path) -> Place:
        return self.place._replace(path=(*self.place.path, *path))

    def _new(self, path: Path, difference: str, advice: str) -> Finding:
        block = max((each for each in self.owners if path[: len(each)] == each), key=len)
        owners, holder = self.owners[block], self._at(block)
        return Finding("Added", self._at(path), difference, advice, owners=owners, holder=holder)

    def _attributes(self, theirs: dict[Path, Member]) -> Iterator[Finding]:
        ours = list(recorded(self.product.part))
        for path in sorted(theirs.keys() - {each.path for each in ours}):
            advice = "Name it in the `record` column of spec/fields.csv, for {}."
            yield self._new(path, "is a record attribute that the spec never writes", advice)
        for own in ours:
            if own.retired:
                continue
            place = self._at(own.path)
            self.uses.note(place, own.row, aspect="record")
            if own.path not in theirs:
                advice = "Edit `record` in {}."
                yield self._dropped("Attributes", own.path, "record attribute", own.row, advice)
                continue
            if own.optional and theirs[own.path].required:
                difference = "is a required record attribute, which the spec may leave out"
                yield Finding("Changed", place, difference, "Edit `presence` in {}.", own.row)
            yield from _refusals(own, own.form, theirs[own.path].form, place)

    def _derived(
        self, ours: dict[Path, Output], newest: Object, used: list[Object]
    ) -> Iterator[Finding]:
        theirs = _section(newest, "Derived")
        for path, member in theirs.items():
            if path not in ours:
                kind = "a required" if member.required else "an optional"
                advice = "Add a row to spec/derivations.csv for {}."
                yield self._new(path, f"is {kind} derived field that the spec lacks", advice)
        sections = [_section(template, "Derived") for template in used]
        for path, output in ours.items():
            place, row = self._at(path), output.rows[-1]
            self.uses.note(place, row, aspect="record")
            if path not in theirs:
                yield self._dropped("Derived", path, "derived field", row, "Edit {}.")
                continue
            if theirs[path].required and output.value.optional:
                difference = "is a required derived field, which the spec may leave out"
                yield Finding("Changed", place, difference, "Edit {}.", row)
            form = tuple(e for each in sections if path in each for e in each[path].form)
            for value in output.value.possible or ():
                if not _admits(form, int(value) if value in output.value.numbers else value):
                    difference = f"cannot be derived as {quoted(value)}"
                    yield Finding("Removed", place, difference, "Edit {}.", row)


def _rank(version: str) -> tuple[int, ...]:
    """Versions in their order.

    >>> sorted(["10", "2", "1M2", "1"], key=_rank)
    ['1', '1M2', '2', '10']
    """
    return tuple(map(int, re.findall(r"\d+", version)))


def _section(template: Object, name: str) -> dict[Path, Member]:
    """Every value in one section of a record, over all branches."""
    found: dict[Path, Member] = {}

    def visit(member: Member, path: Path, required: bool) -> None:
        plain = tuple(option for option in member.form if not isinstance(option, Object))
        if plain:
            found[path] = Member((found[path].form if path in found else ()) + plain, required)
        for option in only(Object, member.form):
            for key, inner in option.members.items():
                visit(inner, (*path, key), required and inner.required and len(member.form) == 1)

    if name in template.members:
        visit(template.members[name], (), True)
    return found


def _admits(form: Form, value: Code) -> bool:
    types = {option.type for option in only(Scalar, form)}
    return value in values_of(form) or _JSON_TYPES.get(type(value)) in types


def _refusals(own: Recorded, ours: Form, theirs: Form, place: Place) -> Iterator[Finding]:
    """What we would write that the template refuses."""
    (option,) = ours
    advice = "Its record template is stricter than {}."
    if isinstance(option, Values):
        codes = option.codes
        if codes and codes.codeset in united(only(Values, theirs)).codesets:
            return
        for value in sorted(option.values, key=quoted):
            if not _admits(theirs, value):
                row = codes.rows[str(value)] if codes else own.row
                difference = f"cannot be {quoted(value)} in a record"
                yield Finding("Removed", place, difference, advice, row)
        return
    assert isinstance(option, Scalar | Items)
    alike: list[Scalar | Items] = [*only(Items, theirs)]
    if isinstance(option, Scalar):
        alike = [each for each in only(Scalar, theirs) if each.type == option.type]
    if not alike:
        difference = f"is {described(theirs)} in a record, where the spec has {described(ours)}"
        yield Finding("Changed", place, difference, "Edit {}.", own.row)
        return
    if isinstance(option, Items):
        yield from _refusals(own, option.item, items_of(theirs), place)
    stricter = min((_stricter(option, other) for other in alike), key=len)
    own_limits = {name: option.limits[name] for name in stricter if name in option.limits}
    for difference in changed_limits(own_limits, stricter):
        yield Finding("Changed", place, f"in a record {difference}", advice, option.row)


def _stricter(ours: Scalar | Items, theirs: Scalar | Items) -> dict[str, Any]:
    """The template's limits that ours exceed. Where we have no pattern, a rule does the check."""
    own: dict[str, Any] = dict(ours.limits)
    found = {}
    for name, limit in dict[str, Any](theirs.limits).items():
        if "inimum" in name or "aximum" in name:
            sign = 1 if "inimum" in name else -1
            side = "inimum" if sign > 0 else "aximum"
            bound = next((each for key, each in own.items() if side in key), -sign * math.inf)
            within = sign * bound > sign * limit or own.get(name) == limit
            within = within or (bound == limit and not name.startswith("exclusive"))
        else:
            within = own.get(name) == limit or (name == "pattern" and name not in own)
        if not within:
            found[name] = limit
    return found
