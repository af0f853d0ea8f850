"""`upi_gen/codes/`: enums, code lists, lookups, CFI letters, the glossary and the messages."""

from collections.abc import Iterator

from codegen.model import Part, Spec
from codegen.naming import constant, snake
from codegen.render import Attribute, documented_class, heading, sequence
from codegen.vocabulary import CodeList, Lookup, Vocabulary

_TABLE = "Mapping[str | None, str]"


def render_codes(spec: Spec) -> Iterator[tuple[str, str]]:
    words = spec.vocabulary
    yield "__init__.py", _enums(words)
    for codes in words.lists.values():
        if codes.own_table:
            summary = (
                f"Today's {codes.name.replace('_', ' ')}, spelt exactly as the DSB spells them."
            )
            text = heading(f"spec/codes/{codes.name}.csv", summary)
            yield f"{codes.name}.py", f"{text}VALUES = {current_values(codes)}\n"
    for module, leaves in {
        tree_module(each): each.leaves for each in spec.parts if each.leaves
    }.items():
        text = heading("spec/trees/", "Every place in the tree, from its top level down.")
        yield f"{module}.py", f"{text}LEAVES = {leaves!r}\n"
    yield "lookups.py", _lookups(words)
    for package in filter(None, words.packages.values()):
        summary = "The lookups that one level alone needs."
        yield f"{package}.py", _lookup_module(words, package, f"spec/lookups/{package}/", summary)
    yield "cfi.py", _cfi(words)
    yield "glossary.py", _glossary(words)
    yield "messages.py", _messages(words)


def enums(words: Vocabulary) -> dict[str, list[str]]:
    """Each enum's values: those of all the lists that name it."""
    found: dict[str, dict[str, None]] = {}
    for codes in words.lists.values():
        if codes.enum:
            found.setdefault(codes.enum, {}).update(dict.fromkeys(codes.rows))
    return {name: list(values) for name, values in sorted(found.items())}


def tree_module(tree: Part) -> str:
    return f"{snake(tree.cls)}_tree"


def _enums(words: Vocabulary) -> str:
    summary = "The short code lists, as enums. A product may take only some of an enum's values."
    text = heading("spec/codes.csv and spec/glossary-values.csv", summary)
    text += "from enum import StrEnum\n"
    for name, values in enums(words).items():
        members = [
            Attribute(constant(value), f" = {value!r}", words.meanings.get((name, value), ""))
            for value in values
        ]
        text += documented_class(f"{name}(StrEnum)", words.meanings.get((name, ""), name), members)
    return text


def current_values(codes: CodeList) -> str:
    return sequence([repr(value) for value, row in codes.own.items() if not row["retired"]])


def _tables(lookups: list[Lookup]) -> str:
    text = ""
    written: dict[str, str] = {}
    for lookup in lookups:
        name = constant(lookup.name)
        first = written.setdefault(repr(lookup.results), name)
        text += (
            f"{name}: {_TABLE} = {lookup.results!r}\n" if first == name else f"{name} = {first}\n"
        )
        if lookup.inferred:
            text += f"{name}_INFERRED = frozenset({{{', '.join(map(repr, lookup.inferred))}}})\n"
    return text


def _lookup_module(words: Vocabulary, module: str, tables: str, summary: str) -> str:
    own = [each for each in words.lookups.values() if each.module == module]
    return f"{heading(tables, summary)}from collections.abc import Mapping\n\n{_tables(own)}"


def _lookups(words: Vocabulary) -> str:
    summary = "Values that follow from others. An `_INFERRED` set has the rows that we inferred."
    text = _lookup_module(words, "lookups", "spec/lookups/ and spec/criteria.csv", summary) + "\n"
    for name, criteria in words.criteria.items():
        text += f"{constant(name)}: Mapping[str, tuple[str, ...]] = {criteria!r}\n"
    return text


def _cfi(words: Vocabulary) -> str:
    summary = "CFI 2015 letters by group and position: `SR3` is the third letter of a rates swap."
    text = heading("spec/cfi-groups.csv and spec/cfi-letters.csv", summary)
    text += f"""from collections.abc import Mapping
from typing import NamedTuple
class Position(NamedTuple):
    field: str
    letters: {_TABLE}
class Group(NamedTuple):
    category: str
    name: str
    positions: tuple[Position | None, ...]
    \"""Letters three to six. One that the group does not use is X.\"""
"""
    text += _tables([each for each in words.lookups.values() if each.module == "cfi"])
    groups = []
    for group, row in words.cfi_groups.items():
        names = [f"{group}{position}" for position in range(3, 7)]
        fields = words.cfi_fields
        positions = [f"Position({fields[n]!r}, {n})" if n in fields else "None" for n in names]
        groups.append(
            f"{group!r}: Group({row['category']!r}, {row['name']!r}, {sequence(positions)})"
        )
    return f"{text}\nGROUPS = {{{', '.join(groups)}}}\n"


def _glossary(words: Vocabulary) -> str:
    entries = [
        f"{field!r}: Entry({row.required('label')!r}, {row.required('description')!r})"
        for field, row in words.glossary.items()
    ]
    return f"""{heading("spec/glossary.csv", "Each field's label, and what it means.")}
from typing import NamedTuple
class Entry(NamedTuple):
    label: str
    description: str
GLOSSARY = {{{", ".join(entries)}}}
"""


def _messages(words: Vocabulary) -> str:
    messages = [
        f"{code!r}: Message({row['kind']!r}, {row.required('message')!r}, {row['hint']!r})"
        for code, row in words.messages.items()
    ]
    wordings = {
        (row["code"], field): row["message"]
        for row in words.wordings
        for field in row.names("fields")
    }
    summary = "The words of every problem and notice, and the DSB's other wordings for some fields."
    return f"""{heading("spec/messages/ and spec/wordings.csv", summary)}
from typing import NamedTuple
class Message(NamedTuple):
    kind: str
    text: str
    hint: str
MESSAGES = {{{", ".join(messages)}}}

WORDINGS = {wordings!r}
"""
