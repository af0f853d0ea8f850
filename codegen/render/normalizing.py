"""The `normalize` of a product or a block: its steps, as straight-line calls."""

from codegen.model import Call, Part
from codegen.render import body


def render_normalize(part: Part) -> str:
    given = "request" if part.kind == "product" else "block"
    values = {
        field.attribute: f"{given}.{field.attribute}" for field in part.fields if field.attribute
    }
    lines = []
    for field, block in part.blocks:
        if block.steps:
            value = values[field.attribute]
            call = f"{block.name}.normalize({value}, reference)"
            lines.append(f"{field.attribute} = {value} and {call}")
            values[field.attribute] = field.attribute
    for step in part.steps:
        if any("." in attribute for attribute in step.on):
            lines += _step_into_block(part, step, values)
            continue
        for attribute in step.on:
            step.row.one_of("on", values, f"attribute of {part.name}", attribute)
        lines.append(f"{', '.join(step.on)} = {step.written([values[each] for each in step.on])}")
        values.update({attribute: attribute for attribute in step.on})
    arguments = ", ".join(f"{attribute}={value}" for attribute, value in values.items())
    lines.append(f"return {part.cls}({arguments})" if lines else f"return {given}")
    return f"def normalize({given}: {part.cls}, reference: Reference) -> {part.cls}:\n{body(lines)}"


def _step_into_block(part: Part, step: Call, values: dict[str, str]) -> list[str]:
    """A step on attributes of a product and of one of its blocks, taken if the block is there."""
    inner = [each.split(".") for each in step.on if "." in each]
    blocks = [field.attribute for field, _ in part.blocks]
    block = step.row.one_of("on", blocks, f"block of {part.name}", inner[0][0])
    if any(names[:-1] != [block] for names in inner):
        step.row.fail("on", "a normalization reaches one level into one block")
    own = [block, *(each for each in step.on if "." not in each)]
    lines = [f"{name} = {values[name]}" for name in own if values[name] != name]
    values.update({name: name for name in own})
    results = ", ".join(each.rpartition(".")[2] for each in step.on)
    return [
        *lines,
        f"if {block}:",
        f"    {results} = {step.written(list(step.on))}",
        f"    {block} = evolve({block}, {', '.join(f'{name}={name}' for _, name in inner)})",
    ]
