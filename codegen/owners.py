"""Which rows a part or a product has at each level.

The tables at the top of `spec/` hold at every level. A later level has a folder with tables of the
same names, whose rows add to an owner, or take the place of its rows, at that level only.
"""

from collections.abc import Collection
from functools import cache
from pathlib import Path

from attrs import evolve

from codegen.naming import snake
from codegen.tables import Row, grouped, keyed, read_table
from codegen.vocabulary import Vocabulary, check_citation

_PART_COLUMNS = "part kind class includes description"
_EVERYWHERE = {
    "fields": "owner branch attribute request record type fixed presence needs prefix retired",
    "checks": "owner rule on at using evidence source",
    "normalizations": "owner rule on using evidence source",
    "derivations": "owner field when is template rule on using type evidence source",
}
_AT_A_LATER_LEVEL = {
    "defaults": "owner attribute default source",
    "parents": "owner evidence source",
    "parent-mappings": "owner attribute rule on at using evidence source",
}
_ITSELF = "itself"
"""Among a row's `includes`, the place of the owner's own fields. They come last without it."""
_PARENT = "parent"
"""Among a product's `includes`, all that the product of its name has at the first level."""

Owned = dict[str, dict[str, list[Row]]]
"""Rows by table, and then by owner."""


class Owners:
    def __init__(self, spec: Path, words: Vocabulary) -> None:
        self.spec = spec
        self.words = words
        self.products = keyed(read_table(spec, "products.csv", "product level includes"), "product")
        self.parts = keyed(read_table(spec, "parts.csv", _PART_COLUMNS), "part")
        packages = list(filter(None, words.packages.values()))
        self.level_parts: dict[str, dict[str, Row]] = {"": {}}
        self.level_parts |= {
            package: keyed(self._table(package, "parts", _PART_COLUMNS), "part")
            for package in packages
        }
        for name, row in (item for own in self.level_parts.values() for item in own.items()):
            if (first := self.parts.setdefault(name, row)) is not row and (
                {first["kind"], row["kind"]} != {"group"}
            ):
                row.fail("part", f"{first.file} has this part, and only a group can be added to")
        self.groups = {name: row for name, row in self.parts.items() if row["kind"] == "group"}
        self.base = self._owned("", _EVERYWHERE)
        self.levels: dict[str, Owned] = {"": {}}
        self.levels |= {
            package: self._owned(package, _EVERYWHERE | _AT_A_LATER_LEVEL) for package in packages
        }

    def _table(self, package: str, name: str, columns: str) -> list[Row]:
        if package and not (self.spec / package / f"{name}.csv").exists():
            return []
        return read_table(self.spec, f"{package}/{name}.csv".lstrip("/"), columns)

    def _owned(self, package: str, tables: dict[str, str]) -> Owned:
        known = self.parts | self.products
        owned = {}
        for name, columns in tables.items():
            rows = self._table(package, name, columns)
            for row in rows:
                row.one_of("owner", known, "part or product")
                if "source" in row.cells:
                    check_citation(row, self.words.sources)
            owned[name] = grouped(rows, "owner")
        return owned

    def of(self, name: str, package: str, *, fields: bool = False) -> list[str]:
        """A part's groups, each after its own groups, and the part itself."""
        return self._spread(name, package, fields, ())

    def _spread(self, name: str, package: str, fields: bool, above: tuple[str, ...]) -> list[str]:
        own = self.parts.get(name) or self.products[name]
        owners = []
        for row in dict.fromkeys([own, self.level_parts[package].get(name, own)]):
            for each in row.names("includes"):
                if each == _ITSELF:
                    owners += [name] * fields
                    continue
                if each == _PARENT and package and name in self.products:
                    each = row.one_of("includes", self.products, "product", parent_name(name))
                else:
                    row.one_of("includes", self.groups, "group", each)
                if each in (*above, name):
                    row.fail("includes", f"{each} includes itself")
                owners += self._spread(each, package, fields, (*above, name))
        return list(dict.fromkeys([*owners, name]))

    def level_rows(self, table: str, owners: list[str], package: str) -> list[Row]:
        return _rows(self.levels[package], table, owners)

    def fields(self, owners: list[str], package: str) -> "Fields":
        """A level's row replaces that of the same attribute. With no type, it removes it."""
        fields = Fields()
        last = {row["attribute"]: row for row in self.level_rows("fields", owners, package)}
        for owner in owners:
            inherited = _rows(self.base, "fields", [owner])
            for row in inherited + self.level_rows("fields", [owner], package):
                winner = last.get(row["attribute"], row) if row["attribute"] else row
                if winner["owner"] == owner and row not in inherited:
                    winner = row
                if winner is not row and winner["type"] != row["type"]:
                    fields.retyped.add(row["attribute"])
                if winner in inherited or winner["type"] or winner["fixed"]:
                    fields.add(winner, self.words.unnamed[package])
                else:
                    fields.removed.add(row["attribute"])
        return fields

    def rules(self, table: str, owners: list[str], package: str, fields: "Fields") -> list[Row]:
        """A level's row replaces its owner's that is `on` the same. With no rule, it removes it."""
        rows = []
        for owner in owners:
            own = self.level_rows(table, [owner], package)
            rows += [
                row
                for row in _rows(self.base, table, [owner])
                if not _is_on(row, fields.retyped) and all(row["on"] != each["on"] for each in own)
            ]
            rows += [row for row in own if row["rule"]]
        return [row for row in rows if not _is_on(row, fields.removed)]

    def derivations(self, owners: list[str], package: str) -> tuple[Row, ...]:
        """For each field, the rows of the last owner that has any, a level's before all others.

        What a level replaces stays as a step, under `parent_` and its name. So does what a level's
        empty row takes out of the record, under its own name.
        """
        inherited: dict[str, list[Row]] = {}
        own: dict[str, list[Row]] = {}
        for owner in owners:
            inherited |= grouped(_rows(self.base, "derivations", [owner]), "field")
            own |= grouped(self.level_rows("derivations", [owner], package), "field")
        rows = []
        for field, group in (inherited | own).items():
            prefix = f"{_PARENT}_" if group[0]["template"] or group[0]["rule"] else ""
            if field in own:
                step = prefix + self.step_name(group[0])
                rows += [_as_step(row, step) for row in inherited.get(field, ())]
            if field not in own or prefix:
                rows += group
        return tuple(rows)

    def step_name(self, row: Row) -> str:
        """What other rows call a derived field: a recorded one goes by its label."""
        if row["field"][0].islower():
            return row["field"]
        return snake(row.find("field", self.words.glossary, "field of glossary.csv")["label"])


class Fields:
    """The rows of a part's fields at one level, and the attributes that the level has changed."""

    def __init__(self) -> None:
        self.rows: dict[Row, bool] = {}
        """Each with whether a request names it as a record does."""
        self.removed: set[str] = set()
        self.retyped: set[str] = set()

    def add(self, row: Row, unnamed: str) -> None:
        """A field whose request name has the word `unnamed` takes its record name, or else goes."""
        restated = bool(unnamed) and unnamed in row["request"]
        if restated and not row["record"]:
            self.removed.add(row["attribute"])
        else:
            self.rows[row] = restated


def parent_name(product: str) -> str:
    return ".".join(product.split(".")[:3])


def _rows(owned: Owned, table: str, owners: list[str]) -> list[Row]:
    return [row for owner in owners for row in owned.get(table, {}).get(owner, ())]


def _is_on(row: Row, attributes: Collection[str]) -> bool:
    return any(name.removesuffix("[]").partition(".")[0] in attributes for name in row.names("on"))


@cache
def _as_step(row: Row, name: str) -> Row:
    return evolve(row, cells={**row.cells, "field": name})
