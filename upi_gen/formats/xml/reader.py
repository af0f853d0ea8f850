"""The chosen elements of an XML document, one at a time, in flat memory and linear time.

A document with a DOCTYPE is refused at that word. So no DTD is read, no entity can be declared,
and nothing can name a file or a host to fetch.
"""

import codecs
import re
from collections.abc import Iterator
from itertools import chain, pairwise
from typing import IO, Any, NamedTuple, TypeAlias

from lxml import etree

from upi_gen.formats import FileError
from upi_gen.formats.xml.text import utf_8_chunks

Element: TypeAlias = Any
"""An element of lxml, which publishes no types."""

MOST_BYTES = 10_000_000
MOST_TAGS = 500_000
"""With `MOST_BYTES`, the limit on one chosen element, which is held whole."""
DEEPEST = 256
"""libxml2 keeps this limit itself."""

_OPTIONS = {
    "encoding": "utf-8",
    "load_dtd": False,
    "no_network": True,
    # With False, lxml passes over an entity that was never declared, and loses its place.
    "resolve_entities": "internal",
    "remove_comments": True,
    "remove_pis": True,
}


class Root(NamedTuple):
    name: str
    namespace: str
    attributes: dict[str, str]


class Found(NamedTuple):
    line: int
    """That of its start tag. An element's own `sourceline` is not right past line 65,535."""
    element: Element


class XmlError(FileError):
    """A document that cannot be read on from some place."""

    def __init__(self, message: str, cause: str = "", line: int = 0, read: int = 0) -> None:
        super().__init__(message)
        self.cause = cause
        self.line = line
        self.read = read
        """How many of the chosen elements came whole before it."""


def local_name(element: Element) -> str:
    tag: str = element.tag
    return tag.rpartition("}")[2]


