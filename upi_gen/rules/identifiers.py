"""ISINs, LEIs and UPIs: whether a code is well made (§2.1)."""

import re
from functools import lru_cache

from upi_gen.codes.lookups import ISIN_PREFIXES, ISIN_PREFIXES_INFERRED
from upi_gen.problems import Problem, problem, quote

OTHER = "OTHER"
"""Stands for an underlier that has no ISIN or LEI."""

UPI_ALPHABET = "0123456789BCDFGHJKLMNPQRSTVWXZ"

_UPI = re.compile(f"QZ[{UPI_ALPHABET}]{{10}}")
_ISIN = re.compile("[A-Z]{2}[A-Z0-9]{9}[0-9]")


def upi_check_character(body: str) -> str:
    """The twelfth character of a UPI, from the first eleven (ISO 7064 MOD 31,30).

    >>> upi_check_character("QZXQ4R16245")
    'X'
    """
    product = 30
    for character in body:
        product = ((product + UPI_ALPHABET.index(character)) % 30 or 30) * 2 % 31
    return UPI_ALPHABET[(31 - product) % 30]


def is_upi(code: str) -> bool:
    """Whether a code has a UPI's pattern and the right check character."""
    return bool(_UPI.fullmatch(code)) and upi_check_character(code[:-1]) == code[-1]


@lru_cache(maxsize=4096)
def check_isin(isin: str) -> Problem | None:
    """An ISIN has the right pattern, a known prefix and the right check digit.

    >>> check_isin("US4592001015").hint
    'The check digit of "US4592001015" is wrong'
    """
    from stdnum.isin import calc_check_digit

    if not _ISIN.fullmatch(isin):
        reason = f"{quote(isin)} is not two capitals, nine capitals or digits, and a check digit"
    elif isin[:2] not in ISIN_PREFIXES:
        reason = f"The DSB does not take the prefix {isin[:2]} for an underlier"
    elif calc_check_digit(isin[:-1]) != isin[-1]:
        reason = f"The check digit of {quote(isin)} is wrong"
    elif isin[:2] in ISIN_PREFIXES_INFERRED:
        return problem("inferred", what=f"That the DSB takes the ISIN prefix {isin[:2]}")
    else:
        return None
    return problem("invalid_isin", hint=reason)


def check_lei(lei: str) -> Problem | None:
    """An LEI with wrong check digits gets a notice, since the DSB does not test them."""
    from stdnum.iso7064.mod_97_10 import is_valid

    if lei == OTHER:
        return other_is_its_own_name()
    return None if is_valid(lei) else problem("lei_check_digits", lei=lei)


def other_is_its_own_name() -> Problem:
    return problem("inferred", what=f"That an underlier of {OTHER} is its own UnderlierName")
