"""One report's values as a trade's cells. A cell is left empty where the report is in doubt."""

import re
from functools import lru_cache

from upi_gen.codes.auth030 import PRODUCT_WORDS
from upi_gen.codes.commodity_tree import LEAVES
from upi_gen.codes.market.underliers import OFFSHORE
from upi_gen.formats.auth030.elements import LEGS, Values
from upi_gen.pipeline.rate_names import rate_named
from upi_gen.products.lists import INFLATION_RATES
from upi_gen.rules.identifiers import OTC_PREFIX
from upi_gen.trades.market.currencies import onshore, pair_named
from upi_gen.trades.market.facts import NOWHERE, Facts
from upi_gen.trades.market.patterns import shown_by
from upi_gen.trades.market.terms import term_named

Cells = dict[str, str]

_OF_A_LEG = (
    *("Ccy", "Settlement Ccy", "Leg Type", "Float Index Name", "Float Index Code"),
    *("Index Tenor", "Reset Frequency", "Notional Steps"),
)
HEADINGS = (
    *("UPI", "CFI", "Primary Asset Class", "Product Type", "Product Label"),
    *("Underlying Name", "Underlying ID Type", "Underlying ISIN", "Underlying UPI", "Ccy Pair"),
    *(f"{heading} {leg}" for leg in LEGS for heading in _OF_A_LEG),
    *("Call/Put", "Option Style", "Call Ccy", "Put Ccy", "Reference Entity LEI", "Seniority"),
    *("Index Series", "Index Version", "Tranche", "Commodity Class", "Delivery"),
)

_FILLER = re.compile(r"X{3,}|NOAP|UKWN|NOTAVAILABLE|NOT AVAILABLE", re.IGNORECASE)
_TWO_LEGS = ("SWAP", "SWPT")
_PLACES = frozenset(" ".join(leaf[:depth]) for leaf in LEAVES for depth in (1, 2, 3))
_CFI_GROUPS = {"INTR": "R", "CURR": "F", "CRDT": "C", "EQUI": "E", "COMM": "T"}
_CFI_CATEGORIES = {"SWAP": "S", "OPTN": "H", "SWPT": "H", "CFDS": "SJ"}
_HONG_KONG = "HK"


@lru_cache(maxsize=1024)
def cells_of(stated: tuple[tuple[str, str], ...]) -> tuple[str, ...]:
    """One cell for each of `HEADINGS`."""
    values = Values(each for each in stated if each[0] == "upi" or not _FILLER.fullmatch(each[1]))
    has_legs = any(values[f"{kind} {leg}"] for kind in ("fixed", "floating") for leg in LEGS)
    # Regulators file a cross-currency swap under either class, and the DSB under rates.
    is_of_rates = has_legs or values["cfi"].startswith(("SR", "HR"))
    if values["class"] == "CURR" and values["contract"] in _TWO_LEGS and is_of_rates:
        values["class"] = "INTR"
    values["currency 2"] = values["currency 2"] or values["leg currency 2"]
    cells = {
        "UPI": values["upi"] or values["isin"] * values["isin"].startswith(OTC_PREFIX),
        "CFI": values["cfi"],
        "Primary Asset Class": _unless_other(values["class"]),
        "Ccy 1": values["currency 1"] or values["currency 2"],
        "Delivery": values["delivery"],
    }
    cells |= _option(values) | _BY_CLASS.get(values["class"], _underlier)(values)
    cells |= _product(values, cells)
    return tuple(cells.get(heading, "") for heading in HEADINGS)


def _unless_other(code: str) -> str:
    """OTHR says only that none of the report's codes would do."""
    return "" if code == "OTHR" else code


def _option(values: Values) -> Cells:
    """A swap's `Optn` is a right to end or extend it, which its UPI does not show."""
    if values["contract"] not in ("OPTN", "SWPT", ""):
        return {}
    styles = set(values["styles"].split()) - {"ASIA"}
    return {
        "Call/Put": _unless_other(values["type"]),
        "Option Style": styles.pop() if len(styles) == 1 else "",
    }


