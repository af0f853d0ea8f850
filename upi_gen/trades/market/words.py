"""Reading the cells that hold words: a product's name, a code, or a yes or a no."""

import re
from functools import cache, lru_cache

from upi_gen import codes
from upi_gen.codes.market import Means, Topic
from upi_gen.codes.market.headings import ANSWERS, FIELDS
from upi_gen.codes.market.words import WORDS
from upi_gen.hints import squash
from upi_gen.problems import problem, quote
from upi_gen.products import lists
from upi_gen.trades.cells import UnreadableError, Words
from upi_gen.trades.market.currencies import currency_named
from upi_gen.trades.market.facts import Facts, Statement
from upi_gen.trades.market.underliers import credit_index_named
from upi_gen.trades.notation import read_integer
from upi_gen.trades.trade import Cell

_TOKEN = re.compile(r"[0-9]+[YMyms]\b|[A-Z]+(?![a-z])|[A-Z]?[a-z]+|[^\W_]+")
_TENOR = re.compile(r"[0-9]+[YMyms]|[0-9]+[YMym]?[xXYy][0-9]+[YMym]?")
_ZERO = re.compile(r"0*[.,]?0*%?")
_LEVEL = re.compile(r"-?[0-9][0-9.,]*%?")
_LONGEST_NAME = 200
_CONTRACTS = "ContractSpecification"
_SWAP, _OPTION = (("InstrumentType", each) for each in ("Swap", "Option"))
_IN_WORDS = ("deliverable", "non-deliverable", "DeliveryType", "NotionalSchedule")
_CODES = tuple(name for name, field in FIELDS.items() if field.kind in ("code", "delivery"))
_OTHERS = tuple(name for name, field in FIELDS.items() if field.kind in ("flag", "number"))


@lru_cache(maxsize=4096)
def said_by(text: str) -> Means | None:
    """What some words say of a product, if every one of them is known.

    >>> said_by("Payer swaption")
    (('OptionType', 'CALL'), ('InstrumentType', 'Option'), ('swaption', ''))
    >>> said_by("Range accrual swap")
    """
    if len(text) > _LONGEST_NAME:
        return None
    tokens, means = _TOKEN.findall(text), {}
    while tokens:
        for count in range(len(tokens), 0, -1):
            if (found := _phrase(tokens[:count])) is not None:
                break
        else:
            return _as_an_index(text)
        means.update(dict.fromkeys(found))
        del tokens[:count]
    if _SWAP in means and _OPTION in means and ("cap-floor", "") not in means:
        del means[_SWAP]
        means["swaption", ""] = None
    return tuple(means)


def is_taxonomy(text: str) -> bool:
    """Whether a text is a name of ISDA's. One that is the DSB's too may cover several products."""
    return ":" in text and "_" not in text and said_by(text) is not None


def _phrase(tokens: list[str]) -> Means | None:
    key = squash("".join(tokens))
    if key in WORDS:
        return WORDS[key]
    if contracts := code_words(_CONTRACTS).meanings(key):
        return (("AssetClass", "Credit"), (_CONTRACTS, contracts[0]))
    if len(tokens) == 1 and tokens[0].isupper() and currency_named(tokens[0]):
        return (("Ccy", tokens[0]),)
    return () if len(tokens) == 1 and _TENOR.fullmatch(tokens[0]) else None


def _as_an_index(text: str) -> Means | None:
    return (("AssetClass", "Credit"), ("Underlier", text)) if credit_index_named(text) else None


@cache
def code_words(field: str) -> Words:
    """All the values that a field has in any product, and the usual words for them."""
    values: list[str] = []
    for name in FIELDS[field].codes:
        values += getattr(lists, name.upper()).values if name.islower() else getattr(codes, name)
    return Words(map(str, values), FIELDS[field].codes, loose=True)


def answer_in(text: str) -> str:
    """What a flag says. Any other text, such as a barrier's level, says that there is one."""
    is_nothing = _ZERO.fullmatch(text) or ANSWERS.get(squash(text)) == "no"
    return "no" if is_nothing else "yes"


def without_level(text: str) -> str:
    """A flag's cell, where any number but zero only says yes."""
    return answer_in(text) if _LEVEL.fullmatch(text) and not _ZERO.fullmatch(text) else text


