"""What the form of a name shows, such as the `Equity` that ends a ticker."""

import re
from functools import lru_cache

from upi_gen.codes.market import Means
from upi_gen.codes.market.underliers import PATTERNS

_LONGEST_NAME = 200


@lru_cache(maxsize=4096)
def shown_by(kind: str, name: str) -> Means:
    """What the first pattern for this kind of name that fits it says.

    >>> shown_by("price", "GOLD-P.M. FIX")
    (('Price Class', 'METL PRME GOLD'),)
    """
    fitting = (means for each, means in PATTERNS[kind] if re.search(each, name, re.IGNORECASE))
    return next(fitting, ()) if len(name) <= _LONGEST_NAME else ()
