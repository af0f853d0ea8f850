"""Reading a search. The DSB's grammar is not public, but its clients write Lucene's."""

import re
from collections import deque

from upi_gen.library import AllOf, AnyOf, Field, Not, Query, Word
from upi_gen.problems import problem, quote
from upi_gen.service import limits
from upi_gen.service.replies import Refusal

_TOKEN = re.compile(
    r"""(?P<sign>[()]|&&|\|\|)
      | (?<!:)(?P<field>[A-Za-z/\\][\w/\\]*):
      | "(?P<quoted>(?:[^"\\]|\\.)*)"(?P<star>\*)?
      | (?P<bare>(?:(?!&&|\|\|)[^\s()"\\]|\\.)+)
      | \S""",
    re.VERBOSE,
)
_VALUE = re.compile(r"(?![!\[{<>]|[+-]\D)((?:[^*?~^\\]|\\.)*)(\*?)")
"""What this leaves out is syntax too. Read as plain words, it would find the wrong records."""
_ESCAPE = re.compile(r"\\(.)")
_AND, _OR = ("AND", "&&"), ("OR", "||")
_NO_TERM = (*_AND, *_OR, ")", "")


def parse(text: str) -> Query:
    """NOT binds tightest, then AND, which a space also means, then OR.

    >>> parse("/Header/AssetClass: Rates")
    Field(name='/Header/AssetClass', value='Rates', prefix=False)
    >>> parse("a NOT b OR c*") == AnyOf(AllOf(Word("a"), Not(Word("b"))), Word("c", prefix=True))
    True
    """
    reader = _Reader(text)
    query = reader.either(None, 0)
    if reader.next:
        raise _unreadable("its parentheses do not balance")
    return query or AllOf()


class _Reader:
    """Each rule is given the field that a group stands under, as in `Level:(a OR b)`.

    It gives None for what asks nothing, such as `()`.
    """

    def __init__(self, text: str) -> None:
        self._tokens = deque(_TOKEN.finditer(text))
        if sum(_is_value(token) for token in self._tokens) > limits.MOST_SEARCH_TERMS:
            raise _unreadable(f"it has more than {limits.MOST_SEARCH_TERMS} terms")

    @property
    def next(self) -> str:
        return self._tokens[0][0] if self._tokens else ""

    def either(self, field: str | None, depth: int) -> Query | None:
        sides = [self._all(field, depth)]
        while self._takes(*_OR):
            sides.append(self._all(field, depth))
        if len(sides) == 1:
            return sides[0]
        if None in sides:
            raise _unreadable("OR needs a term on each side")
        return AnyOf(*filter(None, sides))

    def _all(self, field: str | None, depth: int) -> Query | None:
        parts = []
        while self.next not in (*_OR, ")", ""):
            if not self._takes(*_AND) and (part := self._term(field, depth)):
                parts.append(part)
        return AllOf(*parts) if len(parts) > 1 else next(iter(parts), None)

    def _term(self, field: str | None, depth: int) -> Query | None:
        if depth > limits.DEEPEST_SEARCH:
            raise _unreadable(f"it is nested more than {limits.DEEPEST_SEARCH} deep")
        token = self._tokens.popleft()
        if token[0] == "(":
            group = self.either(field, depth + 1)
            if not self._takes(")"):
                raise _unreadable("its parentheses do not balance")
            return group
        if token[0] == "NOT":
            return Not(self._after(token, field, depth + 1))
        if token["field"]:
            if self._tokens and self._tokens[0]["field"]:
                raise _unreadable(f"{quote(token[0])} has no value")
            return self._after(token, token["field"].replace("\\", ""), depth)
        return _leaf(token, field)

    def _after(self, token: re.Match[str], field: str | None, depth: int) -> Query:
        term = None if self.next in _NO_TERM else self._term(field, depth)
        if term is None:
            raise _unreadable(f"{quote(token[0])} has nothing after it")
        return term

    def _takes(self, *signs: str) -> bool:
        return self.next in signs and bool(self._tokens.popleft())


def _is_value(token: re.Match[str]) -> bool:
    return not (token["sign"] or token["field"] or token[0] in ("AND", "OR", "NOT"))


def _leaf(token: re.Match[str], field: str | None) -> Query:
    if token["quoted"] is not None:
        text, star = token["quoted"], token["star"]
    elif not token["bare"]:
        raise _unreadable(f"the {token[0]} at character {token.start() + 1} is left open")
    elif value := _VALUE.fullmatch(token["bare"]):
        text, star = value.groups()
    else:
        raise _unreadable(f"{quote(token[0])} is search syntax that is not supported")
    text = _ESCAPE.sub(r"\1", text)
    if field and star and not text:
        raise _unreadable(f"the * of {quote(field)} needs the start of a value before it")
    if field:
        return Field(field, text, prefix=bool(star))
    return Word(text, prefix=bool(star)) if text else AllOf()


def _unreadable(reason: str) -> Refusal:
    return Refusal(400, problem("bad_search", reason=reason))
