"""What a run remembers of its answers, since real files ask for a few products again and again."""

from typing import Generic, TypeVar

from upi_gen.pipeline.answers import Resolver

T = TypeVar("T")

_MOST_BYTES = 20_000_000
_BYTES_TO_HOLD_ONE = 300


class Memory(Generic[T]):
    """Values made from a resolver's answers. It is emptied when full, or when they may be stale."""

    def __init__(self, resolver: Resolver) -> None:
        self._library = resolver.library
        self._revision: object = None
        self._bytes = 0
        self.known: dict[object, T] = {}

    def refresh(self) -> None:
        """Call this before each batch, and after each answer that may have issued a code."""
        if self._library is not None and (now := self._library.revision()) != self._revision:
            self._revision = now
            self._forget()

    def keep(self, key: object, value: T, size: int) -> None:
        """`size` is about how many bytes the key and the value hold."""
        if self._bytes > _MOST_BYTES:
            self._forget()
        self._bytes += size + _BYTES_TO_HOLD_ONE
        self.known[key] = value

    def _forget(self) -> None:
        self.known.clear()
        self._bytes = 0
