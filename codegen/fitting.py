"""Whether the fields of one part fit together, and fit their class."""

from codegen.handwritten import ValueType
from codegen.model import Field, Part
from codegen.tables import Row, keyed
from codegen.vocabulary import CodeList, Scalar


def check_fields(
    name: str, row: Row, kind: str, fields: tuple[Field, ...], value_types: dict[str, ValueType]
) -> None:
    attributes = keyed((field.row for field in fields if field.attribute), "attribute")
    for side, column in enumerate(("request", "record")):
        seen: set[str] = set()
        for field in fields:
            for path in _paths(field, side):
                if path in seen:
                    field.row.fail(column, f"duplicate field {path!r} in {name}")
                seen.add(path)
    for field in fields:
        for needed in field.row.names("needs"):
            field.row.one_of("needs", attributes, f"attribute of {name}", needed)
    inner = [field for field in fields if isinstance(field.type, Part)]
    if kind == "choice":
        if len(inner) != 1 or attributes:
            row.fail("kind", "each branch of a choice has one part, and no attribute")
        return
    for field in inner:
        field.row.required("attribute")
        part = field.type
        chooses = isinstance(part, Part) and (len(part.branches) > 1 or part.kind == "tree")
        if chooses and not field.request:
            field.row.fail("request", f"{field.row['type']} offers a choice, so it needs a key")
    if kind in ("value", "tree"):
        known = row.find("class", value_types, "class of upi_gen/values.py").annotations
        for each in attributes.values():
            each.one_of("attribute", known, f"attribute of {row['class']}")


def check_default(row: Row, kind: CodeList | Scalar | None) -> None:
    if isinstance(kind, CodeList):
        row.one_of("default", kind.rows, f"value of {kind.name}")
    elif kind and kind.kind == "number":
        row.integer("default")
    else:
        row.fail("attribute", "only a code or a number can have a default")


def _paths(field: Field, side: int) -> set[str]:
    """The paths of the values that a field writes into a request (0) or a record (1)."""
    path = (field.request, field.record)[side]
    if not isinstance(field.type, Part):
        return {path} if path else set()
    inner = {each for below in field.type.fields for each in _paths(below, side)}
    return {each if each.startswith("/") or not path else f"{path}/{each}" for each in inner}
