"""Turning a product's rows of `derivations.csv` into the body of its `derive`.

Each value carries what it can be, so that a missing CFI letter or abbreviation is found now and
not by a user, and when it is inferred, so that the answer can say so.
"""

import re

from attrs import evolve, frozen

from codegen.composition import Composer
from codegen.expressions import (
    ALWAYS,
    Condition,
    Value,
    first_of,
    is_among,
    is_equal,
    is_given,
    is_instance,
    joined,
    literal,
    number,
    within,
)
from codegen.model import HEADER_FIELDS, Field, Part
from codegen.naming import constant, identifier, prose
from codegen.tables import Row, grouped
from codegen.vocabulary import EVIDENCE, CodeList, Lookup

VERSION = "TemplateVersion"
_PLACEHOLDER = re.compile(r"\{([^{}:]*)(?::([^{}]*))?\}")


@frozen
class Output:
    """One field of the record."""

    attribute: str
    path: str
    value: Value
    rows: list[Row]

    @property
    def evidence(self) -> str:
        if ALWAYS in self.value.inferred:
            return "inferred"
        stated = [row["evidence"] for row in self.rows if row["evidence"] != "inferred"]
        return max(stated, key=EVIDENCE.index, default="inferred")

    @property
    def sometimes_inferred(self) -> bool:
        return bool(self.value.inferred) and ALWAYS not in self.value.inferred

    @property
    def source(self) -> str:
        return "; ".join(dict.fromkeys(each for row in self.rows for each in row.phrases("source")))


@frozen
class Gap:
    """A value that a table lacks."""

    value: str
    lookup: Lookup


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
        self.gaps = gaps
        self.composer = composer
        self.words = composer.vocabulary
        self.part = part
        self.holder = holder
        self.stem = stem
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
        inner = Derivation(self.composer, block, name, f"{name}_", self.gaps)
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
        value = self._template(row) if row["template"] else self._rule(row)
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
                self._require_stated_letters(row, table)
        arguments = [self._named(row, name, "on") for name in call.on]
        code = call.written([argument.code for argument in arguments])
        inferred = tuple(each for argument in arguments for each in argument.inferred)
        possible = row.find("type", self.words.lists, "code list").rows if row["type"] else None
        return Value(code, possible, None, call.rule.returns.endswith("| None"), inferred)

    def condition(self, row: Row) -> Condition:
        if row["when"] in self.rows:
            subject, guards, fields = self._derived(row["when"]).code, [], []
        else:
            steps = self.part.reach(row, "when", row["when"])
            names = row["when"].split(".")
            paths = [".".join([self.holder, *names[:count]]) for count in range(1, len(names) + 1)]
            outer = zip(paths[:-1], steps, strict=False)
            guards = [is_given(path) for path, step in outer if _optional(step)]
            subject, fields = paths[-1], steps[-1]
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

    def _template(self, row: Row) -> Value:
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
        value = self._named(row, name, "template")
        if table is None:
            return value
        lookup = row.find("template", self.words.lookups, "table", table)
        if (row["when"], row["is"]) == (name, table):
            listed = [each for each in value.possible or lookup.results if each in lookup.results]
            value = evolve(value, possible=dict.fromkeys(listed, row), optional=False)
        if value.possible is None:
            row.fail("template", f"{name} has no list of values, so it cannot be looked up")
        self._require(lookup, value.possible)
        possible = {lookup.results[each]: row for each in value.possible if each in lookup.results}
        doubtful = [each in lookup.inferred for each in value.possible]
        reference = f"{lookup.module}.{constant(table)}"
        inferred = value.inferred
        if any(doubtful):
            always = all(doubtful) and not value.optional
            inferred += (ALWAYS if always else f"{value.code} in {reference}_INFERRED",)
        if value.text is not None and possible:
            return evolve(literal(lookup.results[value.text], row), inferred=inferred)
        code = f"{reference}.get({value.code})" if value.optional else f"{reference}[{value.code}]"
        return Value(code, possible, None, value.optional, inferred)

    def _require(self, lookup: Lookup, values: dict[str, Row], column: str = "template") -> None:
        """Each value has a result. A gap is named at the value's own cell, or else at `column`."""
        for each, origin in values.items():
            if each not in lookup.results and self.gaps is not None:
                self.gaps.append(Gap(each, lookup))
            elif each not in lookup.results:
                at = next((name for name, cell in origin.cells.items() if cell == each), column)
                origin.fail(at, f"{each!r} has no {lookup.place}, which {self.part.name} needs")

    def _require_stated_letters(self, row: Row, groups: Lookup) -> None:
        """Where a request states its own CFI group, a rule looks the letters up at run time."""
        stated = [each.type for each in self.part.fields if each.attribute in row.names("on")]
        parts = [each for each in stated if isinstance(each, Part)]
        for fields in (branch for part in parts for branch in part.branches.values()):
            name = " ".join(field.fixed for field in fields if field.fixed)
            self._require(groups, {name: row}, "using")
            lists = {each.record: each.type for each in fields if isinstance(each.type, CodeList)}
            for position, field in self.words.cfi_fields.items():
                if position[:2] == groups.results.get(name) and field in lists:
                    self._require(self.words.lookups[position], lists[field].rows)

    def _named(self, row: Row, name: str, column: str) -> Value:
        if name in self.rows:
            value = self._derived(name)
            is_sure = column != "when" and (row["when"], row["is"]) == (name, "")
            return evolve(value, optional=False) if is_sure else value
        if name in HEADER_FIELDS and self.part.header:
            return literal(self.part.header[HEADER_FIELDS.index(name)], row)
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
