"""Whether a record keeps to its own template, and which names it can teach."""

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from upi_gen.formats.json.text import dumps, loads
from upi_gen.library.fields import fields_of, mismatches, section, stated
from upi_gen.library.store.records import STATUSES, updated
from upi_gen.library.templates import Template, template_of
from upi_gen.pipeline.catalog import product_of
from upi_gen.pipeline.conversion import request_from_record
from upi_gen.pipeline.validate import read_thoroughly
from upi_gen.problems import Problem, Rejection, json_type, problem
from upi_gen.reference import Json
from upi_gen.rules.identifiers import OTHER, is_upi
from upi_gen.rules.names import LISTED_WITHOUT_NAME, NOT_LISTED
from upi_gen.wire.kinds import not_listed

_MINOR_VERSION = re.compile("[0-9]+M[0-9]+")
_NOT_NAMES = ("", NOT_LISTED, LISTED_WITHOUT_NAME, OTHER)


class Verdict(NamedTuple):
    faults: list[Problem]
    names: list[tuple[str, str]]
    """ISINs and LEIs, each with its name."""


def why_not_a_record(value: object) -> str | None:
    """A library can hold any object that has a UPI, and nothing else."""
    if not isinstance(value, dict):
        return f"a record is a JSON object, not {json_type(value)}"
    identifier = value.get("Identifier")
    upi = identifier.get("UPI") if isinstance(identifier, dict) else None
    return None if isinstance(upi, str) and upi.strip() else "it has no Identifier with a UPI"


def vet(record: Json, fields: Json) -> Verdict:
    """Only form counts here. What the DSB issued against a rule of ours is for an audit to find."""
    faults = list(_identifier_faults(record["Identifier"], updated(record)))
    template = _template_headed(dumps(record.get("Header")))
    if template is None or not template.admits(fields):
        faults += attribute_faults(record)
    if template is None:
        return Verdict(faults, [])
    if not all(map(fields.get, template.required)):
        faults += [problem("missing_field", at) for at in template.required if not fields.get(at)]
    version = record.get("TemplateVersion")
    if version and type(version) is not int and not _MINOR_VERSION.fullmatch(str(version)):
        faults.append(problem("malformed_version", "/TemplateVersion", value=stated(version)))
    names = []
    for path, name_path in template.names.items():
        identifier, name = fields.get(path), fields.get(name_path)
        if isinstance(identifier, str) and isinstance(name, str) and name.strip() not in _NOT_NAMES:
            names.append((identifier, name))
    return Verdict(faults, names)


def attribute_faults(record: Json) -> list[Problem]:
    """What is wrong with a record's header and attributes, in the words that a request gets."""
    read = read_thoroughly(request_from_record(record), None, strict=False)
    if isinstance(read, Rejection):
        return list(read.problems)
    # Its request is sound, but may have left something out, or have made something up.
    written = fields_of({"Attributes": read[0].product.write_attributes(read[0])})
    return [
        problem("stray_attribute", path, found=stated(theirs), expected=stated(ours))
        for path, ours, theirs in mismatches(written, section(record, "Attributes"))
    ]


@lru_cache(maxsize=1024)
def _template_headed(text: bytes) -> Template | None:
    header = loads(text)
    product = product_of({"Header": header})
    return template_of(product) if product and header == product.header_json else None


def _identifier_faults(identifier: Json, time: str) -> Iterator[Problem]:
    if not is_upi(identifier["UPI"]):
        yield problem("malformed_upi", "/Identifier/UPI", value=stated(identifier["UPI"]))
    if (status := identifier.get("Status")) not in STATUSES:
        yield not_listed(status, "/Identifier/Status", "Status", STATUSES)
    if not time:
        value = stated(identifier.get("LastUpdateDateTime"))
        yield problem("undated_record", "/Identifier/LastUpdateDateTime", value=value)
