"""Which source an underlier's ID is from, when a row does not say."""

import re
from collections.abc import Sequence
from importlib import import_module
from typing import NamedTuple

from upi_gen.codes import IdSource
from upi_gen.codes.spellings import ID_FORMS
from upi_gen.hints import did_you_mean
from upi_gen.trades.cells import UnreadableError, either, words_of
from upi_gen.trades.headings import Column
from upi_gen.wire.kinds import Codes, Kind, Text

_CHECKED = tuple(source for source, form in ID_FORMS.items() if form.check)


class Candidate(NamedTuple):
    source: str
    kind: Kind
    """What an ID from this source may be."""
    text: str


def only_fitting(candidates: Sequence[Candidate], column: Column) -> Candidate:
    """The one candidate that its ID looks like. Check digits settle a tie.

    Free text fits no source unless it has that source's form, so that a misspelt index is never
    taken for a proprietary one.
    """
    fitting = list(filter(fits, candidates)) if len(candidates) > 1 else list(candidates)
    if len(fitting) > 1 and len({each.text for each in fitting}) == 1:
        fitting = list(filter(_checks, fitting)) or fitting
        # Every FIGI starts BBG or KKG, and hardly an ISIN does.
        fitting = [each for each in fitting if each.source == IdSource.FIGI] or fitting
    if len(fitting) == 1:
        return fitting[0]
    text = candidates[0].text
    meanings = either(dict.fromkeys(each.source for each in fitting or candidates))
    if fitting:
        raise UnreadableError("ambiguous_source", text, meanings=meanings, column=column)
    names = (
        name for each in candidates if isinstance(each.kind, Codes) for name in each.kind.values
    )
    hint = did_you_mean(text, names)
    raise UnreadableError("unknown_source", text, hint, meanings=meanings, column=column)


def in_capitals(text: str, kind: Text, source: str | None) -> str:
    """An ID in capitals if its form has no small letters. Any other text stays as it is."""
    if kind.pattern:
        return text.upper() if kind.read(text) is None and kind.read(text.upper()) else str(text)
    capitals = text.upper()
    if source is None:  # Free text may be any name, so only a right check digit makes it an ID.
        candidates = (Candidate(each, kind, capitals) for each in _CHECKED)
        known = any(fits(each) and _checks(each) for each in candidates)
    else:
        known = source in _CHECKED and fits(Candidate(source, kind, capitals))
    return capitals if known else str(text)


def fits(candidate: Candidate) -> bool:
    """Whether a text looks like an ID from its source."""
    source, kind, text = candidate
    if isinstance(kind, Codes):
        return bool(words_of(kind).meanings(text))
    if isinstance(kind, Text) and kind.pattern:
        return kind.read(text.upper()) is not None
    return source in ID_FORMS and re.fullmatch(ID_FORMS[source].pattern, text.upper()) is not None


def _checks(candidate: Candidate) -> bool:
    return adds_up(candidate.source, candidate.text)


def adds_up(source: str, text: str) -> bool:
    """Whether an ID has the right check digit, if its source has one."""
    form = ID_FORMS.get(source)
    if form is None or not form.check:
        return True
    return bool(import_module(f"stdnum.{form.check}").is_valid(text))