def _underlier(values: Values) -> Cells:
    """The OTC ISIN of a swap under an option must not be taken for the trade's own."""
    isin = values["underlier isin"] or values["index isin"]
    return {
        "Underlying Name": values["index name"] or values["underlier id"],
        "Underlying ID Type": values["underlier source"],
        "Underlying ISIN": "" if isin.startswith(OTC_PREFIX) else isin,
        "Underlying UPI": values["underlier upi"],
    }


def _rates(values: Values) -> Cells:
    cells = {"Underlying UPI": values["underlier upi"]}
    has_two_legs = values["contract"] in (*_TWO_LEGS, "")
    floating = [leg for leg in LEGS if values[f"floating {leg}"]]
    if not any(values[f"rate {part} {leg}"] for part in ("name", "code") for leg in LEGS):
        # A FRA's or a cap's rate may stand only as its underlier.
        free = [leg for leg in LEGS if not values[f"fixed {leg}"] or not has_two_legs]
        if (values["index name"] or values["index code"]) and free:
            floating = floating or free[:1]
            values[f"rate name {floating[0]}"] = values["index name"]
            values[f"rate code {floating[0]}"] = values["index code"]
        elif not floating and values["contract"] not in _TWO_LEGS:
            cells |= _underlier(values)
    named = [leg for leg in floating if values[f"rate name {leg}"] or values[f"rate code {leg}"]]
    for leg in floating if has_two_legs else named[:1]:
        cells[f"Float Index Name {leg}"] = values[f"rate name {leg}"]
        cells[f"Float Index Code {leg}"] = _unless_other(values[f"rate code {leg}"])
        cells[f"Index Tenor {leg}"] = _term(values, "term", leg) if leg in named else ""
        cells[f"Reset Frequency {leg}"] = _term(values, "reset", leg) if leg in named else ""
    for leg in LEGS if has_two_legs else ():
        kind = "Floating" if leg in floating else "Fixed" if values[f"fixed {leg}"] else ""
        cells[f"Leg Type {leg}"] = kind
        cells[f"Ccy {leg}"] = values[f"currency {leg}"]
        cells[f"Notional Steps {leg}"] = values[f"steps {leg}"]
    return cells | {f"Settlement Ccy {leg}": values[f"settlement {leg}"] for leg in LEGS}


def _term(values: Values, name: str, leg: str) -> str:
    """Nothing for a period that is ad hoc, the trade's whole length, or zero."""
    unit, count = values[f"{name} unit {leg}"], values[f"{name} {leg}"]
    term = term_named(unit, count) if unit and count else None
    return term if term and not term.startswith("0") else ""


def _currencies(values: Values) -> Cells:
    """The notionals' currencies outrank the rate's basis, which may be that of a fixing."""
    legs = [values["currency 1"], values["currency 2"]]
    pair = pair_named(values["pair"] or f"{values['base']}/{values['quoted']}")
    if len(set(filter(None, legs))) == 2:
        pair = pair if pair and set(map(onshore, pair)) == set(map(onshore, legs)) else None
    else:
        legs = ["", ""] if pair else [legs[0] or legs[1], ""]
    cells = {"Ccy 1": legs[0], "Ccy 2": legs[1], "Call Ccy": values["call"]}
    cells |= {"Put Ccy": values["put"], "Ccy Pair": "/".join(pair or ())}
    # Each leg of a forward that is delivered settles in its own currency, which tells nothing.
    if values["delivery"] != "PHYS" or values["contract"] == "OPTN":
        cells |= {f"Settlement Ccy {leg}": values[f"settlement {leg}"] for leg in LEGS}
    # A report may use only ISO 4217's codes, so an offshore currency shows by its place.
    for offshore, (code, _) in OFFSHORE.items() if values["place"] == _HONG_KONG else ():
        cells = {heading: cell.replace(code, offshore) for heading, cell in cells.items()}
    return cells


