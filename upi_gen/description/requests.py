"""A request as JSON text for a person to read and copy."""

from collections.abc import Iterator, Mapping

import msgspec

from upi_gen.formats.json.text import dumps


def laid_out(request: Mapping[str, object], width: int) -> str:
    """JSON in which an object takes one line if it fits, and else as few as its members need.

    >>> print(laid_out({"Header": {"Level": "UPI"}, "Attributes": {"A": 1, "B": [2, 3]}}, 40))
    {
      "Header": {"Level": "UPI"},
      "Attributes": {"A": 1, "B": [2, 3]}
    }
    """
    return "\n".join(_lines("", request, width))


def _lines(label: str, value: object, width: int) -> Iterator[str]:
    line = label + _inline(value)
    if len(line) < width or not isinstance(value, Mapping):
        yield line
        return
    yield f"{label}{{"
    rows: list[str] = []
    may_join = False
    for index, (key, member) in enumerate(value.items(), 1):
        own = list(_lines(f"{_inline(key)}: ", member, width - 2))
        own[-1] += "," * (index < len(value))
        simple = not isinstance(member, Mapping)
        if simple and may_join and len(rows[-1]) + len(own[0]) < width - 2:
            rows[-1] += f" {own[0]}"
        else:
            rows += own
        may_join = simple
    yield from (f"  {row}" for row in rows)
    yield "}"


def _inline(value: object) -> str:
    return msgspec.json.format(dumps(value), indent=0).decode()
