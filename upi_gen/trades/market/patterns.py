"""What the form of a name shows, such as the `Equity` that ends a ticker."""

import re
from functools import cache, lru_cache

from upi_gen.codes.market import Means
from upi_gen.codes.market.underliers import PATTERNS

REMARK = "remark"
FEATURE = "Feature"
"""The field of a column whose heading we do not know."""
_LONGEST_NAME = 200
_AS_SPACES = bytes.maketrans(b"0123456789_", b" " * 11)


@lru_cache(maxsize=4096)
def shown_by(kind: str, name: str) -> Means:
    """What the first pattern for this kind of name that fits it says.

    >>> shown_by("price", "GOLD-P.M. FIX")
    (('Price Class', 'METL PRME GOLD'),)
    """
    fitting = (means for each, means in PATTERNS[kind] if re.search(each, name, re.IGNORECASE))
    return next(fitting, ()) if len(name) <= _LONGEST_NAME else ()


@cache
def _telling() -> re.Pattern[str]:
    either = "|".join(each for each, _ in PATTERNS[REMARK])
    return re.compile(rf"\b(?=[a-z])(?:{either})", re.IGNORECASE)


def telling_words(text: str) -> str:
    """All that matters of free text.

    >>> telling_words("Hedge of loan 4471, amortising from May"), telling_words("Q2 hedge")
    ('amort', '')
    """
    # Every row of a file comes here, and their texts mostly differ only in their figures.
    return _telling_words(text.encode(errors="replace").translate(_AS_SPACES))


@lru_cache(maxsize=1024)
def _telling_words(plain: bytes) -> str:
    text = plain.decode()
    return "; ".join(dict.fromkeys(found[0] for found in _telling().finditer(text)))
