"""Turning a product's rows of `derivations.csv` into the body of its `derive`.

Each value carries what it can be, so that a missing CFI letter or abbreviation is found now and
not by a user, and when it is inferred, so that the answer can say so.
"""

import re
from itertools import product as combinations

from attrs import evolve, frozen

from codegen.composition import Composer
from codegen.model import Field, Part
from codegen.naming import constant, identifier, prose, snake
from codegen.tables import Row, grouped
from codegen.vocabulary import EVIDENCE, CodeList, Lookup

ALWAYS = "True"
_PLACEHOLDER = re.compile(r"\{([^{}:]*)(?::([^{}]*))?\}")
_MOST_COMBINATIONS = 1000


@frozen
class Value:
    code: str
    """A Python expression."""
    possible: dict[str, Row] | None = None
    """What it can be, each with the row that makes it so; None if that is open."""
    text: str | None = None
    """Set when it is always the same."""
    optional: bool = False
    inferred: tuple[str, ...] = ()
    """Conditions, any of which makes it inferred."""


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
                self.stem + name, recorded[name][0]["field"], self._derived(name), recorded[name]
            )
            for name in names
        ]
        return own + [
            each for field, block in self.part.blocks for each in self._block(field, block)
        ]

    def _name(self, row: Row) -> str:
        """A capitalized field is in the record. Any other is a step towards one."""
        if row["field"][0].islower():
            return identifier(row, "field")
        return snake(row.find("field", self.words.glossary, "field of glossary.csv")["label"])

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
                Value(each.attribute, optional=True, inferred=_within([name], each.value.inferred)),
                each.rows,
            )
            for each in outputs
        ]

    def _derived(self, name: str) -> Value:
        if name not in self.values:
            if name in self.underway:
                self.rows[name][0].fail("field", f"it is derived from itself in {self.part.name}")
            self.underway.append(name)
            self.values[name] = self._define(self.stem + name, self.rows[name])
            self.underway.pop()
        return self.values[name]

    def _define(self, variable: str, rows: list[Row]) -> Value:
        if variable in self.composer.rules:
            rows[0].fail("field", f"a rule is already named {variable}")
        for row in rows[:-1]:
            if not row["when"]:
                row.fail(
                    "when", f"only the last row for {row['field']} applies without a condition"
                )
        values = [self._value(row) for row in rows]
        if rows[-1]["when"]:
            values.append(Value("None", {}, optional=True))
        conditions = [self._condition(row) for row in rows if row["when"]]
        if not conditions:
            (value,) = values
            if value.text is not None or re.fullmatch(r"[\w.]+", value.code):
                return value
            self.lines.append(f"{variable} = {value.code}")
            return evolve(value, code=variable)
        choices = zip(values, conditions, strict=False)
        chain = "".join(f"{value.code} if {condition} else " for value, condition in choices)
        self.lines.append(f"{variable} = {chain}{values[-1].code}")
        inferred: tuple[str, ...] = (ALWAYS,)
        if not all(ALWAYS in value.inferred for value in values):
            inferred = ()
            for index, value in enumerate(values):
                earlier = zip(conditions[:index], values, strict=False)
                passed = [_negated(test) for test, each in earlier if ALWAYS not in each.inferred]
                inferred += _within(passed + conditions[index : index + 1], value.inferred)
        possible: dict[str, Row] | None = {}
        for value in values:
            possible = (
                None if possible is None or value.possible is None else possible | value.possible
            )
        return Value(variable, possible, None, any(value.optional for value in values), inferred)

    def _value(self, row: Row) -> Value:
        if bool(row["template"]) == bool(row["rule"]):
            row.fail("template", "give either a template or a rule")
        value = self._template(row) if row["template"] else self._rule(row)
        return evolve(value, inferred=(ALWAYS,)) if row["evidence"] == "inferred" else value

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

    def _condition(self, row: Row) -> str:
        if row["when"] in self.rows:
            subject, guards, fields = self._derived(row["when"]).code, [], []
        else:
            steps = self.part.reach(row, "when", row["when"])
            names = row["when"].split(".")
            paths = [".".join([self.holder, *names[:count]]) for count in range(1, len(names) + 1)]
            outer = zip(paths[:-1], steps, strict=False)
            guards = [f"{path} is not None" for path, step in outer if _optional(step)]
            subject, fields = paths[-1], steps[-1]
        return " and ".join([*guards, self._test(row, subject, fields)])

    def _test(self, row: Row, subject: str, fields: list[Field]) -> str:
        wanted = row.phrases("is")
        parts = [field.type for field in fields if isinstance(field.type, Part)]
        if not wanted:
            return f"{subject} is not None"
        if parts:
            known = {each.cls for part in parts for each in part.values()}
            names = [row.one_of("is", known, f"class of {row['when']}", name) for name in wanted]
            return f"isinstance({subject}, {' | '.join(names)})"
        if row["is"] in self.words.lists:
            return f"{subject} in lists.{constant(row['is'])}"
        if lookup := self.words.lookups.get(row["is"]):
            return f"{subject} in {lookup.module}.{constant(lookup.name)}"
        possible = self._named(row, row["when"], "when").possible
        for name in wanted if possible is not None else ():
            row.one_of("is", possible or (), f"value of {row['when']}", name)
        return (
            f"{subject} == {wanted[0]!r}" if len(wanted) == 1 else f"{subject} in {tuple(wanted)}"
        )

    def _template(self, row: Row) -> Value:
        if re.search("[{}]", _PLACEHOLDER.sub("", prose(row, "template"))):
            row.fail("template", "a placeholder is {attribute} or {attribute:table}")
        words = [self._word(row, word) for word in row["template"].split(" ")]
        if len(words) == 1:
            return words[0]
        space = _text(" ", row)
        if not any(word.optional for word in words):
            return _joined([piece for word in words for piece in (space, word)][1:], row)
        runs: list[Value] = []
        for word in words:
            if runs and runs[-1].text is not None and word.text is not None:
                word = _joined([runs.pop(), space, word], row)
            runs.append(word)
        code = f"words({', '.join(run.code for run in runs)})"
        return Value(code, inferred=tuple(each for run in runs for each in run.inferred))

    def _word(self, row: Row, word: str) -> Value:
        pieces, end = [], 0
        for match in _PLACEHOLDER.finditer(word):
            pieces += [
                _text(word[end : match.start()], row),
                self._placeholder(row, *match.groups()),
            ]
            end = match.end()
        pieces = [piece for piece in [*pieces, _text(word[end:], row)] if piece.text != ""]
        if len(pieces) != 1 and any(piece.optional for piece in pieces):
            row.fail(
                "template", f"{word} joins a value that {self.part.name} may lack to other text"
            )
        return pieces[0] if len(pieces) == 1 else _joined(pieces, row)

    def _placeholder(self, row: Row, name: str, table: str | None) -> Value:
        value = self._named(row, name, "template")
        if table is None:
            return value
        lookup = row.find("template", self.words.lookups, "table", table)
        if (row["when"], row["is"]) == (name, table):
            value = evolve(value, possible=dict.fromkeys(lookup.results, row), optional=False)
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
            return evolve(_text(lookup.results[value.text], row), inferred=inferred)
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
            return self._derived(name)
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
        optional = _optional(steps[-1]) and not present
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