def read_words(facts: Facts, *fields: str, but: set[int]) -> list[Cell]:
    """Learn what the cells of these fields say of the product. Gives those that are not known."""
    unknown = []
    for cell in (each for each in facts.cells(*fields) if each.position not in but):
        if (means := said_by(cell.text)) is None:
            unknown.append(cell)
        else:
            learn(facts, means, cell)
    return unknown


def learn(facts: Facts, means: Means, cell: Cell) -> None:
    """A word that stands for a whole cell, such as a currency, is read as that cell would be."""
    facts.spent.add(cell.position)
    named = [text for name, text in means if name == "Ccy"]
    for name, text in means:
        if name in FIELDS and FIELDS[name].kind == "text":
            leg = named.index(text) + 1 if name == "Ccy" and named[1:] else 0
            facts.add(Statement(Topic(name, leg), cell._replace(own=False).saying(text)))
        else:
            facts.state(name, text, cell)


def read_codes(facts: Facts) -> None:
    for field in _CODES:
        unknown = [cell for cell in facts.cells(field) if not _read_code(facts, field, cell)]
        # It stands as it is for the rules to refuse, unless a cell that outranks it was read.
        if unknown and (unknown[0].own or field not in facts):
            facts.known[field] = unknown[0]
    for field in _OTHERS:
        # A level of zero, beside a cell that says more, is only one that is not in use.
        cells = [cell for cell in facts.cells(field) if not _ZERO.fullmatch(cell.text)]
        is_flag = FIELDS[field].kind == "flag"
        for cell in cells if cells and is_flag else facts.cells(field):
            said = tuple(each for each in said_by(cell.text) or () if each[0] in _IN_WORDS)
            if is_flag and said:
                facts.learn(said, cell)  # It is said in words, whichever the heading asks.
            else:
                facts.state(field, answer_in(cell.text) if is_flag else _number(cell.text), cell)


def _read_code(facts: Facts, field: str, cell: Cell) -> bool:
    """Columns are loosely headed: an `Option Type` may say European, or `Settlement` USD."""
    text = _in_full(field, cell)
    meanings, means = code_words(field).meanings(text), said_by(text)
    if meanings:
        facts.state(field, meanings[0], cell)
        traits = ((name, "") for name, text in means or () if name in _OF_A_CODE and not text)
        facts.learn(tuple(traits), cell)
    elif field == "DeliveryType" and currency_named(cell.text):
        facts.add(Statement(Topic("Settlement Ccy"), cell._replace(own=False)))
        facts.spent.add(cell.position)
    elif means and (sides := [text for name, text in means if name == "Ccy"]):
        if field != "OptionType" or not (types := [each for each in means if each[0] == field]):
            return False
        learn(facts, (types[0], ("Option Ccy", sides[0])), cell)
    elif means:
        learn(
            facts,
            tuple(each for each in means if each[0] != "AssetClass"),
            cell._replace(own=False),
        )
    return bool(meanings or means or cell.position in facts.spent)


def _in_full(field: str, cell: Cell) -> str:
    """Under a heading of two choices, a cell may have only the start of one.

    Under a heading that is itself a value, it may say only yes.

    >>> _in_full("OptionType", Cell(0, "Payer/Receiver", "P"))
    'Payer'
    """
    if ANSWERS.get(squash(cell.text)) == "yes" and code_words(field).meanings(cell.heading):
        return cell.heading
    choices = [word for word in _TOKEN.findall(cell.heading) if code_words(field).meanings(word)]
    fitting = [word for word in choices if word.casefold().startswith(cell.text.casefold())]
    return fitting[0] if choices[1:] and len(fitting) == 1 else cell.text


_OF_A_CODE = ("non-deliverable", "cap-floor")
"""The traits that a word for a code brings with it."""


def _number(text: str) -> str:
    try:
        return str(read_integer(re.sub(r"(?i)^(s|series|v|version)\s*", "", text)))
    except UnreadableError:
        return text


def refuse_words(facts: Facts, cell: Cell, *, settled: bool) -> None:
    found = problem("unknown_words", "/Header", value=quote(cell.text))
    (facts.notices if settled else facts.problems)[found] = (cell,)
