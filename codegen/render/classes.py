"""The class of a request or a block. Each attribute says what it means and what it takes."""

from codegen.composition import Composer
from codegen.model import Field, Part
from codegen.naming import constant, prose
from codegen.render import Attribute, documented_class
from codegen.vocabulary import CodeList, Scalar

_PYTHON_TYPES = {
    "integer": "int",
    "text": "str",
    "number": "Decimal",
    "date": "date",
    "boolean": "bool",
}
_MOST_SPELT_OUT = 15


class Classes:
    def __init__(self, composer: Composer) -> None:
        self.glossary = composer.vocabulary.glossary
        self.value_types = composer.value_types

    def of(self, part: Part, head: str, summary: str) -> str:
        attributes = [self._attribute(field) for field in part.fields if field.attribute]
        return f"@frozen(kw_only=True)\n{documented_class(head, summary, attributes)}"

    def _attribute(self, field: Field) -> Attribute:
        definition = f": {' | '.join(self._types(field))}{' | None = None' * field.optional}"
        definition += f" = {default_of(field)}" if field.default else ""
        doc = " ".join(filter(None, [self._meaning(field), _takes(field)]))
        return Attribute(field.attribute, definition, doc)

    def _types(self, field: Field) -> list[str]:
        if isinstance(field.type, Part):
            return list(dict.fromkeys(map(self._class_of, field.type.values())))
        return [_python_type(field.type) if field.type else "str"]

    def _class_of(self, part: Part) -> str:
        value_type = self.value_types.get(part.cls)
        if part.kind == "block" or not value_type or not value_type.parameter:
            return part.cls
        fields = [field for field in part.fields if field.attribute == value_type.parameter]
        classes = dict.fromkeys(name for field in fields for name in self._types(field))
        return f"{part.cls}[{' | '.join(classes)}]"

    def _meaning(self, field: Field) -> str:
        """The glossary's words for a field. A part with no key goes by its first attribute."""
        for path in (field.record, field.request):
            if entry := self.glossary.get((path or "").rpartition("/")[2]):
                return prose(entry, "description")
        if isinstance(field.type, Part) and field.type.kind == "value":
            return self._meaning(next(each for each in field.type.fields if each.attribute))
        return ""


def default_of(field: Field) -> str:
    """The typed value of a field's default."""
    assert field.default is not None
    if not isinstance(field.type, CodeList):
        return f"Decimal({field.default.integer('default')})"
    value = field.default["default"]
    return f"{field.type.enum}.{constant(value)}" if field.type.enum else repr(value)


def _python_type(kind: CodeList | Scalar) -> str:
    if isinstance(kind, CodeList):
        return kind.enum or "str"
    return f"tuple[{_python_type(kind.item)}, ...]" if kind.item else _PYTHON_TYPES[kind.kind]


def _takes(field: Field) -> str:
    kind = field.type
    if isinstance(kind, Part):
        words = kind.description
        return f"{words}." if kind.kind == "block" else f"Takes {words[:1].lower()}{words[1:]}."
    values = kind and _values(kind)
    return f"Takes {values}." if values else ""


def _values(kind: CodeList | Scalar) -> str:
    if isinstance(kind, CodeList):
        values = [value for value, row in kind.rows.items() if not row["retired"]]
        if len(values) > _MOST_SPELT_OUT or kind.own_table or not values:
            return f"one of the DSB's {kind.name.replace('_', ' ')}"
        *others, last = map(constant, values) if kind.enum else values
        return f"{', '.join(others)} or {last}" if others else last
    if kind.item:
        each = _values(kind.item)
        return f"one or more, each {each}" if each else "one or more"
    if kind.row["digits"]:
        return f"up to {kind.row['digits']} digits"
    if kind.row["minimum"]:
        limits = f"{kind.row['minimum']} to {kind.row['maximum']}"
        return limits + ", but not 0" * bool(kind.row["nonzero"])
    return ""
