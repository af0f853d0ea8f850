"""ISINs, LEIs and UPIs: whether a code is well made (§2.1)."""

import re
from string import ascii_uppercase

from upi_gen.codes.lookups import ISIN_PREFIXES, ISIN_PREFIXES_INFERRED
from upi_gen.problems import Problem, problem, quote

OTHER = "OTHER"
"""Stands for an underlier that has no ISIN or LEI."""

OTC_PREFIX = "EZ"
UPI_ALPHABET = "0123456789BCDFGHJKLMNPQRSTVWXZ"

_UPI = re.compile(f"QZ[{UPI_ALPHABET}]{{10}}")
ISIN_FORM = re.compile("[A-Z]{2}[A-Z0-9]{9}[0-9]")
_FIGI = re.compile("(BB|KK)G[B-DF-HJ-NP-TV-Z0-9]{8}[0-9]")
LEI_FORM = re.compile("[A-Z0-9]{18}[0-9]{2}")

# python-stdnum has these sums, and the tests compare with it. It is slow for a path that most
# requests take, and its imports, which include ssl, are heavy for a cold start.
_AS_DIGITS = str.maketrans({letter: str(n) for n, letter in enumerate(ascii_uppercase, 10)})
_DOUBLED = bytes.maketrans(b"0123456789", b"0246813579")
_NEXT_PRODUCT = [
    {each: ((product + value) % 30 or 30) * 2 % 31 for value, each in enumerate(UPI_ALPHABET)}
    for product in range(31)
]
"""Each step of a UPI's check, worked out once: an import takes eleven for every record."""


def upi_check_character(body: str) -> str:
    """The twelfth character of a UPI, from the first eleven (ISO 7064 MOD 31,30).

    >>> upi_check_character("QZXQ4R16245")
    'X'
    """
    product = 30
    for character in body:
        product = _NEXT_PRODUCT[product][character]
    return UPI_ALPHABET[(31 - product) % 30]


def is_upi(code: str) -> bool:
    """Whether a code has a UPI's pattern and the right check character."""
    return bool(_UPI.fullmatch(code)) and upi_check_character(code[:-1]) == code[-1]


def why_not_a_upi(code: str) -> str | None:
    """What is wrong with a code, if anything is.

    >>> why_not_a_upi("QZXQ4R16245B")
    'its check character is wrong, so one of its characters is mistyped'
    """
    if not _UPI.fullmatch(code):
        return "a UPI is QZ and ten more digits or capitals, none of them a vowel or Y"
    wrong = "its check character is wrong, so one of its characters is mistyped"
    return None if is_upi(code) else wrong


def scheme_of(code: str) -> str | None:
    """The scheme whose form and check digits a code has. Shorter schemes are too easily met.

    >>> scheme_of("US78378X1072"), scheme_of("BBG000BLNNH6"), scheme_of("459200101")
    ('an ISIN', 'a FIGI', None)
    """
    if _UPI.fullmatch(code):  # A mistyped one may add up as an ISIN, and is none.
        return "a UPI" if is_upi(code) else None
    if _FIGI.fullmatch(code) and _figi_adds_up(code):
        return "a FIGI"
    if ISIN_FORM.fullmatch(code) and isin_adds_up(code):
        return "an OTC ISIN" if code.startswith(OTC_PREFIX) else "an ISIN"
    return "an LEI" if LEI_FORM.fullmatch(code) and _lei_adds_up(code) else None


def wrong_scheme(code: str, expected: str) -> Problem | None:
    """The problem of a code that is plainly of some other scheme than the one expected."""
    scheme = scheme_of(code)
    if scheme in (None, expected):
        return None
    return problem("wrong_scheme", id=quote(code), scheme=scheme, expected=expected)


def check_isin(isin: str) -> Problem | None:
    """An ISIN has the right pattern, a known prefix and the right check digit.

    >>> check_isin("US4592001015").hint
    'The check digit of "US4592001015" is wrong'
    """
    if not ISIN_FORM.fullmatch(isin):
        reason = f"{quote(isin)} is not two capitals, nine capitals or digits, and a check digit"
    elif isin[:2] not in ISIN_PREFIXES:
        reason = f"The DSB does not take the prefix {isin[:2]} for an underlier"
    elif not isin_adds_up(isin):
        reason = f"The check digit of {quote(isin)} is wrong"
    elif isin[:2] in ISIN_PREFIXES_INFERRED:
        return problem("inferred", what=f"That the DSB takes the ISIN prefix {isin[:2]}")
    else:
        return None
    if (scheme := scheme_of(isin)) not in (None, "an ISIN"):
        reason = f"This is {scheme}, and not an ISIN"
    return problem("invalid_isin", hint=reason)


def check_lei(lei: str) -> Problem | None:
    """An LEI with wrong check digits gets a notice, since the DSB does not test them."""
    if lei == OTHER:
        return other_is_its_own_name()
    return None if _lei_adds_up(lei) else problem("lei_check_digits", lei=lei)


def other_is_its_own_name() -> Problem:
    return problem("inferred", what=f"That an underlier of {OTHER} is its own UnderlierName")


def isin_adds_up(isin: str) -> bool:
    """Whether a code of an ISIN's form has the right check digit."""
    digits = isin.translate(_AS_DIGITS).encode()
    total = sum(digits[::-2]) + sum(digits[-2::-2].translate(_DOUBLED)) - len(digits) * ord("0")
    return total % 10 == 0


def _lei_adds_up(lei: str) -> bool:
    return int(lei.translate(_AS_DIGITS)) % 97 == 1


def _figi_adds_up(figi: str) -> bool:
    digits = "".join(str(int(each, 36) * (1 + index % 2)) for index, each in enumerate(figi[:-1]))
    return -sum(map(int, digits)) % 10 == int(figi[-1])
