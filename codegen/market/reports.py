"""`upi_gen/codes/auth030.py`: what a report's codes say of its product, in the market's words."""

from collections.abc import Iterator
from pathlib import Path

from codegen.market.tables import Market, squash
from codegen.model import Spec
from codegen.render import heading
from codegen.tables import Row, read_table
from codegen.vocabulary import check_citation

_TERMS = (
    *("class", "contract", "cfi", "listing", "link", "underlier", "delivery", "rate", "fixed"),
    *("pays", "steps", "barrier", "average", "entity", "tranche", "commodity"),
)
_NOT = "not "


def render_reports(folder: Path, spec: Spec) -> str:
    top = heading("spec/auth030/", "What an auth.030 report's codes say of its product.")
    rows = "".join(f"{each},\n" for each in _rows(Market(folder, spec)))
    return (
        f"{top}\nfrom upi_gen.codes.market import Clause, When\n\n"
        f"PRODUCT_WORDS: tuple[tuple[When, str, bool], ...] = (\n{rows})\n"
        '"""When a report says some words, and whether they are sure enough to compare."""\n'
    )


def _rows(market: Market) -> Iterator[str]:
    listed = market.table("words", "words means source")
    words = {squash(each) for row in listed for each in row.phrases("words")}
    for row in read_table(market.folder, "auth030/words.csv", "when says compared source"):
        check_citation(row, market.spec.vocabulary.sources)
        for phrase in row.phrases("says"):
            if squash(phrase) not in words and not words.issuperset(map(squash, phrase.split())):
                row.fail("says", f"{phrase!r} is not in market/words.csv")
        clauses = "".join(f"{_clause(row, each)}, " for each in row.phrases("when"))
        yield f"(({clauses}), {row.required('says')!r}, {bool(row['compared'])})"


def _clause(row: Row, phrase: str) -> str:
    name, _, values = phrase.removeprefix(_NOT).partition("=")
    stated = [repr((row.one_of("when", _TERMS, "term", name),))]
    stated += [repr(tuple(values.split("|")))] if values else []
    return f"Clause({', '.join(stated + ['negated=True'] * phrase.startswith(_NOT))})"
