"""The statements that derive each field: the rows that can apply, and their conditions."""

import re

from attrs import evolve

from codegen.composition import Composer
from codegen.derivation.attributes import Attributes
from codegen.derivation.coverage import Coverage, Gap
from codegen.derivation.outputs import Output
from codegen.derivation.templates import Templates
from codegen.expressions import (
    ALWAYS,
    Condition,
    Value,
    first_of,
    is_among,
    is_equal,
    is_given,
    is_instance,
    literal,
    number,
    within,
)
from codegen.model import HEADER_FIELDS, Field, Part
from codegen.naming import constant, identifier
from codegen.tables import Row, grouped

VERSION = "TemplateVersion"


class Derivation:
    """The statements that derive the fields of a product, or of one block held in `holder`.

    The first gap is an error, unless there is a list of `gaps` to collect them all in.
    """

    def __init__(
        self,
        composer: Composer,
        part: Part,
        holder: str = "attributes",
        stem: str = "",
        gaps: list[Gap] | None = None,
    ) -> None:
        self.composer = composer
        self.words = composer.vocabulary
        self.part = part
        self.holder = holder
        self.stem = stem
        self.attributes = Attributes(composer, part, holder)
        self.coverage = Coverage(self.words, part, gaps)
        self.templates = Templates(self.coverage, self._named)
        self.lines: list[str] = []
        self.values: dict[str, Value] = {}
        self.underway: list[str] = []
        self.rows = {
            self._name(rows[0]): rows for rows in grouped(part.derivations, "field").values()
        }

    def outputs(self) -> list[Output]:
        order = list(self.words.glossary)
        recorded = {name: rows for name, rows in self.rows.items() if rows[0]["field"][0].isupper()}
        names = sorted(recorded, key=lambda name: order.index(recorded[name][0]["field"]))
        own = [
            Output(
                self.stem + name, recorded[name][0]["field"], self._derived(name), self.rows[name]
            )
            for name in names
        ]
        return own + [
            each for field, block in self.part.blocks for each in self._block(field, block)
        ]

    def _name(self, row: Row) -> str:
        """A capitalized field is in the record. Any other is a step towards one."""
        return identifier(row, "field", self.composer.owners.step_name(row))

    def _block(self, field: Field, block: Part) -> list[Output]:
        name = field.attribute
        inner = Derivation(self.composer, block, name, f"{name}_", self.coverage.gaps)
        outputs = inner.outputs()
        if outputs:
            self.lines += [f"{each.attribute} = None" for each in outputs]
            self.lines.append(f"if {name} := {self.holder}.{name}:")
            unnamed = [each for each in outputs if each.value.code != each.attribute]
            inner.lines += [f"{each.attribute} = {each.value.code}" for each in unnamed]
            self.lines += [f"    {line}" for line in inner.lines]
        return [
            Output(
                each.attribute,
                f"{field.record}/{each.path}",
                Value(each.attribute, optional=True, inferred=within([name], each.value.inferred)),
                each.rows,
            )
            for each in outputs
        ]

    def _derived(self, name: str) -> Value:
        if name not in self.values:
            if name in self.underway:
                self.rows[name][0].fail("field", f"it is derived from itself in {self.part.name}")
            self.underway.append(name)
            self.rows[name] = self._live(self.rows[name])
            self.values[name] = self._define(self.stem + name, self.rows[name])
            self.underway.pop()
        return self.values[name]

    def _live(self, rows: list[Row]) -> list[Row]:
        """Those of a field's rows that some request of this product can take."""
        for row in rows[:-1]:
            if not row["when"]:
                row.fail(
                    "when", f"only the last row for {row['field']} applies without a condition"
                )
        live = []
        for row in rows:
            if (settled := self.settled(row)) is not False:
                live.append(row)
            if settled:
                break
        return live or rows

    def settled(self, row: Row) -> bool | None:
        """Whether a row's condition holds, if that is the same for every request."""
        if not row["when"]:
            return True
        if row["when"] in HEADER_FIELDS:
            return self._named(row, row["when"], "when").text in row.phrases("is")
        if row["when"] not in self.rows:
            return None
        value = self._derived(row["when"])
        if not row["is"]:
            return None if value.optional else True
        lookup = self.words.lookups.get(row["is"])
        if lookup is None or value.possible is None or value.optional:
            return None
        outcomes = {each in lookup.results for each in value.possible}
        return outcomes.pop() if len(outcomes) == 1 else None

    def _define(self, variable: str, rows: list[Row]) -> Value:
        if variable in self.composer.rules:
            rows[0].fail("field", f"a rule is already named {variable}")
        values = [self._value(row) for row in rows]
        conditions = [self.condition(row) for row in rows if self.settled(row) is None]
        if len(conditions) == len(rows):
            values.append(Value("None", {}, optional=True))
        value = first_of(values, conditions) if conditions else values[0]
        if value.text is not None or re.fullmatch(r"[\w.]+", value.code):
            return value
        mixed = value.numbers and value.annotation != "int"
        self.lines.append(f"{variable}{f': {value.annotation}' if mixed else ''} = {value.code}")
        return evolve(value, code=variable, pattern=None)

    def _value(self, row: Row) -> Value:
        if bool(row["template"]) == bool(row["rule"]):
            row.fail("template", "give either a template or a rule")
        value = self.templates.value(row) if row["template"] else self._rule(row)
        if value.text and self._is_number(row, value.text):
            value = number(value.text, row)
        return evolve(value, inferred=(ALWAYS,)) if row["evidence"] == "inferred" else value

    def _is_number(self, row: Row, text: str) -> bool:
        """Digits are a number if the row's type is one, or if they are a version with no type."""
        if not row["type"]:
            return row["field"] == VERSION and text.isdigit()
        return row.find("type", self.words.scalars, "type").kind == "integer" and text.isdigit()

    def _rule(self, row: Row) -> Value:
        call = self.composer.call(row, self.part, self.rows)
        for table in filter(None, map(self.words.lookups.get, row.phrases("using"))):
            if set(table.results.values()) <= self.words.cfi_groups.keys():
                self.coverage.require_stated_letters(row, table)
        arguments = [self._named(row, name, "on") for name in call.on]
        code = call.written([argument.code for argument in arguments])
        inferred = tuple(each for argument in arguments for each in argument.inferred)
        possible = row.find("type", self.words.lists, "code list").rows if row["type"] else None
        return Value(code, possible, None, call.rule.returns.endswith("| None"), inferred)

    def condition(self, row: Row) -> Condition:
        if row["when"] in self.rows:
            return self._test(row, self._derived(row["when"]).code, [])
        subject, guards, fields = self.attributes.subject(row)
        return Condition.all_of([*guards, self._test(row, subject, fields)])

    def _test(self, row: Row, subject: str, fields: list[Field]) -> Condition:
        wanted = row.phrases("is")
        parts = [field.type for field in fields if isinstance(field.type, Part)]
        if not wanted:
            return is_given(subject)
        if parts:
            known = {each.cls for part in parts for each in part.values()}
            names = [row.one_of("is", known, f"class of {row['when']}", name) for name in wanted]
            return is_instance(subject, names)
        if row["is"] in self.words.lists:
            return is_among(subject, f"lists.{constant(row['is'])}")
        if lookup := self.words.lookups.get(row["is"]):
            return is_among(subject, f"{lookup.module}.{constant(lookup.name)}")
        possible = self._named(row, row["when"], "when").possible
        for name in wanted if possible is not None else ():
            row.one_of("is", possible or (), f"value of {row['when']}", name)
        return (
            is_among(subject, repr(tuple(wanted))) if wanted[1:] else is_equal(subject, wanted[0])
        )

    def _named(self, row: Row, name: str, column: str) -> Value:
        if name in self.rows:
            value = self._derived(name)
            is_sure = column != "when" and (row["when"], row["is"]) == (name, "")
            return evolve(value, optional=False) if is_sure else value
        if name in HEADER_FIELDS and self.part.header:
            return literal(self.part.header[HEADER_FIELDS.index(name)], row)
        return self.attributes.value(row, name, column)
