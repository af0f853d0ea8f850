"""A problem's message for a person who sees its place beside it."""

import re
from functools import cache
from string import Formatter

from upi_gen.codes.labels import PLAIN_WORDS
from upi_gen.codes.messages import MESSAGES
from upi_gen.problems import Problem


def brief(found: Problem) -> str:
    """The message less its path, and in plain words where the DSB's are those of a JSON schema.

    >>> brief(Problem("missing_field", "/Attributes/OptionType", "Must have property OptionType"))
    'OptionType is needed'
    """
    if found.code in PLAIN_WORDS and (parts := _pattern(found.code).fullmatch(found.message)):
        text = PLAIN_WORDS[found.code].format_map(parts.groupdict())
        values = parts.groupdict().get("values", "")
        # The start of a long list would help no one.
        is_listed = values and not values.endswith("...") and not found.hint
        return f"{text}, which has {values.replace(',', ', ')}" if is_listed else text
    if found.code == "not_in_list" and (
        parts := re.search(r'value \((".*?")\) not found', found.message)
    ):
        return PLAIN_WORDS[found.code].format(value=parts[1], label=found.path.rpartition("/")[2])
    message = found.message.removeprefix(f"{found.path}: ").removeprefix("Error: ")
    return message.removeprefix(f"{found.path.rpartition('/')[0]}: ")


def worded(found: Problem, heading: str = "") -> str:
    """The message with its hint, after the heading of its cell."""
    message = brief(found)
    text = f"{message.removesuffix('.')}. {found.hint}" if found.hint else message
    return f"{heading}: {text}" if heading else text


def counted(count: int, noun: str) -> str:
    """A number of things.

    >>> counted(1, "file"), counted(4505, "record")
    ('1 file', '4,505 records')
    """
    return f"{count:,} {noun}{'s' * (count != 1)}"


@cache
def _pattern(code: str) -> re.Pattern[str]:
    """What takes the values back out of a message."""
    pieces = Formatter().parse(MESSAGES[code].text)
    return re.compile(
        "".join(
            re.escape(text) + (f"(?P<{name}>.*?)" if name else "") for text, name, _, _ in pieces
        ),
        re.DOTALL,
    )
