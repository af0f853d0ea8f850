"""The imports of a module in `upi_gen/products/`."""

import re

from codegen.composition import Composer
from codegen.handwritten import Rule, ValueType
from codegen.model import Spec
from codegen.naming import constant
from codegen.render.codes import enums, tree_module
from codegen.render.parents import MODULE
from codegen.render.sharing import Sharing

_PRODUCTS = "upi_gen.products"
_FIXED = {
    "datetime": "date",
    "decimal": "Decimal",
    "attrs": "evolve frozen",
    "upi_gen.codes": "cfi lookups",
    "upi_gen.problems": "Problem Rejection",
    _PRODUCTS: "lists",
    "upi_gen.reference": "Reference",
    "upi_gen.wire.kinds": "Fixed",
    "upi_gen.wire.layout": "Check Choice Field Part Step Tree",
    "upi_gen.wire.product": "DerivedField Header Parent Product ProductRecord ProductRequest",
}


class Imports:
    def __init__(self, composer: Composer, spec: Spec, sharing: Sharing) -> None:
        words = spec.vocabulary
        handwritten: list[Rule | ValueType] = [
            *composer.rules.values(),
            *composer.value_types.values(),
        ]
        trees = (tree_module(part) for part in spec.parts if part.leaves)
        self.modules = {name: module for module, names in _FIXED.items() for name in names.split()}
        """Where each name comes from."""
        self.modules |= {each.name: each.module for each in handwritten}
        for name in (*enums(words), *filter(None, words.packages.values()), *trees):
            self.modules[name] = "upi_gen.codes"
        for shared, module in sharing.homes.items():
            self.modules[constant(shared.name)] = f"{_PRODUCTS}.{module}"
        for block, module in sharing.blocks.items():
            self.modules[block.name] = f"{_PRODUCTS}.{module.rpartition('.')[0]}"

    def of(self, code: str, module: str, parent: str = "") -> str:
        """An import for each word of the code that we know, even one that is only in a string."""
        names = sorted(self.modules.keys() & set(re.findall(r"(?<![.\w])\w+", code)))
        lines = [
            f"from {self.modules[name]} import {name}\n"
            for name in names
            if self.modules[name] != f"{_PRODUCTS}.{module}"
        ]
        if parent:
            package, _, name = parent.rpartition(".")
            lines.append(f"from {_PRODUCTS}.{package} import {name} as {MODULE}\n")
        return "".join(lines) + "\n"
