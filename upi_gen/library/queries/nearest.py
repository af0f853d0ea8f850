"""The stored products that come closest to one that the library lacks."""

import sqlite3
from collections.abc import Mapping
from itertools import combinations, zip_longest
from typing import Any, NamedTuple

from upi_gen.library.fields import Mismatch, mismatches, section, stated
from upi_gen.library.queries.search import hits
from upi_gen.library.store.records import SANDBOX_REASON
from upi_gen.library.store.terms import field_term
from upi_gen.problems import Problem, problem

_MOST_NAMED = 3
_MOST_CHANGED = 2
_MOST_WEIGHED = 20


class _Neighbour(NamedTuple):
    upi: str
    differences: list[Mismatch]


def nearest(connection: sqlite3.Connection, record: Mapping[str, Any]) -> tuple[Problem, ...]:
    """Notices for live records of the same template that differ in one field, or else in two."""
    header, ours = section(record, "Header"), section(record, "Attributes")
    deleted = field_term("/Identifier/Status", "Deleted")
    local = field_term("/Identifier/StatusReason", SANDBOX_REASON)
    terms = {path: field_term(path, value) for path, value in (header | ours).items()}
    for count in range(1, min(_MOST_CHANGED, len(ours) // 2) + 1):
        groups = []
        for changed in combinations(ours, count):
            kept = " AND ".join(term for path, term in terms.items() if path not in changed)
            page = hits(connection, f"({kept}) NOT ({deleted} OR {local})", 0, _MOST_WEIGHED)
            group = [
                _Neighbour(each.upi, mismatches(ours, section(each.json, "Attributes")))
                for each in page.records
            ]
            groups.append((page.total, sorted(group, key=_distance)))
        # One record for each field comes before a second for any, and a field with few values in
        # store, such as the delivery type, before one with many: it is the likelier slip.
        turns = zip_longest(*(group for _, group in sorted(groups, key=lambda each: each[0])))
        found = {each.upi: each for turn in turns for each in turn if each and each.differences}
        if found:
            return tuple(map(_notice, sorted(found.values(), key=_distance)[:_MOST_NAMED]))
    return ()


def _distance(neighbour: _Neighbour) -> int:
    return len(neighbour.differences)


def _notice(neighbour: _Neighbour) -> Problem:
    differences = "; ".join(
        f"{path.removeprefix('/Attributes/')} is {stated(theirs)}, not {stated(ours)}"
        for path, ours, theirs in neighbour.differences
    )
    path = neighbour.differences[0].path
    return problem("near_match", path, upi=neighbour.upi, differences=differences)
