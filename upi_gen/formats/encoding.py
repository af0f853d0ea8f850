"""Opening text in whichever Unicode encoding it was saved."""

import codecs
import io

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


def open_text(stream: io.BufferedReader) -> io.TextIOWrapper:
    """The text of a stream, with any line end as a newline. Stray bytes stay as surrogates."""
    return io.TextIOWrapper(stream, encoding_of(stream.peek(4)), errors="surrogateescape")
