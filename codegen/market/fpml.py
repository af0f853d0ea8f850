"""`upi_gen/codes/market/fpml.py`: where FpML states each thing that a trade can say."""

from collections.abc import Collection, Iterator

from lxml import etree

from codegen.market.tables import Market
from codegen.tables import Row, grouped, keyed, read_table

_READINGS = ("term", "schedule", "code", "lei", "class")
_OWN_HEADINGS = ("Trade ID",)
_EACH_LEG = " #"
_ROWS = '''
from typing import NamedTuple
class Term(NamedTuple):
    """What stands at `path` fills a heading. With no heading, it is read as the group `read`."""
    path: str
    heading: str
    says: str = ""
    read: str = ""
class ProductElement(NamedTuple):
    words: str
    groups: tuple[str, ...]
'''


def render_fpml(market: Market) -> Iterator[str]:
    rows = read_table(market.folder, "fpml/terms.csv", "group heading says read path")
    groups = grouped(rows, "group")
    spellings = market.table("headings", "field leg means headings source after")
    known = {*_OWN_HEADINGS, *market.fields}.union(*(row.phrases("headings") for row in spellings))
    yield _ROWS
    elements = keyed(
        read_table(market.folder, "fpml/elements.csv", "element words groups"), "element"
    )
    entries = []
    for name, row in elements.items():
        own = tuple(row.one_of("groups", groups, "group", each) for each in row.phrases("groups"))
        entries.append(f"{name!r}: ProductElement({row.required('words')!r}, {own!r})")
    yield f"ELEMENTS = {{{', '.join(entries)}}}"
    terms = (
        f"{name!r}: ({''.join(f'{_term(row, groups, known)}, ' for row in own)})"
        for name, own in groups.items()
    )
    yield f"TERMS: dict[str, tuple[Term, ...]] = {{{', '.join(terms)}}}"
    named = (row["heading"].replace(_EACH_LEG, leg) for row in rows for leg in (" 1", " 2"))
    headings = list(dict.fromkeys(filter(None, named)))
    stems = [each.rstrip("12 ") for each in headings]
    headings.sort(key=lambda each: (stems.index(each.rstrip("12 ")), each))
    yield f"HEADINGS = {tuple(headings)!r}"


def _term(row: Row, groups: Collection[str], headings: Collection[str]) -> str:
    try:
        etree.XPath(row.required("path"))
    except etree.XPathSyntaxError as error:
        row.fail("path", f"it is not XPath ({error})")
    if not row["heading"]:
        row.one_of("read", groups, "group")
    else:
        row.one_of("heading", headings, "heading", row["heading"].rstrip("#12 "))
        if row["read"]:
            row.one_of("read", _READINGS, "way to read")
    stated = [row["path"], row["heading"], row["says"], row["read"]]
    while not stated[-1]:
        stated.pop()
    return f"Term({', '.join(map(repr, stated))})"
