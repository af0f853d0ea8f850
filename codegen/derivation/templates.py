"""A row's `template`, such as `NA/Swap {stem} {delivery_type:names}`, as an expression."""

import re
from collections.abc import Callable

from attrs import evolve

from codegen.derivation.coverage import Coverage
from codegen.expressions import (
    ALWAYS,
    Value,
    joined,
    literal,
)
from codegen.naming import constant, prose
from codegen.tables import Row

_PLACEHOLDER = re.compile(r"\{([^{}:]*)(?::([^{}]*))?\}")


class Templates:
    """`named` gives the value of a name that stands in a row's column."""

    def __init__(self, coverage: Coverage, named: Callable[[Row, str, str], Value]) -> None:
        self.coverage = coverage
        self.named = named
        self.words = coverage.words
        self.part = coverage.part

    def value(self, row: Row) -> Value:
        if re.search("[{}]", _PLACEHOLDER.sub("", prose(row, "template"))):
            row.fail("template", "a placeholder is {attribute} or {attribute:table}")
        words = [self._word(row, word) for word in row["template"].split(" ")]
        if len(words) == 1:
            return words[0]
        space = literal(" ", row)
        if not any(word.optional for word in words):
            return joined([piece for word in words for piece in (space, word)][1:], row)
        runs: list[Value] = []
        for word in words:
            if runs and runs[-1].text is not None and word.text is not None:
                word = joined([runs.pop(), space, word], row)
            runs.append(word)
        code = f"words({', '.join(run.code for run in runs)})"
        return Value(code, inferred=tuple(each for run in runs for each in run.inferred))

    def _word(self, row: Row, word: str) -> Value:
        pieces, end = [], 0
        for match in _PLACEHOLDER.finditer(word):
            pieces += [
                literal(word[end : match.start()], row),
                self._placeholder(row, *match.groups()),
            ]
            end = match.end()
        pieces = [piece for piece in [*pieces, literal(word[end:], row)] if piece.text != ""]
        if len(pieces) != 1 and any(piece.optional for piece in pieces):
            row.fail(
                "template", f"{word} joins a value that {self.part.name} may lack to other text"
            )
        return pieces[0] if len(pieces) == 1 else joined(pieces, row)

    def _placeholder(self, row: Row, name: str, table: str | None) -> Value:
        value = self.named(row, name, "template")
        if table is None:
            return value
        lookup = row.find("template", self.words.lookups, "table", table)
        if (row["when"], row["is"]) == (name, table):
            listed = [each for each in value.possible or lookup.results if each in lookup.results]
            value = evolve(value, possible=dict.fromkeys(listed, row), optional=False)
        if value.possible is None:
            row.fail("template", f"{name} has no list of values, so it cannot be looked up")
        self.coverage.require(lookup, value.possible)
        possible = {lookup.results[each]: row for each in value.possible if each in lookup.results}
        doubtful = value.possible.keys() & lookup.inferred
        reference = f"{lookup.module}.{constant(table)}"
        inferred = value.inferred
        if doubtful:
            always = len(doubtful) == len(value.possible) and not value.optional
            inferred += (ALWAYS if always else f"{value.code} in {reference}_INFERRED",)
        if value.text is not None and possible:
            return evolve(literal(lookup.results[value.text], row), inferred=inferred)
        code = f"{reference}.get({value.code})" if value.optional else f"{reference}[{value.code}]"
        return Value(code, possible, None, value.optional, inferred)
