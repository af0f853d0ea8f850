"""Suggestions for a misspelt value, field or product. They are offered, never applied."""

import re
from collections.abc import Collection, Iterable
from functools import lru_cache

from upi_gen.problems import quote

MOST_SUGGESTIONS = 3
_LONGEST_NAME = 200
_SHORT_CODE = 3
_ALIKE, _A_SLIP = 0.65, 0.85
"""Ratios of likeness. Short of a slip, a name with all of a text's words is the better guess."""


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
    """The candidates that differ only in case and punctuation, else the most alike.

    >>> nearest("EURIBOR", ("EUR-LIBOR", "EUR-EURIBOR-Reuters", "EUR-EURIBOR"))
    ('EUR-EURIBOR', 'EUR-EURIBOR-Reuters', 'EUR-LIBOR')
    >>> nearest("RMB", ("CNY", "RUB")), nearest("UDS", ("UZS", "USD"))
    ((), ('USD',))
    """
    spellings = _by_squashed(candidates)
    wanted = squash(text)
    keys = [wanted] if wanted in spellings else _alike(text, spellings)
    return tuple(name for key in keys for name in spellings[key])[:MOST_SUGGESTIONS]


def _alike(text: str, keys: Collection[str]) -> list[str]:
    from difflib import get_close_matches

    wanted, words = squash(text), re.findall(r"[^\W_]+", text.casefold())
    # One letter away from a currency is another currency, not a slip of the hand.
    fair = [key for key in keys if len(key) > _SHORT_CODE or set(key) <= set(wanted)]
    close = get_close_matches(wanted, fair, cutoff=_ALIKE)
    holding = [key for key in keys if len(wanted) > 1 and wanted in key]
    if not holding and len(words) > 1 and not get_close_matches(wanted, close, cutoff=_A_SLIP):
        holding = [key for key in keys if all(word in key for word in words)]
    return list(dict.fromkeys(sorted(holding, key=len) + close))


@lru_cache(maxsize=128)
def _by_squashed(candidates: tuple[str, ...]) -> dict[str, list[str]]:
    spellings: dict[str, list[str]] = {}
    for name in candidates:
        spellings.setdefault(squash(name), []).append(name)
    return spellings
