"""The stored products that come closest to one that the library lacks."""

from collections.abc import Iterable, Mapping
from decimal import Decimal
from functools import cache
from itertools import combinations, takewhile, zip_longest
from typing import Any, NamedTuple

from upi_gen.library.fields import Mismatch, mismatches, section, stated
from upi_gen.library.queries.query import AllOf, AnyOf, Field, Not, Query, Word
from upi_gen.library.queries.search import Finder
from upi_gen.library.store.records import SANDBOX_REASON
from upi_gen.library.store.terms import words_of
from upi_gen.problems import Problem, problem
from upi_gen.reference import by_worth

_MOST_NAMED = 3
_MOST_CHANGED = 2
_MOST_WEIGHED = 100
_STEM = 2
"""How many leading words make two names kin. One is too few: it is often just a currency."""
_NOT_LIVE = AnyOf(Field("Status", "Deleted"), Field("StatusReason", SANDBOX_REASON))


class _Neighbour(NamedTuple):
    code: str
    differences: list[Mismatch]

    @property
    def is_kin(self) -> bool:
        """Whether it only says more or less than we do, as USD-SOFR-COMPOUND does of USD-SOFR."""
        return all(_shared_words(each) >= _STEM for each in self.differences)


def nearest(finder: Finder, record: Mapping[str, Any]) -> tuple[Problem, ...]:
    """Notices for live records of the same template that differ in one field, or else in two."""
    header, ours = section(record, "Header"), by_worth(section(record, "Attributes"))
    holding = cache(finder.holding)

    def distance(neighbour: _Neighbour) -> tuple[object, ...]:
        """Of names that are equally like ours, the one that more products have is the likelier."""
        changes = neighbour.differences
        names = [each.theirs for each in changes if isinstance(each.theirs, str)]
        usage = sum(map(holding, names)) if neighbour.is_kin else 0
        return len(changes), -sum(map(_shared_words, changes)), sum(map(_gap, changes)), -usage

    for count in range(1, min(_MOST_CHANGED, len(ours) // 2) + 1):
        groups = [_differing(finder, header, ours, paths) for paths in combinations(ours, count)]
        # One record for each field comes before a second for any, and a field with few values in
        # store, such as the delivery type, before one with many: it is the likelier slip.
        groups.sort(key=lambda group: group[0])
        turns = zip_longest(*(sorted(group, key=distance) for _, group in groups))
        found = {each.code: each for turn in turns for each in turn if each}
        if found:
            ranked = sorted(found.values(), key=lambda n: (len(n.differences), not n.is_kin))
            return tuple(map(_notice, ranked[:_MOST_NAMED]))
    return ()


def _differing(
    finder: Finder, header: Mapping[str, Any], ours: Mapping[str, Any], paths: Iterable[str]
) -> tuple[int, list[_Neighbour]]:
    """How many records agree with ours in all but these fields, and those worth weighing."""
    kept: list[Query] = [
        Field(path, each)
        for path, value in {**header, **ours}.items()
        for each in (value if isinstance(value, list) else [value])
        if path not in paths
    ]
    query = AllOf(*kept, Not(_NOT_LIVE))
    total, records = finder.page(query, 0, _MOST_WEIGHED)
    if total > _MOST_WEIGHED:
        stems = [_words(ours[path])[:_STEM] for path in paths]
        kin = AnyOf(*(Word(" ".join(stem)) for stem in stems if len(stem) == _STEM))
        records += finder.page(AllOf(query, kin), 0, _MOST_WEIGHED).records
    theirs = {each.code: by_worth(section(each.json, "Attributes")) for each in records}
    neighbours = (_Neighbour(code, mismatches(ours, each)) for code, each in theirs.items())
    return total, [each for each in neighbours if each.differences]


def _words(value: object) -> list[str]:
    return words_of(value) if isinstance(value, str) else []


def _shared_words(mismatch: Mismatch) -> int:
    pairs = zip(_words(mismatch.ours), _words(mismatch.theirs), strict=False)
    return len(list(takewhile(lambda pair: pair[0] == pair[1], pairs)))


def _gap(mismatch: Mismatch) -> int | Decimal:
    _, ours, theirs = mismatch
    if isinstance(ours, int | Decimal) and isinstance(theirs, int | Decimal):
        return max(ours - theirs, theirs - ours)
    return 0


def _notice(neighbour: _Neighbour) -> Problem:
    differences = "; ".join(
        f"{path.removeprefix('/Attributes/')} is {stated(theirs)}, not {stated(ours)}"
        for path, ours, theirs in neighbour.differences
    )
    path = neighbour.differences[0].path
    return problem("near_match", path, upi=neighbour.code, differences=differences)
