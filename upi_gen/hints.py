"""Suggestions for a misspelt value, field or product. They are offered, never applied."""

from collections.abc import Iterable
from functools import lru_cache

from upi_gen.problems import quote

_MOST_SUGGESTIONS = 3
_LONGEST_NAME = 200


def squash(text: str) -> str:
    """Keep what tells two names apart: their letters and digits, in one case.

    >>> squash("USD-SOFR OIS_Compound")
    'usdsofroiscompound'
    """
    return "".join(filter(str.isalnum, text.casefold()))


def did_you_mean(text: object, candidates: Iterable[str]) -> str | None:
    """Name the nearest candidates, if any is near.

    >>> did_you_mean("USD-SOFR OIS Compound", ["USD-SOFR", "USD-SOFR-OIS Compound"])
    'Did you mean "USD-SOFR-OIS Compound"?'
    """
    if not isinstance(text, str) or len(text) > _LONGEST_NAME:
        return None
    near = nearest(text, tuple(candidates))
    return f"Did you mean {' or '.join(map(quote, near))}?" if near else None


@lru_cache(maxsize=1024)
def nearest(text: str, candidates: tuple[str, ...]) -> tuple[str, ...]:
    """The candidates that differ only in case and punctuation, else the most alike."""
    from difflib import get_close_matches

    spellings = _by_squashed(candidates)
    wanted = squash(text)
    keys = [wanted] if wanted in spellings else get_close_matches(wanted, spellings, cutoff=0.65)
    return tuple(name for key in keys for name in spellings[key])[:_MOST_SUGGESTIONS]


@lru_cache(maxsize=128)
def _by_squashed(candidates: tuple[str, ...]) -> dict[str, list[str]]:
    spellings: dict[str, list[str]] = {}
    for name in candidates:
        spellings.setdefault(squash(name), []).append(name)
    return spellings
