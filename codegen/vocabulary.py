"""The tables of values and words: code lists, types, lookups, CFI letters and messages."""

import re
from pathlib import Path
from string import Formatter

from attrs import frozen

from codegen.naming import constant, identifier, prose
from codegen.tables import Row, grouped, keyed, read_folder, read_table

EVIDENCE = ("issued", "document", "inferred")
"""Strongest first."""
_KINDS = ("integer", "text", "number", "date", "boolean", "list")


@frozen(eq=False)
class CodeList:
    name: str
    enum: str
    codeset: str
    """The DSB's file for it, if it has one."""
    includes: tuple["CodeList", ...]
    own: dict[str, Row]
    own_table: bool
    """Its values are in `codes/<name>.csv`, not in `codes.csv`."""

    @property
    def rows(self) -> dict[str, Row]:
        return {value: row for each in self.includes for value, row in each.rows.items()} | self.own


@frozen(eq=False)
class Scalar:
    """A row of `types.csv`."""

    name: str
    kind: str
    row: Row
    item: "CodeList | Scalar | None" = None
    """What a list holds."""


@frozen(eq=False)
class Lookup:
    name: str
    module: str
    results: dict[str, str]
    inferred: tuple[str, ...]
    place: str
    """Where a missing value is to be added."""


@frozen
class Vocabulary:
    sources: dict[str, Row]
    packages: dict[str, str]
    """By level: where its own code goes, so that no other level imports it."""
    unnamed: dict[str, str]
    """By package: the word in the request names that its level does without."""
    retirements: dict[str, Row]
    lists: dict[str, CodeList]
    scalars: dict[str, Scalar]
    lookups: dict[str, Lookup]
    criteria: dict[str, dict[str, tuple[str, ...]]]
    cfi_groups: dict[str, Row]
    cfi_fields: dict[str, str]
    """The field behind each lookup of CFI letters."""
    glossary: dict[str, Row]
    meanings: dict[tuple[str, str], str]
    """By enum and value. The empty value stands for the enum itself."""
    messages: dict[str, Row]
    wordings: list[Row]


def read_vocabulary(spec: Path) -> Vocabulary:
    sources = keyed(read_table(spec, "sources.csv", "source title"), "source")

    def cited(rows: list[Row]) -> list[Row]:
        for row in rows:
            check_citation(row, sources)
        return rows

    def table(name: str, columns: str) -> list[Row]:
        return cited(read_table(spec, name, columns))

    retirements = keyed(
        table("retirements.csv", "retirement date successor formerly now source"), "retirement"
    )
    lists = _read_lists(spec, retirements)
    glossary = keyed(read_table(spec, "glossary.csv", "field label description"), "field")
    groups = keyed(read_table(spec, "cfi-groups.csv", "group category name"), "group")
    letters = _by_position(
        table("cfi-letters.csv", "groups position field value letter evidence source"), groups
    )
    levels = keyed(read_table(spec, "levels.csv", "level package unnamed description"), "level")
    packages = {name: row["package"] and identifier(row, "package") for name, row in levels.items()}
    lookups = {name: _lookup(name, "cfi", rows, "letter") for name, rows in letters.items()}
    for package in packages.values():
        folder = f"lookups/{package}".rstrip("/")
        words = cited(read_folder(spec, folder, "table value result evidence source"))
        for name, rows in grouped(words, "table").items():
            if identifier(rows[0], "table") in lookups:
                rows[0].fail("table", "a table in another folder has this name")
            lookups[name] = _lookup(name, package or "lookups", rows, "result")
    messages = keyed(
        cited(read_folder(spec, "messages", "code kind message hint meaning source")), "code"
    )
    wordings = table("wordings.csv", "code fields message source")
    _check_messages(messages, wordings)
    return Vocabulary(
        sources=sources,
        packages=packages,
        unnamed={row["package"]: row["unnamed"] for row in levels.values()},
        retirements=retirements,
        lists=lists,
        scalars=_read_scalars(spec, lists),
        lookups=lookups,
        criteria=_criteria(
            table("criteria.csv", "criteria field values list evidence source"), lists
        ),
        cfi_groups=groups,
        cfi_fields={
            name: rows[0].one_of("field", glossary, "field") for name, rows in letters.items()
        },
        glossary=glossary,
        meanings=_meanings(read_table(spec, "glossary-values.csv", "enum value meaning"), lists),
        messages=messages,
        wordings=wordings,
    )


def check_citation(row: Row, sources: dict[str, Row], column: str = "source") -> None:
    """A row names where it comes from and, if it is a rule, how sure we are of it."""
    if "evidence" in row.cells:
        row.one_of("evidence", EVIDENCE, "evidence")
    row.required(column)
    for citation in row.phrases(column):
        if not citation.startswith(tuple(sources)):
            row.fail(column, f"{citation!r} starts with no name in sources.csv")


