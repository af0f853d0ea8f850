"""Products and parts as the generator sees them, once their groups are spread out."""

from collections.abc import Iterator

from attrs import frozen

from codegen.handwritten import Rule
from codegen.tables import Row
from codegen.vocabulary import CodeList, Scalar, Vocabulary

HEADER_FIELDS = ("AssetClass", "InstrumentType", "UseCase", "Level")


@frozen(eq=False)
class Field:
    row: Row
    attribute: str
    type: "CodeList | Scalar | Part | None"
    request: str | None
    record: str | None
    presence: str
    default: Row | None = None
    """Its row of `defaults.csv`, if it has a default."""

    @property
    def optional(self) -> bool:
        return self.presence in ("optional", "at least one", "or blank", "one of")

    @property
    def fixed(self) -> str:
        return self.row["fixed"]


@frozen(eq=False)
class Call:
    """A row that names a rule."""

    row: Row
    rule: Rule
    on: tuple[str, ...]
    using: tuple[str, ...]
    """Python expressions."""
    each: bool = False
    """The first attribute is a list, and the rule is called for each of its items."""

    @property
    def is_check(self) -> bool:
        return "at" in self.row.cells

    def written(self, arguments: list[str]) -> str:
        reference = ["reference"] if self.rule.takes_reference else []
        return f"{self.rule.name}({', '.join([*arguments, *self.using, *reference])})"


@frozen(eq=False)
class Part:
    name: str
    kind: str
    cls: str
    description: str
    branches: dict[str, tuple[Field, ...]]
    """By title. A part that offers no choice has one, with no title."""
    checks: tuple[Call, ...] = ()
    steps: tuple[Call, ...] = ()
    derivations: tuple[Row, ...] = ()
    """For each derived field, the rows of the last owner that has any."""
    leaves: tuple[tuple[str, ...], ...] = ()
    mappings: tuple[Call, ...] = ()
    """Its rows of `parent-mappings.csv`."""
    header: tuple[str, ...] = ()
    """Set for a product."""

    @property
    def content(self) -> object:
        """Equal for two parts whose layouts are."""
        fields = [(each.row, each.request, each.type, each.default) for each in self.fields]
        return fields, [call.row for call in self.checks + self.steps + self.mappings]

    @property
    def fields(self) -> list[Field]:
        return [field for fields in self.branches.values() for field in fields]

    @property
    def blocks(self) -> list[tuple[Field, "Part"]]:
        typed = ((field, field.type) for field in self.fields)
        return [
            (field, part)
            for field, part in typed
            if isinstance(part, Part) and part.kind == "block"
        ]

    def walk(self) -> Iterator["Part"]:
        """This part and every part within it, the inner ones first."""
        for field in self.fields:
            if isinstance(field.type, Part):
                yield from field.type.walk()
        yield self

    def values(self) -> Iterator["Part"]:
        """The parts with a class that a value of this part can be."""
        if self.cls:
            yield self
            return
        for field in self.fields:
            if isinstance(field.type, Part):
                yield from field.type.values()

    def reach(self, row: Row, column: str, dotted: str) -> list[list[Field]]:
        """For each step of a dotted attribute that a cell names, the fields that it can be."""
        steps = []
        parts = [self]
        for name in dotted.split("."):
            fields = [field for part in parts for each in part.values() for field in each.fields]
            row.one_of(
                column,
                {field.attribute for field in fields} - {""},
                f"attribute of {self.name}",
                name,
            )
            steps.append([field for field in fields if field.attribute == name])
            parts = [field.type for field in steps[-1] if isinstance(field.type, Part)]
        return steps


@frozen(eq=False)
class Product:
    row: Row
    name: str
    header: tuple[str, ...]
    module: str
    part: Part
    former: Row | None = None
    """Its row of `former-layouts.csv`, if it has one."""

    @property
    def family(self) -> str:
        """The package of its asset class at its level."""
        return self.module.rsplit(".", 2)[0]


@frozen(eq=False)
class Parent:
    row: Row
    product: Product


@frozen
class Spec:
    vocabulary: Vocabulary
    products: list[Product]
    parts: list[Part]
    """The shared ones, each after those that it uses."""
    withdrawn: dict[str, str]
    parents: dict[str, Parent]
    """By the name of the child."""
