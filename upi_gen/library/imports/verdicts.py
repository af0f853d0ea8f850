"""Whether a record keeps to its own template, and which names it can teach."""

import re
from collections.abc import Iterable, Iterator
from datetime import datetime
from functools import lru_cache
from typing import Any, NamedTuple

from upi_gen.library.fields import fields_of, mismatches, section, stated
from upi_gen.library.store.blocks import Block, Sample
from upi_gen.library.store.records import SANDBOX_REASON, STATUSES, identity, in_utc, updated
from upi_gen.library.templates import Template, Test, template_of
from upi_gen.pipeline.catalog import product_of
from upi_gen.pipeline.conversion import request_from_record
from upi_gen.pipeline.validate import read_thoroughly
from upi_gen.problems import Problem, Rejection, json_type, problem
from upi_gen.reference import Json, by_worth
from upi_gen.rules.identifiers import ISIN_FORM, OTHER, is_upi, isin_adds_up
from upi_gen.rules.names import LISTED_WITHOUT_NAME, NOT_LISTED
from upi_gen.wire.kinds import not_listed

_VERSION = re.compile("[0-9]+(M[0-9]+)?")
_NOT_NAMES = ("", NOT_LISTED, LISTED_WITHOUT_NAME, OTHER)
_UPI_STATUSES = tuple(status for status in STATUSES if status != "Expired")


class Review(NamedTuple):
    """What is to be said of a block of records."""

    faults: dict[int, tuple[list[Problem], bool]]
    """By the place of each record that has any, with whether it says when it was updated."""
    names: list[tuple[str, str, str]]
    """ISINs and LEIs, each with its name and the time of the record that gave it."""


class _Standard(NamedTuple):
    """What a sample shows of all the records of its kind, so that most need no thorough check."""

    tests: dict[int, Test] | None
    """By position. A record whose values pass them is sound. None if the sample is not."""
    names: list[tuple[int, int]]
    """The position of each ISIN or LEI, and that of its name."""


def review(block: Block) -> Review:
    standard = _standard_of(block.sample)
    faults = {}
    for row in _doubtful(block, standard):
        record = block.sample.outline.filled(block.rows[row])
        if found := faults_of(record):
            faults[block.places[row]] = found, bool(updated(record))
    return Review(faults, [each for pair in standard.names for each in _names(block, *pair)])


def _doubtful(block: Block, standard: _Standard) -> Iterable[int]:
    if standard.tests is None:
        return range(len(block.rows))
    rows: set[int] = set()
    for position, test in standard.tests.items():
        column = block.column(position)
        try:
            failed = {text for text, value in column.values.items() if not test(value)}
        except TypeError:  # A list, where a code belongs.
            failed = set(column.values)
        if failed:
            rows.update(row for row, text in enumerate(column.texts) if text in failed)
    return rows


def _names(block: Block, position: int, name_position: int) -> Iterator[tuple[str, str, str]]:
    """An outdated record teaches too, or the order of the files would matter."""
    columns = block.column(position).plain(), block.column(name_position).plain()
    standing = block.standing("LastUpdateDateTime"), block.standing("StatusReason")
    for identifier, name, time, reason in zip(*columns, *standing, strict=True):
        is_text = type(identifier) is str and type(name) is str
        if is_text and name.strip() not in _NOT_NAMES and reason != SANDBOX_REASON:
            yield identifier, name, in_utc(time)


@lru_cache(maxsize=4096)
def _standard_of(sample: Sample) -> _Standard:
    template = _template_of(sample.record)
    if template is None:
        return _Standard(None, [])
    at = {"".join(f"/{key}" for key in keys): n for keys, n in sample.outline.positions.items()}
    names = [(at[a], at[b]) for a, b in template.names.items() if a in at and b in at]
    fit = template.fit(fields_of(sample.record)) if template.describes(sample.record) else {}
    if fit is None or faults_of(sample.record):
        return _Standard(None, names)
    tests = _standing_tests(sample.record) | dict.fromkeys(template.required, _is_there) | fit
    tests["/TemplateVersion"] = lambda version: version == sample.record["TemplateVersion"]
    return _Standard({at[path]: test for path, test in tests.items() if path in at}, names)


