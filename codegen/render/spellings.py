"""`upi_gen/codes/spellings.py`: what a blotter's headings and cells may say."""

import re
from importlib.util import find_spec
from pathlib import Path

from codegen.market.tables import code_values, field_names
from codegen.model import Spec
from codegen.render import heading, sequence
from codegen.tables import keyed, read_table

_BLANK = "blank"
_PLACES = "places_of_settlement"


def render_spellings(folder: Path, spec: Spec) -> str:
    blanks, spellings = _spellings(folder, spec)
    fields, of_a_upi = field_names(spec), field_names(spec, "UPI")
    summary = "The fields that a blotter's headings may name, and what its cells may say."
    return f"""{heading("spec/spellings.csv and spec/id-sources.csv", summary)}
from typing import NamedTuple
class IdForm(NamedTuple):
    pattern: str
    check: str
    \"""The module of python-stdnum that knows its check digit, if it has one.\"""
FIELDS = {sequence([repr(name) for name in fields])}

CONTRACT_FIELDS = {tuple(name for name in fields if name not in of_a_upi)!r}
\"""Those that no UPI depends on.\"""

BLANKS = {tuple(blanks)!r}

SPELLINGS: dict[str, dict[str, tuple[str, ...]]] = {spellings!r}

ID_FORMS = {{{", ".join(_id_forms(folder))}}}
"""


def render_labels(folder: Path, spec: Spec) -> str:
    values = code_values(spec)
    labels: dict[str, dict[str, str]] = {}
    for row in read_table(folder, "labels.csv", "of value label"):
        value = row.one_of("value", row.find("of", values, "enum, list or tree"), row["of"])
        labels.setdefault(row["of"], {})[value] = row.required("label")
    plain = {
        row.one_of("code", spec.vocabulary.messages, "code"): row.required("message")
        for row in read_table(folder, "plain-words.csv", "code message")
    }
    summary = "Codes and messages, as a person would say them."
    tables = "spec/labels.csv and spec/plain-words.csv"
    return f"{heading(tables, summary)}LABELS = {labels!r}\n\nPLAIN_WORDS = {plain!r}\n"


def _spellings(folder: Path, spec: Spec) -> tuple[list[str], dict[str, dict[str, tuple[str, ...]]]]:
    values = code_values(spec)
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
    countries = spec.vocabulary.lookups["iso_places"].results
    spellings[_PLACES] = {place: (code,) for place, code in countries.items()}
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
