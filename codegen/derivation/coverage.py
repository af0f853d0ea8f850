"""Whether a look-up table has a result for every value that can reach it."""

from attrs import frozen

from codegen.model import Part
from codegen.tables import Row
from codegen.vocabulary import CodeList, Lookup, Vocabulary


@frozen
class Gap:
    """A value that a table lacks."""

    value: str
    lookup: Lookup


class Coverage:
    """The first gap is an error, unless there is a list of `gaps` to collect them all in."""

    def __init__(self, words: Vocabulary, part: Part, gaps: list[Gap] | None) -> None:
        self.words = words
        self.part = part
        self.gaps = gaps

    def require(self, lookup: Lookup, values: dict[str, Row], column: str = "template") -> None:
        """Each value has a result. A gap is named at the value's own cell, or else at `column`."""
        for each, origin in values.items():
            if each not in lookup.results and self.gaps is not None:
                self.gaps.append(Gap(each, lookup))
            elif each not in lookup.results:
                at = next((name for name, cell in origin.cells.items() if cell == each), column)
                origin.fail(at, f"{each!r} has no {lookup.place}, which {self.part.name} needs")

    def require_stated_letters(self, row: Row, groups: Lookup) -> None:
        """Where a request states its own CFI group, a rule looks the letters up at run time."""
        stated = [each.type for each in self.part.fields if each.attribute in row.names("on")]
        parts = [each for each in stated if isinstance(each, Part)]
        for fields in (branch for part in parts for branch in part.branches.values()):
            name = " ".join(field.fixed for field in fields if field.fixed)
            self.require(groups, {name: row}, "using")
            lists = {each.record: each.type for each in fields if isinstance(each.type, CodeList)}
            for position, field in self.words.cfi_fields.items():
                if position[:2] == groups.results.get(name) and field in lists:
                    self.require(self.words.lookups[position], lists[field].rows)
