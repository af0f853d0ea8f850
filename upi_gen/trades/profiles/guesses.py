"""What a column of a firm's own may be, by its values and its name. It is only ever offered."""

from collections.abc import Callable, Sequence

from upi_gen.pipeline.catalog import name_meant
from upi_gen.rules.identifiers import is_upi
from upi_gen.trades.headings import meaning_of, near_fields
from upi_gen.trades.market import commodities, currencies, rates, underliers
from upi_gen.trades.market.securities import source_of
from upi_gen.trades.market.words import code_words, said_by

_CODES = (
    *("DeliveryType", "OptionType", "OptionExerciseStyle", "DebtSeniority"),
    *("NotionalSchedule", "ContractSpecification"),
)


def _is_code(field: str) -> Callable[[str], object]:
    return lambda text: len(text) > 1 and code_words(field).meanings(text)


def _names_a_product(text: str) -> bool:
    return bool(name_meant(text)) or any(
        name == "InstrumentType" for name, _ in said_by(text) or ()
    )


def _names_an_underlier(text: str) -> bool:
    tests = underliers.credit_index_named, underliers.equity_index_named, commodities.usual_price
    return any(test(text) for test in (*tests, commodities.listed_price))


_TESTS: dict[str, Callable[[str], object]] = {
    "UPI": is_upi,
    "Ccy": currencies.currency_named,
    "Ccy Pair": currencies.pair_named,
    "Float Index": rates.names_a_rate,
    **{field: _is_code(field) for field in _CODES},
    "Product": _names_a_product,
    "ISIN": lambda text: source_of(text) == "ISIN",
    "Underlier": _names_an_underlier,
}
_OF_SOMETHING_ELSE = ("premium", "payment", "price", "spread", "strike", "report", "fee", "package")


def guess_heading(heading: str, samples: Sequence[str]) -> str:
    """The heading that most of a column's values would stand under, or else one that is near.

    >>> guess_heading("Flt Idx", ["SOFR", "EURIBOR 6M", "n/k"])
    'Float Index'
    >>> guess_heading("Trade ID", ["IR-1001"])
    ''
    """
    if any(word in heading.casefold() for word in _OF_SOMETHING_ELSE):
        return ""
    for field, test in _TESTS.items():
        if 2 * sum(bool(test(text)) for text in samples) > len(samples):
            second = f"{field} 2"
            return second if heading.rstrip().endswith("2") and meaning_of(second) else field
    is_number = all(text[:1].isdecimal() and not text[-1:].isalpha() for text in samples)
    # Its values are no UPIs, however like Trade UPI its heading is.
    near = (each for each in near_fields(heading, of_the_market=True) if "UPI" not in each)
    return "" if is_number else next(near, "")
