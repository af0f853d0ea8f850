"""`upi_gen/products/`: one module for each product, the parts that they share, and their index."""

from collections.abc import Iterator

from codegen.composition import Composer
from codegen.derivation import ALWAYS, Derivation, Output
from codegen.model import Field, Part, Product, Spec
from codegen.naming import constant
from codegen.render import heading, sequence
from codegen.render.codes import enums
from codegen.render.layouts import Layouts
from codegen.vocabulary import CodeList

_VERSION = "TemplateVersion"
_PYTHON_TYPES = {"integer": "int", "text": "str"}


def render_products(composer: Composer, spec: Spec) -> Iterator[tuple[str, str]]:
    yield "__init__.py", _index(spec)
    layouts = Layouts(spec.vocabulary, "")
    shared = [
        f"# {part.description}\n{constant(part.name)} = {layouts.of(part)}\n" for part in spec.parts
    ]
    text = heading("spec/parts.csv and spec/fields.csv", "The layouts that products share.")
    yield "parts.py", text + _imports(composer) + "\n" + "\n".join(shared)
    packages: dict[str, str] = {}
    for product in spec.products:
        *folders, _ = product.module.split(".")
        for depth in range(1, len(folders) + 1):
            packages.setdefault("/".join(folders[:depth]), " : ".join(product.header[:depth]))
        yield f"{product.module.replace('.', '/')}.py", _Module(composer, product).text()
    for folder, title in packages.items():
        yield f"{folder}/__init__.py", heading("spec/products.csv", f"The products under {title}.")


def _index(spec: Spec) -> str:
    entries = [f"{each.name!r}: Entry({each.header!r}, {each.module!r})" for each in spec.products]
    return f"""{heading("spec/products.csv", "Every product, and the module that holds it.")}
from typing import NamedTuple
class Entry(NamedTuple):
    header: tuple[str, str, str, str]
    module: str
PRODUCTS = {{{", ".join(entries)}}}

WITHDRAWN = {spec.withdrawn!r}
"""


def _imports(composer: Composer) -> str:
    """Everything that a module might use."""
    rules = "".join(f"from {rule.module} import {rule.name}\n" for rule in composer.rules.values())
    return f"""from attrs import frozen
from upi_gen.codes import {", ".join(enums(composer.vocabulary))}, cfi, lists, lookups
from upi_gen.problems import Problem
from upi_gen.product import DerivedField, Header, Product, ProductRecord, ProductRequest
from upi_gen.products import parts
from upi_gen.reference import Reference
from upi_gen.values import {", ".join(composer.value_types)}
from upi_gen.wire.kinds import Fixed
from upi_gen.wire.layout import Check, Choice, Field, Part, Step, Tree
{rules}"""