def _read_lists(spec: Path, retirements: dict[str, Row]) -> dict[str, CodeList]:
    declared = keyed(read_table(spec, "code-lists.csv", "list enum codeset includes"), "list")
    short = grouped(read_table(spec, "codes.csv", "list value retired"), "list")
    for rows in short.values():
        rows[0].one_of("list", declared, "code list")
    lists: dict[str, CodeList] = {}
    members: dict[tuple[str, str], str] = {}
    for name, row in declared.items():
        identifier(row, "list")
        enum = row["enum"] and identifier(row, "enum")
        includes = [
            row.find("includes", lists, "earlier list", each) for each in row.names("includes")
        ]
        own_table = (spec / "codes" / f"{name}.csv").exists()
        rows = read_table(spec, f"codes/{name}.csv", "value retired") if own_table else []
        rows += short.get(name, [])
        if not rows and not includes:
            row.fail("list", f"it has no values, in codes.csv or in codes/{name}.csv")
        for each in rows:
            if each["retired"]:
                each.one_of("retired", retirements, "retirement")
            if enum:
                member = identifier(each, "value", constant(each["value"]))
                twin = members.setdefault((enum, member), each["value"])
                if twin != each["value"]:
                    each.fail("value", f"it and {twin!r} would both be {enum}.{member}")
        own = keyed(rows, "value")
        lists[name] = CodeList(name, enum, row["codeset"], tuple(includes), own, own_table)
    return lists


def _read_scalars(spec: Path, lists: dict[str, CodeList]) -> dict[str, Scalar]:
    scalars: dict[str, Scalar] = {}
    columns = "type kind minimum maximum nonzero pattern digits places item repeats"
    for name, row in keyed(read_table(spec, "types.csv", columns), "type").items():
        if identifier(row, "type") in lists:
            row.fail("type", "a code list has this name")
        row.one_of("nonzero", ("yes", ""), "answer")
        if row["kind"] in ("integer", "number") and row.integer("maximum") < row.integer("minimum"):
            row.fail("maximum", "it is below the minimum")
        row.one_of("repeats", ("yes", ""), "answer")
        try:
            re.compile(row["pattern"])
        except re.error as error:
            row.fail("pattern", str(error))
        items: dict[str, CodeList | Scalar] = {**lists, **scalars}
        item = (
            row.find("item", items, "code list or earlier type") if row["kind"] == "list" else None
        )
        scalars[name] = Scalar(name, row.one_of("kind", _KINDS, "kind"), row, item)
    return scalars


def _meanings(rows: list[Row], lists: dict[str, CodeList]) -> dict[tuple[str, str], str]:
    meanings = {}
    for enum, own in grouped(rows, "enum").items():
        own[0].one_of("enum", {codes.enum for codes in lists.values()}, "enum")
        values = {value for codes in lists.values() if codes.enum == enum for value in codes.rows}
        for row in own:
            row.required("meaning")
            meanings[enum, row.one_of("value", {"", *values}, enum)] = prose(row, "meaning")
    return meanings


def _by_position(letters: list[Row], groups: dict[str, Row]) -> dict[str, list[Row]]:
    """CFI letters by group and position, such as `SR3`."""
    positions: dict[str, list[Row]] = {}
    for row in letters:
        row.one_of("position", tuple("3456"), "position")
        if not re.fullmatch("[A-Z]", row["letter"]):
            row.fail("letter", "this must be one capital letter")
        for group in row.names("groups"):
            name = row.one_of("groups", groups, "CFI group", group) + row["position"]
            positions.setdefault(name, []).append(row)
            if row["field"] != positions[name][0]["field"]:
                row.fail("field", f"{name} is the place of {positions[name][0]['field']}")
    return dict(sorted(positions.items()))


def _lookup(name: str, module: str, rows: list[Row], column: str) -> Lookup:
    by_value = keyed(rows, "value")
    inferred = tuple(value for value, row in by_value.items() if row["evidence"] == "inferred")
    results = {value: row[column] for value, row in by_value.items()}
    return Lookup(name, module, results, inferred, f"{column} for {name} in {rows[0].file}")


def _criteria(rows: list[Row], lists: dict[str, CodeList]) -> dict[str, dict[str, tuple[str, ...]]]:
    def values(row: Row) -> tuple[str, ...]:
        listed = row.find("list", lists, "code list").rows if row["list"] else ()
        return (*row.phrases("values"), *listed) or row.fail("values", "give values or a list")

    return {
        identifier(own[0], "criteria"): {
            field: values(row) for field, row in keyed(own, "field").items()
        }
        for own in grouped(rows, "criteria").values()
    }


def _check_messages(messages: dict[str, Row], wordings: list[Row]) -> None:
    for row in messages.values():
        row.one_of("kind", ("problem", "notice", "either"), "kind")
        _placeholders(row, "message")
        _placeholders(row, "hint")
    for row in wordings:
        general = row.find("code", messages, "code")
        known = {"path", "parent", "field"}
        known |= _placeholders(general, "message") | _placeholders(general, "hint")
        for name in sorted(_placeholders(row, "message")):
            row.one_of("message", known, "placeholder", name)


def _placeholders(row: Row, column: str) -> set[str]:
    try:
        names = {name for _, name, _, _ in Formatter().parse(row[column]) if name is not None}
    except ValueError as error:
        row.fail(column, str(error))
    if not all(name.isidentifier() for name in names):
        row.fail(column, "a placeholder is a name in braces, such as {value}")
    return names
