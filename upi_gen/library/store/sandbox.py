"""Local codes for test systems. They pass every check on a UPI's form, and are not UPIs."""

import sqlite3
from collections.abc import Iterator
from datetime import UTC, datetime
from itertools import count

from upi_gen.library.store.outlines import split
from upi_gen.library.store.records import BY_CODE, BY_PRODUCT, SANDBOX_REASON, stored
from upi_gen.library.store.schema import digest
from upi_gen.library.store.writer import RecordWriter
from upi_gen.reference import Json, product_key
from upi_gen.rules.identifiers import UPI_ALPHABET, upi_check_character


def issue(connection: sqlite3.Connection, record: Json) -> None:
    """Store a derived record under a new code, unless another writer has just stored its like."""
    key = product_key(record)
    matches = map(stored, connection.execute(BY_PRODUCT, (digest(key),)).fetchall())
    if any(match.status != "Deleted" for match in matches):
        return
    identifier = {
        "UPI": next(c for c in codes(key) if not connection.execute(BY_CODE, (c,)).fetchall()),
        "Status": "New",
        "StatusReason": SANDBOX_REASON,
        "LastUpdateDateTime": f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%S}",
    }
    list(RecordWriter(connection).store_all([split(record | {"Identifier": identifier})]))


def codes(key: str) -> Iterator[str]:
    """The codes that a product may get. They follow from its key, so libraries agree on them."""
    for attempt in count():
        number, body = int.from_bytes(digest(f"{attempt}{key}")), "QZ"
        for _ in range(9):
            number, index = divmod(number, len(UPI_ALPHABET))
            body += UPI_ALPHABET[index]
        yield body + upi_check_character(body)
