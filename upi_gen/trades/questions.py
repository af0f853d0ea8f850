"""What trades leave open, put so that one answer in a profile settles all that share it."""

import json
import re
from collections import defaultdict
from fnmatch import fnmatchcase
from typing import NamedTuple

from upi_gen.codes.market.conventions import QUESTIONS
from upi_gen.problems import Problem, quote
from upi_gen.trades.headings import PRODUCT
from upi_gen.trades.market.facts import Facts
from upi_gen.trades.market.products import family_of
from upi_gen.trades.trade import Cell

_SUGGESTED = re.compile(r'Did you mean ("(?:[^"\\]|\\.)*")')


class Question(NamedTuple):
    """It asks what a `cell` under a `heading` means, or else what a `field` is `when`."""

    text: str
    suggestion: str = ""
    reason: str = ""
    choices: tuple[str, ...] = ()
    field: str = ""
    when: tuple[tuple[str, str], ...] = ()
    heading: str = ""
    cell: str = ""
    settled: bool = False
    """The market's conventions answer it, with the suggestion."""

    def covers(self, other: "Question") -> bool:
        """Whether a default that answers this would take the trades of another question too."""
        theirs = dict(other.when)
        fits = (key in theirs and fnmatchcase(theirs[key], value) for key, value in self.when)
        return bool(self.field) and self.field == other.field and all(fits)


def about_field(field: str, facts: Facts) -> Question:
    """The question for a trade that is silent on a field."""
    pattern, called = family_of(facts[PRODUCT])
    asking = next((each for each in QUESTIONS.get(field, ()) if facts.holds(each.when)), None)
    texts = {name: cell.text for name, cell in (facts.unread | facts.known).items()}
    template = asking.asks if asking else f"which {field} for {{products}}?"
    text = template.format_map(defaultdict(str, texts, products=called))
    by = [(name, texts[name]) for name in (asking.by if asking else ()) if name in texts]
    when = [(PRODUCT, pattern)] * bool(pattern) + by
    return Question(re.sub(r" +(?=[ ?,])", "", text), field=field, when=tuple(when))


def about_cell(cell: Cell, found: Problem, facts: Facts) -> Question:
    """The question for a cell that means nothing to us."""
    near = _SUGGESTED.match(found.hint or "")
    what = "which product is" if found.path.startswith("/Header") else "what is"
    if found.code in ("unknown_source", "no_mapping") and not near:
        what = "which LEI or ISIN is" if facts["AssetClass"] == "Credit" else "which ISIN is"
    return Question(
        f"{what} {quote(cell.as_written)}, under {cell.heading}?",
        suggestion=json.loads(near[1]) if near else "",
        reason="It is only the nearest name" if near else "",
        heading=cell.heading,
        cell=cell.as_written,
    )
