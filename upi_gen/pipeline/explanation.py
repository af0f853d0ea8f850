"""What normalization did to a request, rule by rule."""

from collections.abc import Iterator, Mapping
from operator import attrgetter
from typing import Any, NamedTuple

from attrs import evolve

from upi_gen.pipeline.validate import Valid
from upi_gen.reference import Reference
from upi_gen.wire.layout import Part, Step


class FieldChange(NamedTuple):
    """One field of the request. None stands for a field that is not there."""

    path: str
    before: object
    after: object


class Change(NamedTuple):
    """What one rule changed."""

    rule: str
    summary: str
    source: str
    fields: tuple[FieldChange, ...]


def summary_of(rule: object) -> str:
    """The first line of a rule's docstring."""
    return (rule.__doc__ or "").partition("\n")[0]


def explain(valid: Valid[Any]) -> tuple[Change, ...]:
    """Each rule that changes a valid request, in the order in which they apply."""
    product = valid.request.product
    if product.normalize(valid.request, valid.reference) == valid.request:
        return ()
    changes = []
    before = dict(_leaves(product.write_request(valid.request), "/Attributes"))
    for step, request in replay(product.layout, valid.request, valid.reference):
        after = dict(_leaves(product.write_request(request), "/Attributes"))
        fields = tuple(
            FieldChange(path, before.get(path), after.get(path))
            for path in before | after
            if before.get(path) != after.get(path)
        )
        if fields:
            changes.append(Change(step.rule.__name__, summary_of(step.rule), step.source, fields))
        before = after
    return tuple(changes)


def replay(part: Part, value: Any, reference: Reference) -> Iterator[tuple[Step, Any]]:
    """Take the steps of `normalize` one at a time, with the value after each."""
    for field in part.fields:
        if field.attribute and isinstance(field.type, Part) and field.type.block:
            block = getattr(value, field.attribute)
            for step, changed in replay(field.type, block, reference) if block else ():
                value = evolve(value, **{field.attribute: changed})
                yield step, value
    for step in part.steps:
        blocks = {attribute.partition(".")[0] for attribute in step.on if "." in attribute}
        if not all(getattr(value, block) for block in blocks):
            continue
        arguments = [attrgetter(attribute)(value) for attribute in step.on]
        result = step.rule(*arguments, *step.using, *([reference] if step.reference else []))
        results = result if len(step.on) > 1 else (result,)
        for attribute, restated in zip(step.on, results, strict=True):
            value = _with(value, attribute, restated)
        yield step, value


def _with(value: Any, attribute: str, restated: object) -> Any:
    name, _, rest = attribute.partition(".")
    return evolve(
        value, **{name: _with(getattr(value, name), rest, restated) if rest else restated}
    )


def _leaves(wire: object, path: str) -> Iterator[tuple[str, object]]:
    if isinstance(wire, Mapping) and wire:
        for key, value in wire.items():
            yield from _leaves(value, f"{path}/{key}")
    else:
        yield path, wire
