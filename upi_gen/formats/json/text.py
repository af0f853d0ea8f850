"""JSON text, read strictly and written exactly: no duplicate key, and no digit lost."""

import json
import re
from decimal import Decimal
from typing import Any

import msgspec

from upi_gen.problems import Problem, problem, quote

LONGEST_REQUEST = 1_000_000
DEEPEST_NESTING = 32

STRING_OR_BRACKET = r'"(?:[^"\\\n]++|\\.)*+"?|[\[\]{}]'

_decode = msgspec.json.Decoder(float_hook=Decimal).decode
dumps = msgspec.json.Encoder(decimal_format="number").encode
"""Compact UTF-8. A `Decimal` is written as a number, digit for digit."""


class JsonError(ValueError):
    def __init__(self, found: Problem) -> None:
        super().__init__(found.message)
        self.problem = found


def loads(text: str | bytes, *, first_line: int = 1, nan_is_null: bool = False) -> Any:
    """One JSON value, with a `Decimal` for any number that is not an integer.

    Bytes that are not UTF-8, given as such or as surrogate escapes, are read as Windows-1252.
    Python's `json` writes an empty cell of a DataFrame as `NaN`, hence `nan_is_null`.

    >>> loads('{"StrikePrice": 123456789012345.678}')
    {'StrikePrice': Decimal('123456789012345.678')}
    """
    if not isinstance(text, str):
        text = text.decode("utf-8-sig", "surrogateescape")
    if len(text) > LONGEST_REQUEST:
        raise JsonError(too_large())
    colons = text.count(":")
    # An object inside another follows a colon, so few colons and no array mean little depth.
    shallow = colons < DEEPEST_NESTING and "[" not in text
    if (shallow or text.count("{") + text.count("[") <= DEEPEST_NESTING) and "\\" not in text:
        try:
            value = _decode(text)
            # A duplicate key takes a colon with it when it is dropped.
            if dumps(value).count(b":") == colons:
                return value
        except (ValueError, ArithmeticError, msgspec.MsgspecError):
            pass
    return _loads_with_reasons(text, first_line, nan_is_null)


def too_large(hint: str | None = None) -> Problem:
    return problem("request_too_large", hint=hint, limit=f"{LONGEST_REQUEST:,}")


def invalid(reason: str) -> Problem:
    return problem("invalid_json", reason=reason)


def _loads_with_reasons(text: str, first_line: int, nan_is_null: bool) -> Any:
    depth = 0
    for token in re.findall(STRING_OR_BRACKET, text):
        depth += (token in "[{") - (token in "]}")
        if depth > DEEPEST_NESTING:
            raise JsonError(problem("nested_too_deeply", limit=DEEPEST_NESTING))
    try:
        return json.loads(
            _as_saved(text).rstrip(),
            parse_float=Decimal,
            parse_constant=_null_for_nan if nan_is_null else _refuse_constant,
            object_pairs_hook=_refuse_duplicates,
        )
    except JsonError:
        raise
    except json.JSONDecodeError as error:
        what = error.msg.removesuffix(" at").partition(" (")[0]
        place = f"line {first_line + error.lineno - 1}, column {error.colno}"
        raise JsonError(invalid(f"{what[0].lower()}{what[1:]} at {place}")) from None
    except UnicodeError:
        raise JsonError(invalid("the text is neither UTF-8 nor Windows-1252")) from None
    except (ValueError, ArithmeticError):
        raise JsonError(invalid("a number is too long to read")) from None


def _as_saved(text: str) -> str:
    try:
        text.encode()
    except UnicodeEncodeError:
        return text.encode(errors="surrogateescape").decode("cp1252")
    return text.removeprefix("\ufeff")  # Files that were joined end to end keep their marks.


def _refuse_constant(name: str) -> None:
    raise JsonError(invalid(f"JSON has no {name}"))


def _null_for_nan(name: str) -> None:
    if name != "NaN":
        _refuse_constant(name)


def _refuse_duplicates(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    value: dict[str, Any] = {}
    for key, each in pairs:
        if key in value:
            raise JsonError(problem("duplicate_key", name=quote(key)))
        value[key] = each
    return value
