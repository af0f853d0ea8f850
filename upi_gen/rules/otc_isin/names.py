"""The pieces of a record's names, and of its ISO 20022 fields."""

import re
from datetime import date

from upi_gen.otc_isin.values import Names, RateSet

_LONGEST_ISO_NAME = 25


def compact_date(day: date) -> str:
    """A date as a name has it.

    >>> compact_date(date(2017, 6, 30))
    '20170630'
    """
    return day.isoformat().replace("-", "")


def sole_rate(leg: RateSet | None) -> str | None:
    """A leg's rate, if it has exactly one."""
    return leg.rates[0] if leg and len(leg.rates) == 1 else None


def sole_index(indices: Names | None, proprietary: Names | None) -> str | None:
    """A published index, if it is the only index."""
    return indices[0] if indices and len(indices) == 1 and not proprietary else None


def shorten_name(name: str) -> str:
    """A name without its currency prefix, cut to the 25 characters that ISO 20022 allows.

    >>> shorten_name("USD-SOFR ICE Compounded Index 2D Lag")
    'SOFR ICE Compounded Index'
    """
    return re.sub("^[A-Z]{3}-", "", name)[:_LONGEST_ISO_NAME].rstrip()
