"""The request's attributes, as a derivation reads them: their values, and which may be absent."""

from codegen.composition import Composer
from codegen.expressions import (
    Condition,
    Value,
    is_given,
)
from codegen.model import Field, Part
from codegen.tables import Row
from codegen.vocabulary import CodeList


class Attributes:
    """Those of a product or a block, which the generated code holds in `holder`."""

    def __init__(self, composer: Composer, part: Part, holder: str) -> None:
        self.composer = composer
        self.part = part
        self.holder = holder

    def subject(self, row: Row) -> tuple[str, list[Condition], list[Field]]:
        """The attribute in a row's `when`: its code, the tests on the way to it, and its fields."""
        steps = self.part.reach(row, "when", row["when"])
        names = row["when"].split(".")
        paths = [".".join([self.holder, *names[:count]]) for count in range(1, len(names) + 1)]
        outer = zip(paths[:-1], steps, strict=False)
        guards = [is_given(path) for path, step in outer if _optional(step)]
        return paths[-1], guards, steps[-1]

    def value(self, row: Row, name: str, column: str) -> Value:
        steps = self.part.reach(row, column, name)
        holder = name.rpartition(".")[0]
        guarded = f"{row['when']}.".startswith(f"{holder}.")
        if any(map(_optional, steps[:-1])) and not guarded:
            row.fail(column, f"{name} goes through a part that may be absent: name it in `when`")
        given = [
            field for field in self.part.fields if field.attribute == row["when"] and not row["is"]
        ]
        present = name in [
            each for field in given for each in (field.attribute, *field.row.names("needs"))
        ]
        optional = (_optional(steps[-1]) or _in_some_branches(steps)) and not present
        return Value(f"{self.holder}.{name}", self._possible(steps), optional=optional)

    def _possible(self, steps: list[list[Field]]) -> dict[str, Row] | None:
        trees = [field.type for step in steps[-2:-1] for field in step]
        possible: dict[str, Row] = {}
        for field in steps[-1]:
            tree = next((each for each in trees if isinstance(each, Part) and each.leaves), None)
            if tree:
                level = tree.fields.index(field) if field in tree.fields else len(tree.fields)
                rows = self.composer.leaf_rows
                possible |= {leaf[level]: rows[leaf] for leaf in tree.leaves if len(leaf) > level}
            elif field.fixed:
                possible[field.fixed] = field.row
            elif isinstance(field.type, CodeList):
                possible |= field.type.rows
            else:
                return None
        return possible


def _optional(fields: list[Field]) -> bool:
    return any(field.optional for field in fields)


def _in_some_branches(steps: list[list[Field]]) -> bool:
    """Whether the last attribute is one that some branch of its holder lacks."""
    holders = [field.type for step in steps[-2:-1] for field in step]
    parts = [each for holder in holders if isinstance(holder, Part) for each in holder.values()]
    branches = (fields for part in parts for fields in part.branches.values())
    return any(set(steps[-1]).isdisjoint(fields) for fields in branches)
