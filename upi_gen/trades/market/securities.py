"""An underlier that goes by an ID: a share, a bond, a borrower, or the swap under an option."""

import re
from functools import lru_cache

from upi_gen.codes import IdSource
from upi_gen.codes.spellings import ID_FORMS
from upi_gen.rules.identifiers import LEI_FORM, OTC_PREFIX
from upi_gen.trades.form.sources import adds_up
from upi_gen.trades.market.facts import Facts
from upi_gen.trades.trade import Cell

ID, SOURCE = "UnderlierID", "UnderlierIDSource"
_HEADED = {name: name for name in ("LEI", "ISIN", "FIGI", "CUSIP", "SEDOL")}
_HEADED["Underlier UPI"] = "UPI"
_FORMS = {"UPI": r"QZ[0-9A-Z]{10}", "LEI": LEI_FORM.pattern}
_FORMS |= {source: ID_FORMS[source].pattern for source in ("FIGI", "ISIN", "PROP")}


@lru_cache(maxsize=4096)
def source_of(text: str) -> str | None:
    """The scheme that an ID has the form of. A short one must also have the right check digit.

    >>> source_of("us0378331005"), source_of("037833100"), source_of("Apple")
    ('ISIN', 'CUSIP', None)
    """
    code = text.upper()
    short = (each for each in ("CUSIP", "SEDOL") if re.fullmatch(ID_FORMS[each].pattern, code))
    long = (source for source, form in _FORMS.items() if re.fullmatch(form, code))
    return next(long, None) or next((each for each in short if adds_up(each, code)), None)


def id_sources(facts: Facts) -> dict[str, Cell]:
    """The underlier's IDs, by their source. The first is the one that a request would take."""
    if facts.ids:
        return facts.ids
    stated = next((cell.text.upper() for cell in facts.cells("Underlier Source", leg=1)), "")
    found = [(source_of(cell.text), cell) for cell in facts.cells("Underlier", leg=1)]
    for heading, source in _HEADED.items():
        cells = (cell for cell in facts.cells(heading) if not cell.text.startswith(OTC_PREFIX))
        # Columns for an entity's ID hold codes of other schemes too.
        # A profile may answer a CUSIP that the library lacks with its ISIN.
        found += [
            ((each.written and source_of(each.text)) or source, each)
            for each in cells
            if source != "LEI" or len(each.text) > 12
        ]
    for scheme, cell in sorted(found, key=lambda each: not each[1].own):
        if scheme and facts.ids.setdefault(scheme, cell).text.upper() != cell.text.upper():
            facts.disagree(facts.ids[scheme], cell)
    if found and not facts.ids and stated in tuple(IdSource):
        facts.ids[stated] = found[0][1]
    return facts.ids


def read_security(facts: Facts, *, by_entity: bool = False) -> None:
    """Take the ID under the DSB's own name, or else the ISIN. Names beside it only describe."""
    ids = dict(id_sources(facts).items())
    if not by_entity:
        ids.pop("LEI", None)
    names = [cell for cell in facts.cells("Underlier", leg=1) if cell not in facts.ids.values()]
    for cell in names[:1]:
        facts.known.setdefault("Underlier", cell)
    has_own_source = any(cell.own for cell in facts.cells("Underlier Source"))
    if not ids or (has_own_source and any(cell.own for cell in names)):
        facts.unread.update((ID, cell) for cell in names[:1])
        return
    facts.spent.update(cell.position for cell in names if not cell.own or not source_of(cell.text))
    for source in ids.keys() & _HEADED.keys():
        facts.state(source, ids[source].text.upper(), ids[source])
    source = min(ids, key=lambda each: (not ids[each].own, each not in ("UPI", "ISIN", "LEI")))
    if "LEI" in ids and "ISIN" in ids and not ids[source].own:
        return  # Each gives a product of its own, so a convention or the firm must choose.
    facts.state(ID, ids[source].text, ids[source])
    is_like_a_figi = source == "ISIN" and source_of(ids[source].text) == "FIGI"
    if facts.known[ID].position >= 0 and (not ids[source].own or is_like_a_figi):
        facts.state(SOURCE, source, ids[source])
    if source == "PROP":
        facts.state("index", "", ids[source])
