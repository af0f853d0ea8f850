"""Opening text in whichever Unicode encoding it was saved."""

import codecs
import io
import re

STRAY_BYTE = re.compile("[\udc80-\udcff]")

_UNMARKED: dict[tuple[bool, ...], str] = {
    (False, True, False, True): "utf-16-le",
    (True, False, True, False): "utf-16-be",
}
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def encoding_of(start: bytes) -> str:
    r"""The encoding that a file's first bytes show, by its mark or by where its zero bytes fall.

    >>> encoding_of('{"a"'.encode("utf-16-le"))
    'utf-16-le'
    """
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    zeros = tuple(byte == 0 for byte in start[:4])
    return _UNMARKED.get(zeros, "utf-8-sig")


def open_text(stream: io.BufferedReader, code_page: str | None = None) -> io.TextIOWrapper:
    """The text of a stream, with any line end as a newline.

    `code_page` is for a stream that shows no encoding. With none, stray bytes stay as surrogates.
    """
    start = stream.peek(4)
    shown = encoding_of(start)
    if code_page and shown == "utf-8-sig" and not start.startswith(codecs.BOM_UTF8):
        return io.TextIOWrapper(stream, code_page)
    return io.TextIOWrapper(stream, shown, errors="surrogateescape")


def assumed_code_page(name: str, line: int) -> str:
    return (
        f"{name}: line {line} is not UTF-8, and was read as Windows-1252."
        " For another code page, pass --encoding"
    )
