"""The small language of the market's tables: what a trade says, and what must hold of it."""

from collections.abc import Collection, Mapping
from fnmatch import fnmatchcase
from string import Formatter

from codegen.tables import Row

_NOT = "not "


class Terms:
    """The names that a cell may use: fields, traits, and the values of a header."""

    def __init__(
        self,
        values: Mapping[str, Collection[str]],
        traits: Collection[str],
        header: Mapping[str, str],
    ) -> None:
        """`values` has each field's listed values, if any. `header` has each value's field."""
        self.values = values
        self.traits = traits
        self.header = header

    def means(self, row: Row, column: str) -> tuple[tuple[str, str], ...]:
        """`Rates; ois; OptionType=CALL` as the facts that it states."""
        facts = []
        for phrase in row.phrases(column):
            name, _, value = phrase.partition("=")
            if value:
                facts.append((name, self.value(row, column, name, value)))
            elif name in self.header:
                facts.append((self.header[name], name))
            else:
                facts.append((row.one_of(column, self.traits, "trait", name), ""))
        return tuple(facts)

    def when(self, row: Row, column: str) -> str:
        """`Rates; not ois|basis; DeliveryType=CASH` as the source of a tuple of clauses."""
        clauses = []
        for phrase in row.phrases(column):
            names, values = self._clause(row, column, phrase.removeprefix(_NOT))
            negated = ", negated=True" * phrase.startswith(_NOT)
            clauses.append(f"Clause({names!r}{f', {values!r}' * bool(values)}{negated}),")
        return f"({' '.join(clauses)})"

    def value(self, row: Row, column: str, field: str, value: str) -> str:
        """A value, or a pattern of values, that the field can have."""
        listed = row.find(column, self.values, "field", field)
        if listed and value not in listed and not any(fnmatchcase(each, value) for each in listed):
            row.one_of(column, listed, field, value)
        return value

    def template(self, row: Row, column: str, *extra: str) -> str:
        """Text with `{field}` for what a trade says."""
        try:
            names = [name for _, name, _, _ in Formatter().parse(row[column]) if name]
        except ValueError as error:
            row.fail(column, str(error))
        for name in names:
            row.one_of(column, {*self.values, *extra}, "field", name)
        return row[column]

    def _clause(self, row: Row, column: str, text: str) -> tuple[tuple[str, ...], tuple[str, ...]]:
        name, _, values = text.partition("=")
        if values:
            return (name,), tuple(self.value(row, column, name, each) for each in values.split("|"))
        names = tuple(name.split("|"))
        if len(fields := {self.header.get(each) for each in names}) == 1 and None not in fields:
            return (self.header[names[0]],), names
        known = {*self.values, *self.traits}
        return tuple(row.one_of(column, known, "field or trait", each) for each in names), ()