def _text(text: str, row: Row) -> Value:
    return Value(repr(text), {text: row}, text)


def _joined(pieces: list[Value], row: Row) -> Value:
    inferred = tuple(each for piece in pieces for each in piece.inferred)
    if all(piece.text is not None for piece in pieces):
        return evolve(_text("".join(piece.text or "" for piece in pieces), row), inferred=inferred)
    parts = [piece.text if piece.text is not None else _embedded(piece.code) for piece in pieces]
    count = 1
    for piece in pieces:
        count *= len(piece.possible) if piece.possible is not None else _MOST_COMBINATIONS + 1
    possible = None
    if count <= _MOST_COMBINATIONS:
        possible = {
            "".join(each): row for each in combinations(*(piece.possible or () for piece in pieces))
        }
    return Value(f"f{''.join(parts)!r}", possible, inferred=inferred)


def _embedded(code: str) -> str:
    """An expression as a part of an f-string, which it may itself be."""
    return code[2:-1] if code.startswith(("f'", 'f"')) else f"{{{code}}}"


def _negated(condition: str) -> str:
    for test, opposite in ((" == ", " != "), (" in ", " not in ")):
        if test in condition and " and " not in condition:
            return condition.replace(test, opposite, 1)
    return f"not ({condition})"


def _within(conditions: list[str], inferred: tuple[str, ...]) -> tuple[str, ...]:
    if ALWAYS in inferred:
        return (" and ".join(conditions) or ALWAYS,)
    return tuple(" and ".join([*conditions, each]) for each in inferred)
