"""Composing products from parts, and checking that the rows fit together."""

import re
from collections.abc import Collection
from pathlib import Path

from attrs import evolve

from codegen.fitting import check_default, check_fields
from codegen.handwritten import read_rules, read_value_types
from codegen.model import Call, Field, Parent, Part, Product, Spec
from codegen.naming import constant, identifier, prose, snake
from codegen.owners import Owners, parent_name
from codegen.tables import Row, keyed, read_table
from codegen.vocabulary import CodeList, Scalar, Vocabulary, read_vocabulary

_KINDS = ("group", "value", "choice", "tree", "block")
_PRESENCE = ("", "optional", "implied", "at least one", "or blank", "one of")
_EACH = "[]"
"""After the first attribute that a check is `on`: it is a list, and each item is checked."""


class Composer:
    """Reads a checkout's tables, and composes each part once."""

    def __init__(self, root: Path) -> None:
        self.folder = root / "spec"
        self.vocabulary: Vocabulary = read_vocabulary(self.folder)
        self.rules = read_rules(root / "upi_gen")
        self.value_types = read_value_types(root / "upi_gen")
        self.owners = Owners(self.folder, self.vocabulary)
        self.part_rows = self.owners.parts
        self.part_types = {name for name, row in self.part_rows.items() if row["kind"] != "group"}
        self.kinds: dict[str, CodeList | Scalar] = self.vocabulary.lists | self.vocabulary.scalars
        self.types = {*self.kinds, *self.part_types}
        self.product_rows = self.owners.products
        self.former_rows = keyed(
            self._table("former-layouts", "product without retired"), "product"
        )
        self.package = ""
        self.parts: dict[tuple[str, str, str], Part] = {}
        self.leaf_rows: dict[tuple[str, ...], Row] = {}
        self.underway: list[str] = []

    def compose(self) -> Spec:
        for name, row in self.part_rows.items():
            row.one_of("kind", _KINDS, "kind")
            prose(row, "description")
            if identifier(row, "part") in self.vocabulary.lists or name in self.vocabulary.scalars:
                row.fail("part", "a code list or a type has this name")
        for row in self.product_rows.values():
            row.one_of("level", self.vocabulary.packages, "level")
        products = [
            self._product(row)
            for level in self.vocabulary.packages
            for row in self.product_rows.values()
            if row["level"] == level
        ]
        self._check_headers(products)
        modules: dict[str, Product] = {}
        for product in products:
            if (twin := modules.setdefault(product.module, product)) is not product:
                product.row.fail("product", f"it would share a module with {twin.name}")
        withdrawn = keyed(self._table("withdrawn", "product successor source"), "product")
        successors = {
            name: row.one_of("successor", self.product_rows, "product")
            for name, row in withdrawn.items()
        }
        shared = [part for part in dict.fromkeys(self.parts.values()) if part.kind != "block"]
        return Spec(self.vocabulary, products, shared, successors, self._parents(products))

    def call(self, row: Row, part: Part, derived: Collection[str] = ()) -> Call:
        """The call that a row makes, with attributes of `part` or values `derived` from them."""
        rule = row.find("rule", self.rules, "rule")
        on = tuple(row.names("on"))
        if each := bool(on) and on[0].endswith(_EACH):
            on = (on[0].removesuffix(_EACH), *on[1:])
            listed = part.reach(row, "on", on[0])[-1][0].type
            is_check = row.file.endswith("/checks.csv")
            if not (is_check and isinstance(listed, Scalar) and listed.item):
                row.fail("on", f"{_EACH} is for a check on a list")
        for attribute in on:
            if attribute not in derived:
                part.reach(row, "on", attribute)
        constants = row.phrases("using") if "using" in row.cells else []
        using = tuple(self._constant(row, name) for name in constants)
        if len(on) + len(using) != len(rule.parameters):
            row.fail(
                "on", f"between `on` and `using`, {rule.name} takes {', '.join(rule.parameters)}"
            )
        return Call(row, rule, on, using, each)

    def _table(self, name: str, columns: str) -> list[Row]:
        return read_table(self.folder, f"{name}.csv", columns)

    def _constant(self, row: Row, name: str) -> str:
        if not name[0].islower():
            return repr(name)
        words = self.vocabulary
        modules = dict.fromkeys(words.lists, "lists") | dict.fromkeys(words.criteria, "lookups")
        modules |= {each: lookup.module for each, lookup in words.lookups.items()}
        return f"{row.find('using', modules, 'table', name)}.{constant(name)}"

    def _product(self, row: Row) -> Product:
        name = prose(row, "product")
        self.package = self.vocabulary.packages[row["level"]]
        former = self.former_rows.get(name)
        words, rest = name.split(".")[:3], name.split(".")[3:]
        level = [row["level"]] if self.package else []
        layout = rest[len(level) :]
        if len(words) != 3 or rest[: len(level)] != level or len(layout) != bool(former):
            form = ["AssetClass.InstrumentType.UseCase", *level, *["Layout"] * bool(former)]
            row.fail("product", f"a product is named {'.'.join(form)}")
        path = [*filter(None, [self.package]), *words[:2], " ".join([words[2], *layout])]
        module = ".".join(identifier(row, "product", snake(word) or word) for word in path)
        part = self._compose(name, row, "product", "Request", "")
        header = (*words, row["level"])
        return Product(row, name, header, module, evolve(part, header=header), former)

    def _check_headers(self, products: list[Product]) -> None:
        """A former layout is told from today's by a key that today's cannot do without."""
        current = {product.header: product for product in products if not product.former}
        for row in self.former_rows.values():
            row.one_of("retired", self.vocabulary.retirements, "retirement")
            former = row.find("product", {each.name: each for each in products}, "product")
            if former.header not in current:
                row.fail("product", "no product of today has its header")
            keys = _first_keys(current[former.header].part) - _first_keys(former.part)
            row.one_of("without", keys, "key that only today's layout has")

    def _parents(self, products: list[Product]) -> dict[str, Parent]:
        """A product's parent has its name at the first level. A former layout has none."""
        by_name = {product.name: product for product in products}
        parents = {}
        for product in products:
            package = self.vocabulary.packages[product.header[3]]
            rows = self.owners.level_rows("parents", self.owners.of(product.name, package), package)
            if rows and not product.former:
                above = product.row.find("product", by_name, "parent", parent_name(product.name))
                parents[product.name] = Parent(rows[-1], above)
        return parents

    def _part(self, name: str, prefix: str) -> Part:
        """A part that a later level leaves as it was is shared with that level."""
        key = name, prefix, self.package
        if key not in self.parts:
            row = self.part_rows[name]
            if name in self.underway:
                row.fail("part", f"it holds itself: {' > '.join([*self.underway, name])}")
            self.underway.append(name)
            cls = "" if row["kind"] == "choice" else identifier(row, "class")
            part = self._compose(name, row, row["kind"], cls, prefix)
            if first := self.parts.get((name, prefix, "")):
                renamed = evolve(part, name=f"{self.package}_{part.name}")
                part = first if first.content == part.content else renamed
            self.parts[key] = part
            self.underway.pop()
        return self.parts[key]

    def _compose(self, name: str, row: Row, kind: str, cls: str, prefix: str) -> Part:
        package = self.package
        owners = self.owners.of(name, package)
        own = self.owners.fields(self.owners.of(name, package, fields=True), package)
        rows = list(own.rows)
        defaults = self._defaults(owners, rows)
        titles = dict.fromkeys(title for each in rows for title in each.phrases("branch"))
        if titles and kind not in ("value", "choice"):
            first = next(each for each in rows if each["branch"])
            first.fail("branch", f"only a value or a choice has branches, and {name} is a {kind}")
        branches = {
            title: tuple(
                self._field(each, prefix, own.rows[each], defaults.get(each["attribute"]))
                for each in rows
                if title in (each.phrases("branch") or [title])
            )
            for title in titles or [""]
        }
        for fields in branches.values():
            check_fields(name, row, kind, fields, self.value_types)
        prefixed = snake(f"{re.sub('(?<=[a-z])(?=[A-Z])', '_', prefix)} {name}") if prefix else name
        bare = Part(prefixed, kind, cls, row.cells.get("description", ""), branches)
        checks, steps, mappings = (
            tuple(self.call(each, bare) for each in self.owners.rules(table, owners, package, own))
            for table in ("checks", "normalizations", "parent-mappings")
        )
        for check in checks:
            bare.reach(check.row, "at", check.row.required("at"))
        derived = self.owners.derivations(owners, package)
        if kind not in ("product", "block"):
            for each in [call.row for call in steps + mappings] + list(derived):
                each.fail(
                    "owner", f"only products and blocks normalize or derive, and {name} is a {kind}"
                )
        leaves = self._leaves(snake(cls), bare) if kind == "tree" else ()
        return evolve(
            bare,
            checks=checks,
            steps=steps,
            derivations=derived,
            leaves=leaves,
            mappings=mappings,
        )

    def _defaults(self, owners: list[str], fields: list[Row]) -> dict[str, Row]:
        attributes = {row["attribute"] for row in fields}
        return {
            row.one_of("attribute", attributes, f"attribute of {owners[-1]}"): row
            for row in self.owners.level_rows("defaults", owners, self.package)
        }

    def _field(self, row: Row, prefix: str, as_recorded: bool, default: Row | None) -> Field:
        request = row["request"].replace("*", prefix)
        record = request if row["record"] == "same" else row["record"].replace("*", prefix)
        request = record if as_recorded else request
        presence = row.one_of("presence", _PRESENCE, "presence") or "required"
        attribute = row["attribute"] and identifier(row, "attribute")
        if row["retired"]:
            row.one_of("retired", self.vocabulary.retirements, "retirement")
            row.required("fixed")
        if row["type"] in self.part_types:
            part = self._part(row["type"], row["prefix"].replace("*", prefix))
            return Field(row, attribute, part, request, record, presence)
        if row["type"] or not row["fixed"]:
            row.one_of("type", self.types, "code list, type or part")
        kind = self.kinds.get(row["type"])
        if row["fixed"] and isinstance(kind, CodeList):
            row.one_of("fixed", kind.rows, f"value of {kind.name}")
        if isinstance(kind, Scalar) and kind.kind == "boolean":
            row.one_of("fixed", ("true", "false"), "boolean", row["fixed"].lower())
        if not attribute and not row["fixed"]:
            row.fail("attribute", "a field needs an attribute, or a fixed value")
        if attribute and request:
            row.one_of(
                "request", self.vocabulary.glossary, "field of glossary.csv", request.split("/")[-1]
            )
        if default:
            check_default(default, kind)
            presence = "defaulted"
        return Field(row, attribute, kind, request or None, record or None, presence, default)

    def _leaves(self, name: str, tree: Part) -> tuple[tuple[str, ...], ...]:
        levels = [field.attribute for field in tree.fields]
        leaves: list[tuple[str, ...]] = []
        for row in self._table(f"trees/{name}", " ".join(levels)):
            depth = max(index for index, level in enumerate(levels, 1) if row[level])
            leaf = tuple(row.required(level) for level in levels[:depth])
            if any(leaf[: len(other)] == other[: len(leaf)] for other in leaves):
                row.fail(levels[depth - 1], "an earlier row is this place, or is above or below it")
            leaves.append(leaf)
            self.leaf_rows[leaf] = row
        return tuple(leaves)


def _first_keys(part: Part) -> set[str]:
    return {field.request.partition("/")[0] for field in part.fields if field.request}
