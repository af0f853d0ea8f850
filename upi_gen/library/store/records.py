"""A stored record, and which of two versions of one stands."""

import re
from collections.abc import Mapping
from datetime import UTC, datetime
from typing import Any

import msgspec

from upi_gen.library.fields import fields_of
from upi_gen.library.store.blocks import restored
from upi_gen.reference import StoredRecord, product_key

SANDBOX_REASON = "Local sandbox code: the DSB did not issue it"

STATUSES = ("New", "Updated", "Expired", "Deprecated", "Deleted")
"""In the order of a record's life. Only an OTC ISIN expires."""
SECTIONS = ("TemplateVersion", "Header", "Identifier", "ISIN", "Attributes", "Derived")

BY_CODE = "SELECT json, sandbox FROM records WHERE upi = ?"
BY_PRODUCT = "SELECT json, sandbox FROM records WHERE product = ?"

_STRAY = re.compile(f"(?!/({'|'.join(SECTIONS)})(/|$))|.*[_./][0-9]+([_./]|$)")
"""The path of a field that is in no section, or is an item of an array that was spread out."""

_sorted_json = msgspec.json.Encoder(decimal_format="number", order="sorted").encode


def stored(row: tuple[str, int]) -> StoredRecord:
    return StoredRecord(restored(row[0]), bool(row[1]))


def identity(record: Mapping[str, Any]) -> tuple[object, Mapping[str, Any]]:
    """A record's UPI or OTC ISIN, and the section that holds it. None if it has neither."""
    for name, key in (("Identifier", "UPI"), ("ISIN", "ISIN")):
        section = record.get(name)
        if isinstance(section, dict) and key in section:
            return section[key], section
    return None, {}


def in_utc(time: Any) -> str:
    """A `LastUpdateDateTime` as text that sorts by time. Empty if it is no time."""
    try:
        moment = datetime.fromisoformat(time)
        return (
            moment.astimezone(UTC).replace(tzinfo=None) if moment.tzinfo else moment
        ).isoformat()
    except (TypeError, ValueError, OverflowError):
        return ""


def updated(record: Mapping[str, Any]) -> str:
    return in_utc(identity(record)[1].get("LastUpdateDateTime"))


def contradict(one: Mapping[str, Any], other: Mapping[str, Any]) -> bool:
    """Whether two versions have one time of update, and another product or status."""
    return updated(one) == updated(other) and _substance(one) != _substance(other)


def rank(record: Mapping[str, Any]) -> tuple[bool, str, int, int, int, int, bytes]:
    """The DSB's before ours, then the later, the further on in life, the cleaner and the fuller.

    Then comes the one with more structure, which a flattened export may have lost. The text itself
    decides what is left, so that two records never tie unless they are equal.
    """
    _, standing = identity(record)
    status = standing.get("Status")
    fields = fields_of(record)
    return (
        standing.get("StatusReason") != SANDBOX_REASON,
        updated(record),
        STATUSES.index(status) if status in STATUSES else -1,
        -sum(bool(_STRAY.match(path)) for path in fields),
        len(fields),
        sum(path.count("/") + (not isinstance(value, str)) for path, value in fields.items()),
        _sorted_json(record),
    )


def _substance(record: Mapping[str, Any]) -> tuple[str, object]:
    return product_key(record), identity(record)[1].get("Status")
