"""An XML document's bytes as UTF-8, so that the parser and its guards all see one encoding."""

import codecs
import re
from collections.abc import Iterator
from functools import partial
from itertools import chain
from typing import IO

from upi_gen.formats.encoding import encoding_of
from upi_gen.problems import quote

_CHUNK = 1 << 16
_START = 4096
_LONGEST_NAME = 200
_DECLARED = re.compile(rb"""\s*<\?xml\s[^>]*?encoding\s*=\s*["']([^"']*)""")
_NOT_UTF_8 = b"\xff"


def is_xml(start: bytes) -> bool:
    """Whether a file that starts with these bytes starts as XML does."""
    return start.decode(encoding_of(start), "replace").lstrip().startswith("<")


def utf_8_chunks(stream: IO[bytes]) -> Iterator[bytes]:
    """The document in chunks, none of which ends inside a tag's name.

    Raises `LookupError` for an encoding that is unknown.
    """
    start = stream.read(_START)
    chunks: Iterator[bytes] = chain([start], iter(partial(stream.read, _CHUNK), b""))
    if (encoding := _encoding(start)) != "utf-8":
        chunks = _recoded(chunks, encoding)
    held = b""
    for chunk in chunks:
        chunk = held + chunk
        cut = chunk.rfind(b"<", -_LONGEST_NAME)
        chunk, held = (chunk, b"") if cut < 0 else (chunk[:cut], chunk[cut:])
        yield chunk
    yield held


def _encoding(start: bytes) -> str:
    """What the first bytes show, or else what the declaration says."""
    shown = encoding_of(start)
    if shown != "utf-8-sig" or start.startswith(codecs.BOM_UTF8):
        return shown
    declared = _DECLARED.match(start)
    name = declared[1].decode("ascii", "replace") if declared else "utf-8"
    try:
        is_legible = b"<?xml".decode(name, "replace") == "<?xml"
    except (LookupError, ValueError):
        raise LookupError(f"its encoding, {quote(name)}, is unknown") from None
    # A declaration that reads as ASCII is not in UTF-16, though .NET often writes that it is.
    return codecs.lookup(name).name if is_legible else "utf-8"


def _recoded(chunks: Iterator[bytes], encoding: str) -> Iterator[bytes]:
    """A byte that is not of the encoding is passed on as one that the parser will stop at."""
    decoder = codecs.getincrementaldecoder(encoding)("surrogateescape")
    try:
        for chunk in chunks:
            yield decoder.decode(chunk).encode(errors="surrogatepass")
        yield decoder.decode(b"", final=True).encode(errors="surrogatepass")
    except UnicodeError as error:
        if isinstance(error, UnicodeDecodeError):
            codec = error.encoding if encoding.startswith("utf") else encoding
            yield (
                error.object[: error.start]
                .decode(codec, "replace")
                .encode()
                .removeprefix(codecs.BOM_UTF8)
            )
        yield _NOT_UTF_8