def why_not_a_record(value: object) -> str | None:
    """A library can hold any object that has a UPI or an OTC ISIN, and nothing else."""
    if not isinstance(value, dict):
        return f"a record is a JSON object, not {json_type(value)}"
    code, _ = identity(value)
    if isinstance(code, str) and code.strip():
        return None
    if "Header" in value and "Derived" not in value:
        return "it is a request, and not a record. `upi-gen resolve` answers requests"
    return "it has no Identifier with a UPI, and no ISIN"


def faults_of(record: Json) -> list[Problem]:
    """Only form counts here. What the DSB issued against a rule of ours is for an audit to find."""
    faults = list(_standing_faults(record))
    template, fields = _template_of(record), fields_of(record)
    if template and not template.describes(record) and _is_version(record.get("TemplateVersion")):
        return faults
    if template is None or template.fit(fields) is None:
        faults += attribute_faults(record)
    if template is None:
        return faults
    faults += [problem("missing_field", at) for at in template.required if fields.get(at) is None]
    version = record.get("TemplateVersion")
    if version is not None and not _is_version(version):
        faults.append(problem("malformed_version", "/TemplateVersion", value=stated(version)))
    return faults


def attribute_faults(record: Json) -> list[Problem]:
    """What is wrong with a record's header and attributes, in the words that a request gets."""
    read = read_thoroughly(request_from_record(record), None, strict=False)
    if isinstance(read, Rejection):
        return list(read.problems)
    # Its request is sound, but may have left something out, or have made something up.
    written = fields_of({"Attributes": read[0].product.write_attributes(read[0])})
    theirs = section(record, "Attributes")
    return [
        problem("stray_attribute", each.path, found=stated(each.theirs), expected=stated(each.ours))
        for each in mismatches(by_worth(written), by_worth(theirs))
    ]


def _is_an_isin(code: object) -> bool:
    return type(code) is str and bool(ISIN_FORM.fullmatch(code)) and isin_adds_up(code)


def _template_of(record: Json) -> Template | None:
    product = product_of(record)
    return template_of(product) if product and record["Header"] == product.header_json else None


def _standing_tests(record: Json) -> dict[str, Test]:
    if identity(record)[1] is record.get("Identifier"):
        where, code, is_code, statuses = "/Identifier", "UPI", _is_a_upi, _UPI_STATUSES
    else:
        where, code, is_code, statuses = "/ISIN", "ISIN", _is_an_isin, STATUSES
    return {
        f"{where}/{code}": is_code,
        f"{where}/Status": statuses.__contains__,
        f"{where}/LastUpdateDateTime": _is_a_time,
    }


def _standing_faults(record: Json) -> Iterator[Problem]:
    _, standing = identity(record)
    for path, test in _standing_tests(record).items():
        name = path.rpartition("/")[2]
        if test(value := standing.get(name)):
            continue
        if name == "Status":
            yield not_listed(value, path, name, filter(test, STATUSES))
        else:
            code = {"UPI": "malformed_upi", "ISIN": "malformed_isin"}.get(name, "undated_record")
            yield problem(code, path, value=stated(value))


def _is_version(version: object) -> bool:
    return bool(version) and (type(version) is int or bool(_VERSION.fullmatch(str(version))))


def _is_there(value: object) -> bool:
    return value is not None


def _is_a_upi(code: object) -> bool:
    return type(code) is str and is_upi(code)


def _is_a_time(value: Any) -> bool:
    try:
        return datetime.fromisoformat(value).tzinfo is None or bool(in_utc(value))
    except (TypeError, ValueError):
        return False
