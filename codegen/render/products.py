"""`upi_gen/products/`: a module for each product and block, what they share, and their index."""

from collections.abc import Iterator

from codegen.composition import Composer
from codegen.derivation import VERSION, Derivation, Output
from codegen.expressions import ALWAYS
from codegen.model import Parent, Part, Product, Spec
from codegen.naming import constant
from codegen.render import body, heading, sequence
from codegen.render.classes import Classes
from codegen.render.imports import Imports
from codegen.render.layouts import Layouts
from codegen.render.lists import render_lists
from codegen.render.normalizing import render_normalize
from codegen.render.parents import block_parents, render_block_parent, render_parent
from codegen.render.sharing import Sharing

_IN_EVERY_RECORD = (VERSION, "ClassificationType", "ShortName")


def render_products(composer: Composer, spec: Spec) -> Iterator[tuple[str, str]]:
    yield "__init__.py", _index(spec)
    yield "lists.py", render_lists(spec.vocabulary)
    titles = {}
    for module, text in _Modules(composer, spec).all():
        *folders, _ = path = module.split(".")
        yield f"{'/'.join(path)}.py", text
        titles["/".join(folders)] = "The asset class blocks of cross-asset products."
    for product in spec.products:
        *folders, _ = product.module.split(".")
        names = [product.header[3], *product.header[:2]][-len(folders) :]
        for depth in range(1, len(folders) + 1):
            titles["/".join(folders[:depth])] = f"The products under {' : '.join(names[:depth])}."
    for folder in filter(None, titles):
        yield f"{folder}/__init__.py", heading("spec/products.csv", titles[folder])


def _index(spec: Spec) -> str:
    modules = {each.name: each.module for each in spec.products}
    without = {each.name: each.former["without"] for each in spec.products if each.former}
    return f"""{heading("spec/products.csv", "Every product, and the module that holds it.")}
from typing import NamedTuple
class Entry(NamedTuple):
    header: tuple[str, str, str, str]
    module: str
    without: str | None = None
    \"""For a former layout: the key of `Attributes` that today's has, under the same header.\"""
_MODULES = {modules!r}
_WITHOUT = {without!r}
def _header(name: str) -> tuple[str, str, str, str]:
    asset_class, instrument_type, use_case, level, *_ = f"{{name}}.UPI".split(".")
    return asset_class, instrument_type, use_case, level
PRODUCTS = {{
    name: Entry(_header(name), module, _WITHOUT.get(name)) for name, module in _MODULES.items()
}}

WITHDRAWN = {spec.withdrawn!r}
"""


class _Modules:
    def __init__(self, composer: Composer, spec: Spec) -> None:
        self.composer = composer
        self.spec = spec
        self.sharing = Sharing(spec)
        self.layouts = Layouts(spec.vocabulary, self.sharing)
        self.classes = Classes(composer)
        self.imports = Imports(composer, spec, self.sharing)
        self.block_parents = block_parents(spec)

    def all(self) -> Iterator[tuple[str, str]]:
        for module, shared in self.sharing.modules.items():
            text = "\n".join(map(self.layouts.definition, shared))
            top = heading("spec/", "The layouts and rules that products share.")
            yield module, top + self.imports.of(text, module) + text
        for block, module in self.sharing.blocks.items():
            text = self._block(block)
            top = heading(f"the rows for {block.name} in spec/", f"{block.description}.")
            yield module, top + self.imports.of(text, module) + text
        for product in self.spec.products:
            parent = self.spec.parents.get(product.name)
            text = self._product(product, parent)
            top = heading(f"the rows for {product.name} in spec/", f"{_title(product)}.")
            imports = self.imports.of(text, product.module, parent.product.module if parent else "")
            yield product.module, top + imports + text

    def _block(self, block: Part) -> str:
        parent = self.block_parents.get(block)
        sections = [
            self.classes.of(block, block.cls, f"{block.description}."),
            render_normalize(block) if block.steps else "",
            render_block_parent(block, *parent) if parent else "",
            f"LAYOUT = {self.layouts.of(block)}\n",
        ]
        return "".join(sections)

    def _product(self, product: Product, parent: Parent | None) -> str:
        part = product.part
        derivation = Derivation(self.composer, part)
        outputs = {output.path: output for output in derivation.outputs()}
        for field in _IN_EVERY_RECORD:
            if field not in outputs:
                product.row.fail("includes", f"nothing derives its {field}")
        version = outputs.pop(VERSION)
        derived = list(outputs.values())
        summary = f"{_title(product)}, as a caller states it."
        sections = [
            *(f"{block.cls} = {block.name}.{block.cls}\n" for _, block in part.blocks),
            self.classes.of(part, 'Request(ProductRequest["Record"])', summary),
            _record_classes(derived),
            render_normalize(part),
            _derive(derivation.lines, version, derived),
            render_parent(part, parent) if parent else "",
            _definition(product, parent, self.layouts.of(part), version, derived),
        ]
        return "".join(sections)


def _title(product: Product) -> str:
    return product.name.replace(".", " : ")


def _record_classes(derived: list[Output]) -> str:
    return f'''@frozen(kw_only=True)
class Derived:
    """What the DSB works out from the attributes."""

{body(f"{each.attribute}: {each.value.annotation}" for each in derived)}
class Record(ProductRecord[Request, Derived]):
    __slots__ = ()
'''


def _derive(steps: list[str], version: Output, derived: list[Output]) -> str:
    arguments = ", ".join(f"{each.attribute}={each.value.code}" for each in derived)
    notices, statements = _notices(derived)
    lines = [*steps, f"derived = Derived({arguments})", *statements]
    lines.append(f"return Record({version.value.code}, attributes, derived), {notices}")
    returns = "tuple[Record, tuple[Problem, ...]]"
    return f"def derive(attributes: Request, reference: Reference) -> {returns}:\n{body(lines)}"


def _definition(
    product: Product, parent: Parent | None, layout: str, version: Output, derived: list[Output]
) -> str:
    fields = [
        f"DerivedField({each.attribute!r}, {each.path!r}, {each.evidence!r}, {each.source!r}"
        f"{', optional=True' * each.value.optional}"
        f"{', sometimes_inferred=True' * each.sometimes_inferred}"
        f"{', cls=int' * bool(each.value.numbers)})"
        for each in derived
    ]
    texts = sorted(version.value.possible or ())
    versions = tuple(int(text) if text in version.value.numbers else text for text in texts)
    more = ""
    if former := product.former:
        more += f", retired=lists.RETIRED_{constant(former['retired'])}"
    if parent:
        cited = ", ".join(repr(parent.row[each]) for each in ("evidence", "source"))
        more += f", parent=Parent({parent.product.name!r}, parent, {cited})"
    return (
        f"PRODUCT = Product(name={product.name!r}, header=Header{product.header!r},"
        f" layout={layout}, record=Record, derived=Derived,"
        f" derived_fields={sequence(fields)}, versions={versions!r},"
        f" normalize=normalize, derive=derive{more})\n"
    )


def _notices(derived: list[Output]) -> tuple[str, list[str]]:
    """An expression for the notices of inferred fields, and the statements that it needs first."""
    by_condition: dict[str, list[str]] = {}
    for output in derived:
        conditions = dict.fromkeys(output.value.inferred)
        if conditions:
            terms = [f"({each})" if " and " in each else each for each in conditions]
            condition = ALWAYS if ALWAYS in conditions else " or ".join(terms)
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
