"""`upi_gen/products/`: one module for each product, the parts that they share, and their index."""

from collections.abc import Iterator

from codegen.composition import Composer
from codegen.derivation import ALWAYS, Derivation, Output
from codegen.handwritten import Rule, ValueType
from codegen.model import Call, Field, Parent, Part, Product, Spec
from codegen.naming import constant
from codegen.render import heading, sequence
from codegen.render.codes import enums
from codegen.render.layouts import Layouts, parts_module
from codegen.render.parents import MODULE, render_parent
from codegen.vocabulary import CodeList, Scalar

_VERSION = "TemplateVersion"
_IN_EVERY_RECORD = (_VERSION, "ClassificationType", "ShortName")
_PYTHON_TYPES = {
    "integer": "int",
    "text": "str",
    "number": "Decimal",
    "date": "date",
    "boolean": "bool",
}


def render_products(composer: Composer, spec: Spec) -> Iterator[tuple[str, str]]:
    yield "__init__.py", _index(spec)
    for package in spec.vocabulary.packages.values():
        layouts = Layouts(spec.vocabulary, parts_module(package))
        shared = [
            f"# {part.description}\n{constant(part.name)} = {layouts.of(part)}\n"
            for part in spec.parts
            if part.package == package
        ]
        text = heading("spec/parts.csv and spec/fields.csv", "The layouts that products share.")
        yield f"{layouts.module}.py", text + _imports(composer) + "\n" + "\n".join(shared)
    packages: dict[str, str] = {}
    for product in spec.products:
        *folders, _ = product.module.split(".")
        titles = [product.header[3], *product.header[:2]][-len(folders) :]
        for depth in range(1, len(folders) + 1):
            packages.setdefault("/".join(folders[:depth]), " : ".join(titles[:depth]))
        module = _Module(composer, product, spec.parents.get(product.name))
        yield f"{product.module.replace('.', '/')}.py", module.text()
    for folder, title in packages.items():
        yield f"{folder}/__init__.py", heading("spec/products.csv", f"The products under {title}.")


def _index(spec: Spec) -> str:
    entries = []
    for each in spec.products:
        without = f", without={each.former['without']!r}" if each.former else ""
        entries.append(f"{each.name!r}: Entry({each.header!r}, {each.module!r}{without})")
    return f"""{heading("spec/products.csv", "Every product, and the module that holds it.")}
from typing import NamedTuple
class Entry(NamedTuple):
    header: tuple[str, str, str, str]
    module: str
    without: str | None = None
    \"""For a former layout: the key of `Attributes` that today's has, under the same header.\"""
PRODUCTS = {{{", ".join(entries)}}}

WITHDRAWN = {spec.withdrawn!r}
"""


def _imports(composer: Composer) -> str:
    """Everything that a module might use."""
    handwritten: list[Rule | ValueType] = [*composer.rules.values(), *composer.value_types.values()]
    rules = "".join(f"from {each.module} import {each.name}\n" for each in handwritten)
    packages = composer.vocabulary.packages.values()
    codes = [*enums(composer.vocabulary), "cfi", "lists", "lookups", *filter(None, packages)]
    return f"""from datetime import date
from decimal import Decimal
from attrs import evolve, frozen
from upi_gen.codes import {", ".join(codes)}
from upi_gen.problems import Problem, Rejection
from upi_gen.wire.product import DerivedField, Header, Parent, Product
from upi_gen.wire.product import ProductRecord, ProductRequest
from upi_gen.products import {", ".join(map(parts_module, packages))}
from upi_gen.reference import Reference
from upi_gen.wire.kinds import Fixed
from upi_gen.wire.layout import Check, Choice, Field, Part, Step, Tree
{rules}"""


class _Module:
    def __init__(self, composer: Composer, product: Product, parent: Parent | None) -> None:
        self.composer = composer
        self.product = product
        self.parent = parent
        self.part = product.part
        self.layouts = Layouts(composer.vocabulary, product.module)
        self.derivation = Derivation(composer, self.part)
        outputs = {output.path: output for output in self.derivation.outputs()}
        for field in _IN_EVERY_RECORD:
            if field not in outputs:
                product.row.fail("includes", f"nothing derives its {field}")
        self.version = outputs.pop(_VERSION)
        self.derived = list(outputs.values())

    def text(self) -> str:
        title = self.product.name.replace(".", " : ")
        blocks = self.part.blocks
        sections = [
            heading(f"the rows for {self.product.name} in spec/", f"{title}."),
            _imports(self.composer),
            self._parent_import(),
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
            render_parent(self.part, self.parent) if self.parent else "",
            *(
                f"_{constant(field.attribute)} = {self.layouts.of(block)}\n"
                for field, block in blocks
            ),
            self._product(),
        ]
        return "".join(sections)

    def _parent_import(self) -> str:
        if self.parent is None:
            return ""
        package, _, module = self.parent.product.module.rpartition(".")
        return f"from upi_gen.products.{package} import {module} as {MODULE}\n"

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
        return _python_type(field.type) if field.type else "str"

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
            if any("." in attribute for attribute in step.on):
                lines += _step_into_block(part, step, values)
                continue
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
        """A template's version is a number, unless it has a letter in it or its type is text."""
        texts = sorted(self.version.value.possible or ())
        numeric = not any(
            row["type"] and row.one_of("type", ["text"], "type") for row in self.version.rows
        )
        return [int(text) if numeric and text.isdigit() else text for text in texts]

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
        more = ""
        if former := self.product.former:
            more += f", retired=lists.RETIRED_{constant(former['retired'])}"
        if self.parent:
            cited = ", ".join(repr(self.parent.row[each]) for each in ("evidence", "source"))
            more += f", parent=Parent({self.parent.product.name!r}, parent, {cited})"
        return (
            f"PRODUCT = Product(name={self.product.name!r}, header=Header{self.product.header!r},"
            f" layout={self.layouts.of(self.part)}, record=Record, derived=Derived,"
            f" derived_fields={sequence(fields)}, versions={tuple(self._versions())!r},"
            f" normalize=normalize, derive=derive{more})\n"
        )


def _python_type(kind: CodeList | Scalar) -> str:
    if isinstance(kind, CodeList):
        return kind.enum or "str"
    return f"tuple[{_python_type(kind.item)}, ...]" if kind.item else _PYTHON_TYPES[kind.kind]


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
