"""A search of the library, with notices of why it may not have found what was meant."""

import re
from collections.abc import Iterator

from upi_gen.hints import did_you_mean
from upi_gen.library import AllOf, AnyOf, Field, Library, Not, Page, Query, Word
from upi_gen.library.queries.search import paths_named
from upi_gen.problems import Problem, problem, quote
from upi_gen.rules.identifiers import why_not_a_upi

_LIKE_A_UPI = re.compile(r"QZ\w+")


def find(library: Library | None, query: Query, page: int, size: int) -> tuple[Page, list[Problem]]:
    if library is None:
        return Page(0, []), [problem("no_library")]
    terms = list(_terms(query))
    notices = [*_unknown_fields(terms, library), *_unknown_upis(terms, library)]
    return library.find(query, page=page, page_size=size), notices


def _terms(query: Query) -> Iterator[Word | Field]:
    match query:
        case AllOf() | AnyOf():
            for part in query.parts:
                yield from _terms(part)
        case Not():
            yield from _terms(query.part)
        case _:
            yield query


def _unknown_fields(terms: list[Word | Field], library: Library) -> Iterator[Problem]:
    paths = library.paths()
    for name in dict.fromkeys(term.name for term in terms if isinstance(term, Field)):
        if not paths_named(name, paths):
            hint = did_you_mean(name, [path.rpartition("/")[2] for path in paths])
            yield problem("field_not_stored", hint=hint, name=quote(name))


def _unknown_upis(terms: list[Word | Field], library: Library) -> Iterator[Problem]:
    for term in terms:
        text = term.text if isinstance(term, Word) else str(term.value)
        code = text.upper()
        if term.prefix or not _LIKE_A_UPI.fullmatch(code) or library.record(code):
            continue
        if flaw := why_not_a_upi(code):
            yield problem("mistyped_upi", value=quote(text), flaw=flaw)
        else:
            yield problem("upi_not_stored", value=quote(text))
