"""Composing products from parts, and checking that the rows fit together."""

import re
from pathlib import Path

from codegen.handwritten import read_rules, read_value_types
from codegen.model import Call, Field, Part, Product, Spec
from codegen.naming import constant, identifier, prose, snake
from codegen.tables import Row, grouped, keyed, read_table
from codegen.vocabulary import CodeList, Scalar, Vocabulary, check_citation, read_vocabulary

_OWNED = {
    "fields": "owner branch attribute request record type fixed presence needs prefix retired",
    "checks": "owner rule on at using evidence source",
    "normalizations": "owner rule on using evidence source",
    "derivations": "owner field when is template rule on using type evidence source",
}
_KINDS = ("group", "value", "choice", "tree", "block")
_PRESENCE = ("", "optional", "implied", "at least one")
_ITSELF = "itself"
"""Among a row's `includes`, the place of the owner's own fields. They come last without it."""


class Composer:
    """Reads a checkout's tables, and composes each part once."""

    def __init__(self, root: Path) -> None:
        self.folder = root / "spec"
        self.vocabulary: Vocabulary = read_vocabulary(self.folder)
        self.rules = read_rules(root / "upi_gen")
        self.value_types = read_value_types(root / "upi_gen")
        self.part_rows = keyed(self._table("parts", "part kind class includes description"), "part")
        self.product_rows = keyed(self._table("products", "product level includes"), "product")
        self.owned = {name: self._owned(name, columns) for name, columns in _OWNED.items()}
        self.parts: dict[tuple[str, str], Part] = {}
        self.leaf_rows: dict[tuple[str, ...], Row] = {}
        self.underway: list[str] = []

    def compose(self) -> Spec:
        for name, row in self.part_rows.items():
            row.one_of("kind", _KINDS, "kind")
            prose(row, "description")
            if identifier(row, "part") in self.vocabulary.lists or name in self.vocabulary.scalars:
                row.fail("part", "a code list or a type has this name")
        products = [self._product(row) for row in self.product_rows.values()]
        modules: dict[str, Product] = {}
        for product in products:
            if (twin := modules.setdefault(product.module, product)) is not product:
                product.row.fail("product", f"it would share a module with {twin.name}")
        withdrawn = keyed(self._table("withdrawn", "product successor source"), "product")
        successors = {
            name: row.one_of("successor", self.product_rows, "product")
            for name, row in withdrawn.items()
        }
        shared = [part for part in self.parts.values() if part.kind != "block"]
        return Spec(self.vocabulary, products, shared, successors)

    def call(self, row: Row, part: Part) -> Call:
        """The call that a row makes, with attributes of `part`."""
        rule = row.find("rule", self.rules, "rule")
        on = tuple(row.names("on"))
        for attribute in on:
            part.reach(row, "on", attribute)
        using = tuple(self._constant(row, name) for name in row.phrases("using"))
        if len(on) + len(using) != len(rule.parameters):
            row.fail(
                "on", f"between `on` and `using`, {rule.name} takes {', '.join(rule.parameters)}"
            )
        return Call(row, rule, on, using)

    def _table(self, name: str, columns: str) -> list[Row]:
        return read_table(self.folder, f"{name}.csv", columns)

    def _owned(self, name: str, columns: str) -> dict[str, list[Row]]:
        rows = self._table(name, columns)
        owners = self.part_rows | self.product_rows
        for row in rows:
            row.one_of("owner", owners, "part or product")
            if "source" in row.cells:
                check_citation(row, self.vocabulary.sources)
        return grouped(rows, "owner")

    def _constant(self, row: Row, name: str) -> str:
        if not name[0].islower():
            return repr(name)
        words = self.vocabulary
        modules = dict.fromkeys(words.lists, "lists") | dict.fromkeys(words.criteria, "lookups")
        modules |= {each: lookup.module for each, lookup in words.lookups.items()}
        return f"{row.find('using', modules, 'table', name)}.{constant(name)}"

    def _product(self, row: Row) -> Product:
        name = prose(row, "product")
        words = name.split(".")
        if len(words) != 3:
            row.fail("product", "a product is named AssetClass.InstrumentType.UseCase")
        module = ".".join(identifier(row, "product", snake(word) or word) for word in words)
        part = self._compose(name, row, "product", "Request", "")
        return Product(row, name, (*words, row.required("level")), module, part)

    def _part(self, name: str, prefix: str) -> Part:
        if (name, prefix) not in self.parts:
            row = self.part_rows[name]
            if name in self.underway:
                row.fail("part", f"it holds itself: {' > '.join([*self.underway, name])}")
            self.underway.append(name)
            cls = "" if row["kind"] == "choice" else identifier(row, "class")
            self.parts[name, prefix] = self._compose(name, row, row["kind"], cls, prefix)
            self.underway.pop()
        return self.parts[name, prefix]

    def _owners(
        self, name: str, row: Row, *, fields: bool, above: tuple[str, ...] = ()
    ) -> list[str]:
        """A part's groups, each after its own groups, and the part itself."""
        owners = []
        groups = {each: row for each, row in self.part_rows.items() if row["kind"] == "group"}
        for each in row.names("includes"):
            if each in (*above, name):
                row.fail("includes", f"{each} includes itself")
            if each != _ITSELF:
                group = row.find("includes", groups, "group", each)
                owners += self._owners(each, group, fields=fields, above=(*above, name))
            elif fields:
                owners.append(name)
        return list(dict.fromkeys([*owners, name]))

    def _rows(self, table: str, owners: list[str]) -> list[Row]:
        return [row for owner in owners for row in self.owned[table].get(owner, ())]

    def _compose(self, name: str, row: Row, kind: str, cls: str, prefix: str) -> Part:
        rows = self._rows("fields", self._owners(name, row, fields=True))
        titles = dict.fromkeys(title for each in rows for title in each.phrases("branch"))
        if titles and kind not in ("value", "choice"):
            first = next(each for each in rows if each["branch"])
            first.fail("branch", f"only a value or a choice has branches, and {name} is a {kind}")
        branches = {
            title: tuple(
                self._field(each, prefix)
                for each in rows
                if title in (each.phrases("branch") or [title])
            )
            for title in titles or [""]
        }
        for fields in branches.values():
            self._check_fields(name, row, kind, cls, fields)
        prefixed = snake(f"{re.sub('(?<=[a-z])(?=[A-Z])', '_', prefix)} {name}") if prefix else name
        bare = Part(prefixed, kind, cls, row.cells.get("description", ""), branches)
        owners = self._owners(name, row, fields=False)
        checks = tuple(self.call(each, bare) for each in self._rows("checks", owners))
        for check in checks:
            bare.reach(check.row, "at", check.row.required("at"))
        steps = tuple(self.call(each, bare) for each in self._rows("normalizations", owners))
        derivations: dict[str, list[Row]] = {}
        for owner in owners:
            derivations |= grouped(self._rows("derivations", [owner]), "field")
        derived = tuple(each for own in derivations.values() for each in own)
        if kind not in ("product", "block"):
            for each in [step.row for step in steps] + list(derived):
                each.fail(
                    "owner", f"only products and blocks normalize or derive, and {name} is a {kind}"
                )
        leaves = self._leaves(name, bare) if kind == "tree" else ()
        return Part(prefixed, kind, cls, bare.description, branches, checks, steps, derived, leaves)

    def _field(self, row: Row, prefix: str) -> Field:
        request = row["request"].replace("*", prefix)
        record = request if row["record"] == "same" else row["record"].replace("*", prefix)
        presence = row.one_of("presence", _PRESENCE, "presence") or "required"
        attribute = row["attribute"] and identifier(row, "attribute")
        if row["retired"]:
            row.one_of("retired", self.vocabulary.retirements, "retirement")
            row.required("fixed")
        parts = {name: each for name, each in self.part_rows.items() if each["kind"] != "group"}
        if row["type"] in parts:
            part = self._part(row["type"], row["prefix"].replace("*", prefix))
            return Field(row, attribute, part, request, record, presence)
        kinds: dict[str, CodeList | Scalar] = {**self.vocabulary.lists, **self.vocabulary.scalars}
        if row["type"] or not row["fixed"]:
            row.one_of("type", {*kinds, *parts}, "code list, type or part")
        kind = kinds.get(row["type"])
        if row["fixed"] and isinstance(kind, CodeList):
            row.one_of("fixed", kind.rows, f"value of {kind.name}")
        if not attribute and not row["fixed"]:
            row.fail("attribute", "a field needs an attribute, or a fixed value")
        if attribute and request:
            row.one_of(
                "request", self.vocabulary.glossary, "field of glossary.csv", request.split("/")[-1]
            )
        return Field(row, attribute, kind, request or None, record or None, presence)

    def _check_fields(
        self, name: str, row: Row, kind: str, cls: str, fields: tuple[Field, ...]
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
            known = row.find("class", self.value_types, "class of upi_gen/values.py").annotations
            for each in attributes.values():
                each.one_of("attribute", known, f"attribute of {cls}")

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


def _paths(field: Field, side: int) -> set[str]:
    """The paths of the values that a field writes into a request (0) or a record (1)."""
    path = (field.request, field.record)[side]
    if not isinstance(field.type, Part):
        return {path} if path else set()
    inner = {each for below in field.type.fields for each in _paths(below, side)}
    return {each if each.startswith("/") or not path else f"{path}/{each}" for each in inner}
