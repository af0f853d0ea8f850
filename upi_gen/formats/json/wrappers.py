"""The objects in which the DSB's REST API carries a request, a record, or a page of records."""

import re

import msgspec

PAGE_OPENING = re.compile(r'"records"\s*:\s*\[\s*')
LONGEST_PAGE = 20_000_000
"""In characters. A search gives up to 1,000 records a page."""

_KEY = re.compile(rb'"records?"\s*:')
_NOT_OF_A_WRAPPER = {"Header", "Attributes", "problems"}
"""A request has the first two. The last marks an answer of ours, whose code may not be a UPI."""

_members = msgspec.json.Decoder(dict[str, msgspec.Raw]).decode
_items = msgspec.json.Decoder(list[msgspec.Raw]).decode


def unwrapped(text: str) -> str | list[str] | None:
    """The text of the `record`, or of each of the `records`. None if this is no sound wrapper.

    >>> unwrapped('{"record": {"Header": {}}, "requestContext": 7}')
    '{"Header": {}}'
    >>> unwrapped('{"totalResults": 2, "records": [{"a": 1}, {"a": 2}]}')
    ['{"a": 1}', '{"a": 2}']
    """
    try:
        whole = text.removeprefix("\ufeff").encode(errors="surrogateescape")
        members = _members(whole)
        # The decoder would keep only the last of two keys that are alike.
        inner_keys = sum(len(_KEY.findall(bytes(each))) for each in members.values())
        if len(_KEY.findall(whole)) - inner_keys != 1 or _NOT_OF_A_WRAPPER & members.keys():
            return None
        if "record" in members:
            return _text(members["record"])
        return list(map(_text, _items(members["records"])))
    except (KeyError, ValueError, RecursionError, msgspec.MsgspecError):
        return None


def _text(raw: msgspec.Raw) -> str:
    return bytes(raw).decode(errors="surrogateescape")
