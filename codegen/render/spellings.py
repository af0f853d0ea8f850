"""`upi_gen/codes/spellings.py`: what a blotter's headings and cells may say."""

import re
from importlib.util import find_spec
from pathlib import Path

from codegen.model import HEADER_FIELDS, Spec
from codegen.render import heading, sequence
from codegen.render.codes import enums
from codegen.tables import keyed, read_table

_BLANK = "blank"


def render_spellings(folder: Path, spec: Spec) -> str:
    blanks, spellings = _spellings(folder, spec)
    summary = "The fields that a blotter's headings may name, and what its cells may say."
    return f"""{heading("spec/spellings.csv and spec/id-sources.csv", summary)}
from typing import NamedTuple
class IdForm(NamedTuple):
    pattern: str
    check: str
    \"""The module of python-stdnum that knows its check digit, if it has one.\"""
FIELDS = {sequence([repr(name) for name in _fields(spec)])}

BLANKS = {tuple(blanks)!r}

SPELLINGS: dict[str, dict[str, tuple[str, ...]]] = {spellings!r}

ID_FORMS = {{{", ".join(_id_forms(folder))}}}
"""


def _fields(spec: Spec) -> list[str]:
    """The glossary's fields and their twins for a second leg, less those only ever derived."""
    parts = [*spec.parts, *(product.part for product in spec.products)]
    paths = (path for part in parts for each in part.fields for path in (each.request, each.record))
    stated = {key for path in paths for key in (path or "").split("/")}
    glossary = tuple(spec.vocabulary.glossary)
    return [*HEADER_FIELDS, *sorted(name for name in stated if name.endswith(glossary))]


def _spellings(folder: Path, spec: Spec) -> tuple[list[str], dict[str, dict[str, tuple[str, ...]]]]:
    values = enums(spec.vocabulary)
    values |= {name: list(codes.rows) for name, codes in spec.vocabulary.lists.items()}
    for index, field in enumerate(HEADER_FIELDS[:3]):
        values[field] = [product.header[index] for product in spec.products]
    blanks: list[str] = []
    spellings: dict[str, dict[str, tuple[str, ...]]] = {}
    for row in read_table(folder, "spellings.csv", "of value spellings"):
        of = row.one_of("of", {_BLANK, *values, *spec.vocabulary.glossary}, "enum, list or field")
        row.required("spellings")
        if of == _BLANK:
            blanks += row.phrases("spellings")
            continue
        value = row.one_of("value", values[of], of) if of in values else row.required("value")
        if value in spellings.setdefault(of, {}):
            row.fail("value", f"{of} has a row for {value!r} already")
        spellings[of][value] = tuple(row.phrases("spellings"))
    return blanks, spellings


def _id_forms(folder: Path) -> list[str]:
    rows = keyed(read_table(folder, "id-sources.csv", "id_source pattern check"), "id_source")
    for row in rows.values():
        try:
            re.compile(row.required("pattern"))
        except re.error as error:
            row.fail("pattern", str(error))
        if row["check"] and not _is_module(f"stdnum.{row['check']}"):
            row.fail("check", f"python-stdnum has no module {row['check']!r}")
    return [f"{name!r}: IdForm({row['pattern']!r}, {row['check']!r})" for name, row in rows.items()]


def _is_module(name: str) -> bool:
    try:
        return find_spec(name) is not None
    except ImportError:
        return False
