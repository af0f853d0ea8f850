"""Trades in the market's words, written in one line, and their answers."""

import json
from functools import cache

from tests.support.commands import EXAMPLES
from upi_gen import InMemoryReference
from upi_gen.pipeline.answers import Resolver
from upi_gen.trades.answers import check_row
from upi_gen.trades.profiles.parsing import parse_profile
from upi_gen.trades.requests import RowReader

MARKET = 'conventions = "market"\n'


@cache
def issued_examples():
    """The issued records of the docs' small download."""
    lines = (EXAMPLES / "dsb-download.records").read_text(encoding="utf-8").splitlines()
    return InMemoryReference(map(json.loads, lines))


def trade(text):
    """`Ccy=EUR|Product=IRS` as cells by heading."""
    return dict(each.split("=", 1) for each in text.split("|"))


def check(text, profile=None, reference=None):
    cells = trade(text) if isinstance(text, str) else text
    reader = RowReader(list(cells), profile=profile and parse_profile(profile, "firm.toml"))
    resolver = Resolver(reference=issued_examples() if reference is None else reference)
    return check_row(reader, resolver, list(cells.values()))


def summary(checked):
    """An answer's product and the values of its record's attributes, in alphabetical order."""
    assert checked.answer.record, checked.answer.problems
    return f"{checked.product} {', '.join(sorted(_values(checked.answer.record['Attributes'])))}"


def _values(attributes):
    for value in attributes.values():
        yield from _values(value) if isinstance(value, dict) else [str(value)]


def codes(findings):
    return [found.code for found in findings if found.code != "inferred"]