class Document:
    """Reads as far as the root's start tag. The rest can be read once, with `elements`.

    >>> from io import BytesIO
    >>> document = Document(BytesIO(b"<book xmlns='urn:a'>\\n<trade id='T1'/></book>"), "in.xml")
    >>> document.root.name, document.root.namespace
    ('book', 'urn:a')
    >>> [(line, trade.get("id")) for line, trade in document.elements("trade")]
    [(2, 'T1')]
    """

    def __init__(self, stream: IO[bytes], name: str, *, noun: str = "trade") -> None:
        """`noun` is what messages call a chosen element."""
        self.name = name
        self._noun = noun
        self._counted = ""
        self._line = 1
        self._skipped = 0
        """Empty lines at the top, which the parser never sees."""
        self._read = 0
        self._open: Found | None = None
        self._bytes = self._tags = 0
        chunks = utf_8_chunks(stream)
        start: list[bytes] = []
        self.root = self._find_root(chunks, start)
        self._chunks = chain(start, chunks)

    def elements(self, *names: str) -> Iterator[Found]:
        """Each element with one of these names, in any namespace, unless it is inside another.

        It is whole, and has its ancestors, until the next is asked for. Then it is emptied.
        Messages count those that have the first name.
        """
        self._counted = names[0]
        tags = [f"{{*}}{name}" for name in (self.root.name, *names)]
        parser = etree.XMLPullParser(("start", "end"), tag=tags, **_OPTIONS)
        # The parser is fed from one such tag to the next, so that lines can be counted here.
        boundary = re.compile(rf"</?(?:[^\s<>/:]++:)?+(?:{'|'.join(names)})[\s/>]".encode())
        root: Element = None
        tip: Element = None
        for chunk in self._chunks:
            for piece in _cut(chunk, boundary):
                fault = _feed(parser, piece)
                for event, element in parser.read_events():
                    root = element if root is None else root
                    if self._open is None:
                        if event == "start" and local_name(element) in names:
                            self._hold(Found(self._line, element))
                    elif element is self._open.element and (not fault or piece.startswith(b"</")):
                        yield self._open
                        self._read += local_name(element) == self._counted
                        element.clear()
                        self._hold(None)
                if fault:
                    raise self._malformed(fault)
                self._line += piece.count(b"\n")
                self._bytes += len(piece)
                self._tags += piece.count(b"<")
            last, tip = tip, _prune(root, self._open and self._open.element)
            if tip is not last and not self._open:
                self._hold(None)
            if self._bytes > MOST_BYTES or self._tags > MOST_TAGS:
                raise self._too_large()
        self._close(parser)

    def _hold(self, found: Found | None) -> None:
        """Start to measure what the parser has to keep whole."""
        self._open, self._bytes, self._tags = found, 0, 0

    def _close(self, parser: Any) -> None:
        try:
            parser.close()
        except etree.XMLSyntaxError as error:
            if error.code == etree.ErrorTypes.ERR_DOCUMENT_END:
                raise self._malformed(_Fault(error.lineno, error.msg)) from None
            # The parser waits for a semicolon after an ampersand, so it finds a stray one late.
            if "Entity" in error.msg and error.lineno + self._skipped < self._line:
                raise self._malformed(_Fault(error.lineno, error.msg)) from None
            raise self._error("it is cut short", self._line) from None

    def _find_root(self, chunks: Iterator[bytes], taken: list[bytes]) -> Root:
        parser = etree.XMLParser(target=_Prolog(), **_OPTIONS)
        size = 0
        try:
            for chunk in chunks:
                if not taken:
                    chunk = self._from_first_tag(chunk)
                if chunk:
                    taken.append(chunk)
                    parser.feed(chunk)
                if (size := size + len(chunk)) > MOST_BYTES:
                    raise self._too_large()
            if taken:
                parser.close()
        except _AtRoot as found:
            root: Root = found.args[0]
            return root
        except _AtDoctype:
            raise self._error("it has a DOCTYPE, and no DTD or entity is read. Remove it") from None
        except LookupError as error:
            raise self._error(str(error)) from None
        except etree.XMLSyntaxError as error:
            raise self._malformed(_Fault(error.lineno, error.msg)) from None
        raise self._error("there is nothing in it")

    def _from_first_tag(self, chunk: bytes) -> bytes:
        """Empty lines above the declaration are an error to the parser, and harm nothing."""
        rest = chunk.removeprefix(codecs.BOM_UTF8).lstrip()
        self._line += chunk.count(b"\n") - rest.count(b"\n")
        self._skipped = self._line - 1
        return rest

    def _malformed(self, fault: "_Fault") -> XmlError:
        detail = re.sub(r",? line \d+(, column \d+)?", "", fault.message).partition("\n")[0]
        if re.search("[Hh]uge (input|text)|too (long|big)|limit exceeded", detail):
            return self._too_large()  # libxml2 met a limit of its own first.
        if detail.startswith("Excessive depth"):
            cause = f"it is nested past the limit of {DEEPEST} levels"
        elif detail.startswith("Extra content"):
            cause = "it goes on after its root element. Give each document a file of its own"
        else:
            cause = f"it is not well-formed XML ({detail[:200].strip()})"
        return self._error(cause, max(fault.line, 1) + self._skipped)

    def _too_large(self) -> XmlError:
        limit = f"{MOST_TAGS:,} tags or {MOST_BYTES / 1e6:.0f} MB for each"
        what = self._called(self._open) if self._open else "text, tag or comment"
        return self._error(f"a {what} is past the limit of {limit}", self._line)

    def _called(self, found: Found) -> str:
        name = local_name(found.element)
        return self._noun if name == self._counted else name

    def _error(self, cause: str, line: int = 0) -> XmlError:
        if not line:
            return XmlError(f"{self.name}: {cause}", cause)
        inside = ""
        if self._open:
            inside = f", in the {self._called(self._open)} that starts on line {self._open.line}"
        count = f"1 {self._noun} was" if self._read == 1 else f"{self._read:,} {self._noun}s were"
        message = f"{self.name}:{line}: {cause}{inside}. {count} read before that"
        return XmlError(message, cause, line, self._read)


class _Fault(NamedTuple):
    line: int
    message: str


class _AtRoot(Exception):
    pass


class _AtDoctype(Exception):
    pass


class _Prolog:
    """A parser's target that stops it at a DOCTYPE or at the root, whichever comes first."""

    def doctype(self, *_: object) -> None:
        raise _AtDoctype

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        namespace, _, name = tag.removeprefix("{").rpartition("}")
        raise _AtRoot(Root(name, namespace, dict(attributes)))

    def close(self) -> None:
        pass


def _cut(chunk: bytes, boundary: re.Pattern[bytes]) -> list[bytes]:
    cuts = [0, *(match.start() for match in boundary.finditer(chunk)), len(chunk)]
    return [chunk[start:end] for start, end in pairwise(cuts) if start < end]


def _feed(parser: Any, piece: bytes) -> _Fault | None:
    """A fault is not raised, since a whole element may have come before it."""
    try:
        parser.feed(piece)
    except etree.XMLSyntaxError as error:
        return _Fault(error.lineno, error.msg)
    # lxml reads on past a prefix that was never declared, and raises only at the end.
    if (log := parser.feed_error_log) and (errors := log.filter_from_errors()):
        return _Fault(errors[0].line, errors[0].message)
    return None


def _prune(root: Element, kept: Element) -> Element:
    """Free all but the last child at each level, down to `kept`. Give the deepest that is left."""
    element = root
    while element is not None and element is not kept and len(element):
        del element[:-1]
        element = element[0]
    return element
