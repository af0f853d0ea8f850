"""What can be wrong with a request, or worth knowing about its answer."""

import json
from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from attrs import asdict, field, frozen

from upi_gen.codes.messages import MESSAGES, WORDINGS

_LONGEST_QUOTE = 120

_json_text = json.JSONEncoder(ensure_ascii=False).encode


@frozen
class Problem:
    """A reason to reject a request or, among `notices`, a remark on an answer that stands."""

    code: str
    path: str
    """A JSON pointer in the DSB's field names."""
    message: str
    hint: str | None = None
    argument: str | None = field(default=None, eq=False, repr=False, kw_only=True)
    """Of a typed request, the argument at fault, such as `leg.term.value`."""

    def at(self, path: str) -> "Problem":
        """The same problem, placed. A rule sees values, and only its caller knows their paths."""
        return Problem(self.code, path, self.message, self.hint)

    def __str__(self) -> str:
        placed = not self.path or self.message.startswith(self.path)
        text = self.message if placed else f"{self.path}: {self.message}"
        text = f"{self.argument}: {text}" if self.argument else text
        return f"{text} ({self.hint})" if self.hint else text

    def __getstate__(self) -> dict[str, Any]:
        return asdict(self)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A field that an earlier release's pickle lacks takes its default."""
        Problem.__init__(self, **state)


@frozen(auto_exc=False)
class Rejection(Exception):
    """Every problem found in one request.

    We never raise it. It is an exception so that `unwrap()` on a `Failure` shows it as the cause.
    """

    problems: tuple[Problem, ...]
    notices: tuple[Problem, ...] = ()

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))

    def __reduce__(self) -> tuple[object, ...]:
        return Rejection, (self.problems, self.notices)


def problem(code: str, path: str = "", *, hint: str | None = None, **details: object) -> Problem:
    """Word a problem or a notice from its row in the table of messages.

    The DSB has other words for some fields, and for some code lists and types, named by `kind`.

    >>> problem("missing_field", "/Attributes/DeliveryType").message
    'Must have property DeliveryType'
    """
    parent, _, name = path.rpartition("/")
    details = {"path": path, "parent": parent, "field": name, **details}
    row = MESSAGES[code]
    text = WORDINGS.get((code, name)) or WORDINGS.get((code, str(details.get("kind"))), row.text)
    return Problem(code, path, text.format(**details), hint or row.hint.format(**details) or None)


def is_notice(finding: Problem) -> bool:
    """Whether a rule's finding leaves the request valid."""
    return MESSAGES[finding.code].kind == "notice"


def pointer(parent: str, key: object) -> str:
    """Extend a JSON pointer by one key (RFC 6901)."""
    name = key[:_LONGEST_QUOTE] if isinstance(key, str) else quote(key)
    name = name.encode(errors="backslashreplace").decode()
    return f"{parent}/{name.replace('~', '~0').replace('/', '~1')}"


def quote(value: object) -> str:
    """Show a caller's value in a message: short, and with nothing that a terminal would obey."""
    if isinstance(value, str):
        cut = value if len(value) <= _LONGEST_QUOTE else f"{value[:_LONGEST_QUOTE]}..."
        return _json_text(cut) if cut.isprintable() else json.dumps(cut)
    if isinstance(value, int) and value.bit_length() > _LONGEST_QUOTE:
        return "a very long number"
    if value is None or isinstance(value, bool | int | float):
        return json.dumps(value)
    if isinstance(value, Decimal):
        return str(value)[:_LONGEST_QUOTE]
    return json_type(value)


def json_type(value: object) -> str:
    """JSON's name for the type of a value."""
    match value:
        case None:
            return "null"
        case bool():
            return "boolean"
        case int():
            return "integer"
        case float() | Decimal():
            return "number"
        case str():
            return "string"
        case list() | tuple():
            return "array"
        case Mapping():
            return "object"
    return type(value).__name__
