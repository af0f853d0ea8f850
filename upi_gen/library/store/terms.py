"""What the full-text index holds for a record: each value's words, then a term for its field.

A record is taken out of the index by stating its text again, so this is part of the file format.
Text is split and folded here, as each release of SQLite would do that in its own way.
"""

import re
import sqlite3
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from decimal import Decimal
from functools import partial
from typing import Any

from upi_gen.library.store.blocks import Block
from upi_gen.library.store.outlines import Keys
from upi_gen.reference import by_worth

CODE_PATHS = ("/Identifier/UPI", "/ISIN/ISIN")
"""A code is not repeated as a word, since no other record would share it."""
TIME_PATHS = ("/Identifier/LastUpdateDateTime", "/ISIN/LastUpdateDateTime")
"""Like the version, they give no words: their numbers would answer a search for 10 YEAR."""

_VERSION_PATH = "/TemplateVersion"
_MOST_REMEMBERED = 2_000
_WORD = re.compile(r"[^\W_]+")
_SPACE = "\x80"
"""To the tokenizer, all that is not ASCII is part of a word."""


def words_of(text: str) -> list[str]:
    """A text's runs of letters and digits, in one case and without accents.

    >>> words_of("Société Générale 0,75%_2052")
    ['societe', 'generale', '0', '75', '2052']
    """
    if not text.isascii():
        letters = unicodedata.normalize("NFD", text)
        text = "".join(each for each in letters if not unicodedata.combining(each))
    return _WORD.findall(text.casefold())


def phrase(text: str, prefix: bool = False) -> str:
    """A caller's text as a string of FTS5, in which nothing is syntax.

    >>> print(phrase('USD OR "EUR"*'))
    "USD OR ""EUR""*"
    """
    safe = text.encode(errors="replace").decode().replace('"', '""').replace("\0", " ")
    return f'"{safe}"{" *" * prefix}'


class Index:
    """How to ask the index for words and for the values of fields."""

    table = "words"

    def __init__(self, connection: sqlite3.Connection) -> None:
        self.paths: dict[str, int] = dict(connection.execute("SELECT path, id FROM fields"))

    def word(self, text: str, prefix: bool) -> list[str]:
        """Expressions of which a record must match one."""
        words = " ".join(words_of(text))
        codes = (path for path in CODE_PATHS if words and path in self.paths)
        return [phrase(words, prefix), *(e for at in codes for e in self.field(at, words, prefix))]

    def field(self, path: str, value: object, prefix: bool) -> list[str]:
        return [phrase(_term(self.paths[path], str(by_worth(value))), prefix)]


class Indexer:
    """Makes the text of many records. It remembers that of each value, since they mostly repeat."""

    def __init__(self, connection: sqlite3.Connection) -> None:
        self._execute = connection.execute
        self._fields: dict[Keys, Callable[[str, Any], str]] = {}

    def learn(self, fields: Iterable[Keys]) -> None:
        """Number any new path. Objects in a list are left out: they restate a CFI or a swap."""
        for keys in fields:
            path = "".join(f"/{key}" for key in keys)
            if keys in self._fields or path in TIME_PATHS or int in map(type, keys):
                continue
            self._execute("INSERT OR IGNORE INTO fields (path) VALUES (?)", (path,))
            (number,) = self._execute("SELECT id FROM fields WHERE path = ?", (path,)).fetchone()
            if path in CODE_PATHS:
                self._fields[keys] = partial(_code_text, number)
            else:
                self._fields[keys] = partial(_text, number, path != _VERSION_PATH, {})

    def texts(self, block: Block) -> Iterator[str]:
        fields = enumerate(map(self._fields.get, block.sample.outline.keys))
        columns = [block.column(position).map(text) for position, text in fields if text]
        return map(" ".join, zip(*columns, strict=True))


def _code_text(number: int, json: str, code: object) -> str:
    return _term(number, str(code))


def _text(number: int, worded: bool, memory: dict[str, str], json: str, value: object) -> str:
    if json not in memory:
        if len(memory) > _MOST_REMEMBERED:
            memory.clear()
        pieces = []
        for each in value if isinstance(value, list) else [value]:
            if isinstance(each, str | int | Decimal):
                text = each if isinstance(each, str) else str(by_worth(each))
                pieces += [*(words_of(text) if worded else ()), _term(number, text)]
        memory[json] = " ".join(pieces)
    return memory[json]


def _term(number: int, value: str) -> str:
    """One word that stands for a field having a value, in any case."""
    return f"{number}={value.casefold().replace(' ', _SPACE)}"
