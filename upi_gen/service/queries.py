"""The part of the DSB's search syntax that is public: words and field terms, all of which hold."""

import re
from typing import NamedTuple

from upi_gen.hints import did_you_mean
from upi_gen.library import Library, Page
from upi_gen.library.queries.search import paths_named
from upi_gen.problems import Problem, problem, quote
from upi_gen.rules.identifiers import why_not_a_upi
from upi_gen.service import limits
from upi_gen.service.replies import Refusal

_TOKEN = re.compile(
    r"""(?P<sign>[()]|&&|\|\|)
      | (?:(?P<field>[A-Za-z/\\][\w/\\]*):)?
        (?:"(?P<quoted>(?:[^"\\]|\\.)*)" | (?P<bare>(?:(?!&&|\|\|)[^\s()"\\]|\\.)+))
      | (?P<stray>\S)""",
    re.VERBOSE,
)
_NOT_SUPPORTED = re.compile(r"^(OR|NOT|\|\|)$|^[!\[{<>]|^[+-]\D|(?<!\\)[*?~^]")
"""Read as plain words, these would quietly find the wrong records."""
_LIKE_A_UPI = re.compile(r"QZ\w+")
_ESCAPE = re.compile(r"\\(.)")


class Query(NamedTuple):
    words: list[str]
    fields: list[tuple[str, str]]


def parse(text: str) -> Query:
    """Read a query. With no operator but AND, parentheses need only balance.

    >>> parse('(SOFR && /Header/AssetClass:Rates) AND ShortName:"NA/Swap OIS"')
    Query(words=['SOFR'], fields=[('/Header/AssetClass', 'Rates'), ('ShortName', 'NA/Swap OIS')])
    """
    query, depth = Query([], []), 0
    for token in _TOKEN.finditer(text):
        depth += (token[0] == "(") - (token[0] == ")")
        if depth < 0:
            break
        if token[0] not in ("(", ")", "AND", "&&", "*"):
            _add(token, query)
    if depth:
        raise _unreadable("its parentheses do not balance")
    if len(query.words) + len(query.fields) > limits.MOST_SEARCH_TERMS:
        raise _unreadable(f"it has more than {limits.MOST_SEARCH_TERMS} terms")
    return query


def find(
    library: Library | None, query: Query, number: int, size: int
) -> tuple[Page, list[Problem]]:
    if library is None:
        return Page(0, []), [problem("no_library")]
    page = library.search(*query, page=number, page_size=size)
    if page.total:
        return page, []
    paths = library.paths()
    names = [path.rpartition("/")[2] for path in paths]
    return page, [
        problem("field_not_stored", hint=did_you_mean(name, names), name=quote(name))
        for name, _ in query.fields
        if not paths_named(name, paths)
    ] + [
        notice
        for text in (*query.words, *(value for _, value in query.fields))
        for notice in _about_a_upi(text, library)
    ]


def _about_a_upi(text: str, library: Library) -> list[Problem]:
    code = text.upper()
    if not _LIKE_A_UPI.fullmatch(code) or library.record(code):
        return []
    if flaw := why_not_a_upi(code):
        return [problem("mistyped_upi", value=quote(text), flaw=flaw)]
    return [problem("upi_not_stored", value=quote(text))]


def _add(token: re.Match[str], query: Query) -> None:
    if token["stray"]:
        raise _unreadable(f"the {token[0]} at character {token.start() + 1} is left open")
    value = token["quoted"]
    if value is None:
        value = token["bare"] or token["sign"]
        if _NOT_SUPPORTED.search(value):
            raise _unreadable(f"{quote(value)} is search syntax that is not supported")
        if value.endswith(":"):
            raise _unreadable(f"{quote(value)} has no value")
    value = _ESCAPE.sub(r"\1", value)
    if token["field"]:
        query.fields.append((token["field"].replace("\\", ""), value))
    else:
        query.words.append(value)


def _unreadable(reason: str) -> Refusal:
    return Refusal(400, problem("bad_search", reason=reason))
