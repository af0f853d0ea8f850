"""The functions that restate a product's request as one for its parent."""

from collections.abc import Iterator

from codegen.model import Call, Field, Parent, Part, Spec
from codegen.render import body

MODULE = "upi"
"""What a product's module calls its parent's."""


def block_parents(spec: Spec) -> dict[Part, tuple[Part, Parent]]:
    """The block of the parent that each block maps to: the one under the same attribute."""
    found: dict[Part, tuple[Part, Parent]] = {}
    for product in spec.products:
        if parent := spec.parents.get(product.name):
            blocks = {field.attribute: block for field, block in parent.product.part.blocks}
            for field, block in product.part.blocks:
                target = field.row.find("attribute", blocks, "block of the parent")
                if (first := found.setdefault(block, (target, parent))[0]) is not target:
                    field.row.fail("type", f"it maps to both {first.name} and {target.name}")
    return found


def render_block_parent(block: Part, target: Part, parent: Parent) -> str:
    cls = f"{target.name}.{target.cls}"
    arguments = _restated(block, target, "block", parent)
    return f"def parent(block: {block.cls}) -> {cls}:\n    return {cls}({arguments})\n"


def render_parent(part: Part, parent: Parent) -> str:
    checks = [line for call in part.mappings for line in _check(None, part, call)]
    checks += (
        line
        for field, block in part.blocks
        for call in block.mappings
        for line in _check(field, block, call)
    )
    lines = [f"return {MODULE}.Request({_restated(part, parent.product.part, 'request', parent)})"]
    if checks:
        refusal = ["if problems:", "    return Rejection(tuple(problems))"]
        lines = ["problems = []", *checks, *refusal, *lines]
    returns = f"{MODULE}.Request{' | Rejection' * bool(checks)}"
    text = f"def parent(request: Request, reference: Reference) -> {returns}:\n"
    return text + body(lines)


def _restated(part: Part, target: Part, given: str, parent: Parent) -> str:
    """An attribute of the parent comes from its row, or else from the one of the same name."""
    values = {field.attribute: f"{given}.{field.attribute}" for field in part.fields}
    for field, block in part.blocks:
        value = values[field.attribute]
        values[field.attribute] = f"{block.name}.parent({value}) if {value} else None"
    wanted = [field.attribute for field in target.fields if field.attribute]
    for call in part.mappings:
        if call.row["attribute"]:
            name = call.row.one_of("attribute", wanted, f"attribute of {target.name}")
            values[name] = call.written([f"{given}.{each}" for each in call.on])
    for name in wanted:
        if name not in values:
            parent.row.fail("owner", f"nothing in {part.name} maps to {name} of {target.name}")
    return ", ".join(f"{name}={values[name]}" for name in wanted)


def _check(holder: Field | None, part: Part, call: Call) -> Iterator[str]:
    """A check on the request or, with a `holder`, on that block of it."""
    if call.row["attribute"]:
        return
    steps = part.reach(call.row, "at", call.row.required("at"))
    places = ["/Attributes", holder.request if holder else "", *(step[0].request for step in steps)]
    given = holder.attribute if holder else "request"
    finding = f"finding := {call.written([f'{given}.{each}' for each in call.on])}"
    yield f"if ({given} := request.{given}) and ({finding}):" if holder else f"if {finding}:"
    yield f"    problems.append(finding.at({'/'.join(filter(None, places))!r}))"
