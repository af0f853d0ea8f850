"""Reading the market's tables, each row checked against the products and the code lists."""

import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from codegen.market.conditions import Terms
from codegen.model import HEADER_FIELDS, Part, Spec
from codegen.render.codes import enums
from codegen.tables import Row, keyed, read_table
from codegen.vocabulary import check_citation

KINDS = (
    *("words", "hint", "label", "text", "code", "number", "delivery"),
    *("flag", "filled", "steps", "remark", "feature", "worked", "carried"),
)
SECOND = " 2"
"""Ends the name of a field, for the second leg."""

_PRODUCT = "Product"
_CLASSES = ("Commodity Class", "Price Class")


def squash(text: str) -> str:
    return "".join(filter(str.isalnum, text.casefold()))


def code_values(spec: Spec) -> dict[str, list[str]]:
    """The values of each enum, code list and field of a header, and the codes of each tree."""
    values = enums(spec.vocabulary)
    values |= {name: list(codes.rows) for name, codes in spec.vocabulary.lists.items()}
    for index, field in enumerate(HEADER_FIELDS[:3]):
        values[field] = list(dict.fromkeys(product.header[index] for product in spec.products))
    for part in spec.parts:
        if part.leaves:
            values[part.cls] = list(dict.fromkeys(code for leaf in part.leaves for code in leaf))
    return values


def field_names(spec: Spec, level: str = "") -> list[str]:
    """The glossary's fields and their twins for a second leg, less those only ever derived."""
    parts = [each.part for each in spec.products if level in ("", each.header[3])]
    stated = set()
    for part in parts:
        for field in part.fields:
            stated |= {*(field.request or "").split("/"), *(field.record or "").split("/")}
            parts += (
                [field.type] if isinstance(field.type, Part) and field.type not in parts else []
            )
    glossary = tuple(spec.vocabulary.glossary)
    return [*HEADER_FIELDS, *sorted(name for name in stated if name.endswith(glossary))]


class Market:
    """The tables of `spec/market/`, and the names that their cells may use."""

    def __init__(self, folder: Path, spec: Spec) -> None:
        self.folder = folder
        self.spec = spec
        self.codes = code_values(spec)
        self.products = [each.name for each in spec.products if each.header[3] == "UPI"]
        self.leaves = next(part.leaves for part in spec.parts if part.cls == "Commodity")
        columns = "field kind codes legs fills from ordinary description"
        self.fields = keyed(self.table("fields", columns), "field")
        self.traits = keyed(self.table("traits", "trait fits refusal description"), "trait")
        header = {value: field for field in HEADER_FIELDS[:2] for value in self.codes[field]}
        self.terms = Terms(dict(self._values()), self.traits, header)

    def table(self, name: str, columns: str) -> list[Row]:
        rows = read_table(self.folder, f"market/{name}.csv", columns)
        for row in rows if "source" in columns.split() else ():
            check_citation(row, self.spec.vocabulary.sources)
        return rows

    def patterns_of_products(self, row: Row, column: str) -> tuple[str, ...]:
        """Patterns of names. One that starts with a minus sign takes products away."""
        for each in row.phrases(column):
            self.terms.value(row, column, _PRODUCT, each.removeprefix("-"))
        return tuple(row.phrases(column))

    def _values(self) -> Iterator[tuple[str, list[str]]]:
        places = [" ".join(leaf[:depth]) for leaf in self.leaves for depth in (1, 2, 3)]
        for name, row in self.fields.items():
            row.one_of("kind", KINDS, "kind")
            lists = [
                row.find("codes", self.codes, "code list", each) for each in row.names("codes")
            ]
            values = [value for each in lists for value in each]
            values = self.products if name == _PRODUCT else values
            values = [each.strip() for each in places] if name in _CLASSES else values
            yield name, values
            if flag(row, "legs"):
                yield name + SECOND, values


def spelt_once(rows: Iterable[Row], column: str) -> Iterator[tuple[str, Row]]:
    """Each spelling of a column with its row. No two rows may share one."""
    seen: dict[str, Row] = {}
    for row in rows:
        row.required(column)
        for spelling in row.phrases(column):
            first = seen.setdefault(squash(spelling), row)
            if first is not row:
                row.fail(column, f"{spelling!r} is in line {first.line} too")
            yield spelling, row


def flag(row: Row, column: str) -> bool:
    """A cell that is `yes` or empty. To take "no" for true would turn a rule on."""
    if row[column] not in ("yes", ""):
        row.fail(column, "give yes, or leave it empty")
    return bool(row[column])


def matching(row: Row, column: str, form: str, wanted: str) -> str:
    if not re.fullmatch(form, row[column]):
        row.fail(column, f"{row[column]!r} is not {wanted}")
    return row[column]


def stated_once(rows: list[Row], *columns: str) -> list[Row]:
    """Rows of which no two agree in these columns, since the later one would never count."""
    seen: dict[tuple[str, ...], Row] = {}
    for row in rows:
        first = seen.setdefault(tuple(row[column] for column in columns), row)
        if first is not row:
            row.fail(columns[-1], f"line {first.line} has the same {' and '.join(columns)}")
    return rows


def pattern(row: Row, column: str) -> str:
    try:
        return re.compile(row.required(column)).pattern
    except re.error as error:
        row.fail(column, str(error))