class _Module:
    def __init__(self, composer: Composer, product: Product) -> None:
        self.composer = composer
        self.product = product
        self.part = product.part
        self.layouts = Layouts(composer.vocabulary, "parts.")
        self.derivation = Derivation(composer, self.part)
        outputs = {output.path: output for output in self.derivation.outputs()}
        if _VERSION not in outputs:
            product.row.fail("includes", f"nothing derives its {_VERSION}")
        self.version = outputs.pop(_VERSION)
        self.derived = list(outputs.values())

    def text(self) -> str:
        title = " : ".join(self.product.header[:3])
        blocks = self.part.blocks
        sections = [
            heading(f"the rows for {self.product.name} in spec/", f"{title}."),
            _imports(self.composer),
            *(self._class(block.cls, f"{block.description}.", block) for _, block in blocks),
            self._class(
                'Request(ProductRequest["Record"])', f"{title}, as a caller states it.", self.part
            ),
            self._record_classes(),
            *(
                self._normalize(f"_normalize_{field.attribute}", block)
                for field, block in blocks
                if block.steps
            ),
            self._normalize("normalize", self.part),
            self._derive(),
            *(
                f"_{constant(field.attribute)} = {self.layouts.of(block)}\n"
                for field, block in blocks
            ),
            self._product(),
        ]
        return "".join(sections)

    def _class(self, name: str, summary: str, part: Part) -> str:
        attributes = [
            f"    {field.attribute}: {self._annotation(field)}{' | None = None' * field.optional}\n"
            for field in part.fields
            if field.attribute
        ]
        return f'@frozen(kw_only=True)\nclass {name}:\n    """{summary}"""\n\n{"".join(attributes)}'

    def _annotation(self, field: Field) -> str:
        if isinstance(field.type, Part):
            return " | ".join(dict.fromkeys(map(self._class_of, field.type.values())))
        if isinstance(field.type, CodeList):
            return field.type.enum or "str"
        return _PYTHON_TYPES[field.type.kind] if field.type else "str"

    def _class_of(self, part: Part) -> str:
        value_type = self.composer.value_types.get(part.cls)
        if part.kind == "block" or not value_type or not value_type.parameter:
            return part.cls
        fields = [field for field in part.fields if field.attribute == value_type.parameter]
        classes = [name for field in fields for name in self._annotation(field).split(" | ")]
        return f"{part.cls}[{' | '.join(dict.fromkeys(classes))}]"

    def _record_classes(self) -> str:
        attributes = [
            f"    {each.attribute}: str{' | None' * each.value.optional}\n" for each in self.derived
        ]
        return f'''@frozen(kw_only=True)
class Derived:
    """What the DSB works out from the attributes."""

{"".join(attributes)}
class Record(ProductRecord[Request, Derived]):
    __slots__ = ()
'''

    def _normalize(self, name: str, part: Part) -> str:
        given = "request" if part is self.part else "block"
        values = {
            field.attribute: f"{given}.{field.attribute}"
            for field in part.fields
            if field.attribute
        }
        lines = []
        for field, block in part.blocks:
            if block.steps:
                value = values[field.attribute]
                call = f"_normalize_{field.attribute}({value}, reference)"
                lines.append(f"{field.attribute} = {value} and {call}")
                values[field.attribute] = field.attribute
        for step in part.steps:
            for attribute in step.on:
                step.row.one_of("on", values, f"attribute of {part.name}", attribute)
            lines.append(
                f"{', '.join(step.on)} = {step.written([values[each] for each in step.on])}"
            )
            values.update({attribute: attribute for attribute in step.on})
        arguments = ", ".join(f"{attribute}={value}" for attribute, value in values.items())
        lines.append(f"return {part.cls}({arguments})" if lines else f"return {given}")
        return (
            f"def {name}({given}: {part.cls}, reference: Reference) -> {part.cls}:\n{_body(lines)}"
        )

    def _derive(self) -> str:
        arguments = ", ".join(f"{each.attribute}={each.value.code}" for each in self.derived)
        lines = [self._with_numeric_versions(line) for line in self.derivation.lines]
        lines.append(f"derived = Derived({arguments})")
        notices, statements = _notices(self.derived)
        version = self._with_numeric_versions(
            f"{self.version.attribute} = {self.version.value.code}"
        )
        record = f"Record({version.partition(' = ')[2]}, attributes, derived)"
        body = _body([*lines, *statements, f"return {record}, {notices}"])
        returns = "tuple[Record, tuple[Problem, ...]]"
        return f"def derive(attributes: Request, reference: Reference) -> {returns}:\n{body}"

    def _versions(self) -> list[int | str]:
        """A template's version is a number, unless it has a letter in it."""
        texts = sorted(self.version.value.possible or ())
        return [int(text) if text.isdigit() else text for text in texts]

    def _with_numeric_versions(self, line: str) -> str:
        target, _, code = line.partition(" = ")
        if target != self.version.attribute:
            return line
        for version in self._versions():
            code = code.replace(repr(str(version)), repr(version))
        mixed = len({type(version) for version in self._versions()}) > 1
        return f"{target}{': int | str' * mixed} = {code}"

    def _product(self) -> str:
        fields = [
            f"DerivedField({each.attribute!r}, {each.path!r}, {each.evidence!r}, {each.source!r}"
            f"{', optional=True' * each.value.optional}"
            f"{', sometimes_inferred=True' * each.sometimes_inferred})"
            for each in self.derived
        ]
        return (
            f"PRODUCT = Product(name={self.product.name!r}, header=Header{self.product.header!r},"
            f" layout={self.layouts.of(self.part)}, record=Record, derived=Derived,"
            f" derived_fields={sequence(fields)}, versions={tuple(self._versions())!r},"
            " normalize=normalize, derive=derive)\n"
        )


def _notices(derived: list[Output]) -> tuple[str, list[str]]:
    """An expression for the notices of inferred fields, and the statements that it needs first."""
    by_condition: dict[str, list[str]] = {}
    for output in derived:
        conditions = dict.fromkeys(output.value.inferred)
        if conditions:
            condition = ALWAYS if ALWAYS in conditions else " or ".join(conditions)
            by_condition.setdefault(condition, []).append(repr(output.path))
    calls = {
        condition: f"inferred({', '.join(paths)})" for condition, paths in by_condition.items()
    }
    always = calls.pop(ALWAYS, "()")
    if not calls:
        return always, []
    lines = [f"notices{': tuple[Problem, ...]' * (always == '()')} = {always}"]
    for condition, call in calls.items():
        lines += [f"if {condition}:", f"    notices += {call}"]
    return "notices", lines


def _body(lines: list[str]) -> str:
    return "".join(f"    {line}\n" for line in lines)