def _credit(values: Values) -> Cells:
    """Some reports give a single name a series, or an index a seniority, to fill the field."""
    is_one_name = not values["index"] and (values["lei"] or values["country"] or values["region"])
    cells = _underlier(values)
    if not values["index"] and not values["basket"]:
        cells["Reference Entity LEI"] = values["lei"]
        cells["Seniority"] = _unless_other(values["seniority"])
    if not is_one_name and not values["basket"]:
        cells["Index Series"] = values["series"] * bool(values["series"].strip("0."))
        cells["Index Version"] = values["version"] * bool(values["version"].strip("0."))
        cells["Tranche"] = values["tranched"]
    return cells


def _commodity(values: Values) -> Cells:
    """The report's tree has branches that the DSB's lacks. The levels above those still count."""
    codes = values["commodity"].split()
    places = (" ".join(codes[:depth]) for depth in (3, 2, 1))
    place = _unless_other(next(filter(_PLACES.__contains__, places), ""))
    cells = _underlier(values) | {"Commodity Class": place}
    # Which leg the DSB's first currency is that of, the report cannot say.
    currencies = {values["currency 1"], values["currency 2"]} - {""}
    return cells | ({"Ccy 1": ""} if len(currencies) > 1 else {})


_BY_CLASS = {"INTR": _rates, "CURR": _currencies, "CRDT": _credit, "COMM": _commodity}


def _product(values: Values, cells: Cells) -> Cells:
    """What is sure is the product's type. What is only likely is its label, never compared."""
    facts = Facts()
    facts.known = {
        name: NOWHERE.saying(text) for name, text in _terms(values, cells).items() if text
    }
    said = [(words, is_sure) for when, words, is_sure in PRODUCT_WORDS if facts.holds(when)]
    return {
        heading: "; ".join(dict.fromkeys(words for words, is_sure in said if is_sure == wanted))
        for heading, wanted in (("Product Type", True), ("Product Label", False))
    }


def _terms(values: Values, cells: Cells) -> dict[str, str]:
    """What the conditions of spec/auth030/words.csv test."""
    kinds = {"basket": "basket", "index": "index", "underlier upi": "upi", "underlier isin": "isin"}
    fixed = next((leg for leg in LEGS if values[f"fixed {leg}"]), "")
    pays, leg = ("pays", fixed) if fixed else ("floats", "1")
    is_linked = values["link"] and values["class"] == "CURR" and values["contract"] == "FORW"
    return {
        **{name: values[name] for name in ("class", "contract", "delivery", "barrier")},
        "cfi": values["cfi"] if _is_its_cfi(values) else "",
        "listing": "" if cells["UPI"] else values["isin"],
        "link": values["link"] if is_linked else "",
        "underlier": next((kind for name, kind in kinds.items() if values[name]), ""),
        "rate": _kind_of_rate(cells),
        "fixed": fixed,
        "pays": _term(values, pays, leg) or values[f"{pays} unit {leg}"],
        "steps": values["steps 1"] or values["steps 2"],
        "average": "yes" * ("ASIA" in values["styles"]),
        "entity": next(filter(values.__getitem__, ("country", "region")), ""),
        "tranche": values["tranched"] or "no" * bool(values["untranched"]),
        "commodity": values["commodity"].partition(" ")[0],
    }


def _is_its_cfi(values: Values) -> bool:
    """A CFI of another asset class or instrument says nothing of this trade's product."""
    cfi, categories = values["cfi"], _CFI_CATEGORIES.get(values["contract"], "J")
    return len(cfi) == 6 and cfi[0] in categories and cfi[1] == _CFI_GROUPS.get(values["class"])


def _kind_of_rate(cells: Cells) -> str:
    texts = [text for heading, text in cells.items() if text and heading.startswith("Float Index")]
    rates = filter(None, map(rate_named, texts))
    names = (each.name if each.listed else each.families[0].on_a_swap for each in rates)
    kinds = {"inflation" if n in INFLATION_RATES else shown_by("rate", n)[0][1] for n in names}
    return kinds.pop() if len(kinds) == 1 else "other" if texts else ""
