"""The documented rules that refuse a request which its template admits, read off the JSON.

This is a second reading of the documents, apart from `upi_gen.rules`.
"""

import re

from tests.support.mutations import nodes
from upi_gen.products.lists import CREDIT_INDICES

_TERM = "UnderlyingInstrumentIndexTerm"
_NUMBERS = ("UnderlyingCreditIndexSeries", "UnderlyingCreditIndexVersion")
_LETTERS = {
    ("Credit", "Swap"): {"S|L": "UM", "I": "IVM", ".*": "BM"},
    ("Credit", "Option"): {"S": "UWM", "L": "UM", "I": "IVM", "S+|L+": "WM", ".*": "M"},
    ("Equity", "Swap"): {"I": "I", "S": "SIM", ".*": "B"},
    ("Equity", "Option"): {"I": "I", "S": "SIORFM", "S+": "BORFM", ".*": "B"},
    ("Equity", "Forward"): {"I": "I", "S": "SIOF", "S+": "BOF", ".*": "B"},
}
"""The third CFI letters of §8.11 to §8.15, by a letter for each Security, LEI and Index listed."""
_LETTER_OF = {
    "Single Name": "U",
    "CDS on Single Name": "U",
    "Index": "I",
    "CDS on Index": "I",
    "Index Tranche": "V",
    "CDS on Index Tranche": "V",
    "Swaps": "W",
    "Single Stock": "S",
    "Basket": "B",
    "Options": "O",
    "Forwards": "R",
    "Futures": "F",
    "Other": "M",
}


def documented_refusals(request):
    """The codes of the rules that a request with good IDs, and two different legs, breaks."""
    attributes = request["Attributes"]
    blocks = attributes.get("UnderlyingAssetClass", {})
    broken = {code for block in [attributes, *blocks.values()] for code in _currencies(block)}
    if request["Header"]["AssetClass"] == "Other":
        settled = "SettlementCurrency" in blocks.get("Foreign_Exchange", attributes)
        if settled and attributes.get("DeliveryType", "Cash") != "Cash":
            broken.add("delivery_must_be_cash")
    if "OptionExerciseStyle" in attributes and "OptionType" not in attributes:
        broken.add("missing_field")
    if request["Header"]["Level"] == "UPI":
        return broken.union(*map(_upi_underliers, [attributes, *blocks.values()]))
    if request["Header"]["AssetClass"] != "Other":
        return {*broken, *_one_asset_class(request["Header"], _flattened(attributes))}
    if blocks:
        credit, commodities = (
            _flattened(blocks.get(each, {})) for each in ("Credit", "Commodities")
        )
        return {*broken, *_indices(credit), *_other_prices(commodities)}
    return broken if "Category" in attributes else {*broken, *_flat(attributes)}


def _currencies(block):
    """Rules v5 §3."""
    field = "UnderlierID" if block.get("UnderlierIDSource") == "CCY" else "NotionalCurrency"
    if field in block and block[field] == block.get(f"Other{field}"):
        place = block.get("PlaceofSettlement")
        if block[field] != "CNY" or place is None:
            yield "identical_currencies"
        elif place != "Hong Kong":
            yield "place_of_settlement"


def _upi_underliers(block):
    """Rules v5 §2.2, and our ruling on an empty underlier."""
    first = block.get("Underlying", {}).get("UnderlierType", {})
    if "OtherUnderlying" in block and first.get("UnderlierIDSource") in ("COIDX", "PROP"):
        yield "index_with_other_leg"
    if block.get("Underlying") in ({}, {"UnderlyingAssetType": {}}):
        yield "nothing_chosen"


def _flattened(block):
    return {keys[-1]: value for keys, value in nodes(block) if keys}


def _indices(fields, *, surely_credit=True):
    """Cross-asset rules §2.1, §2.3, §2.6 and §2.7."""
    indices = fields.get("UnderlyingInstrumentIndex", [])
    proprietary = fields.get("UnderlyingInstrumentIndexProp", [])
    credit = [name for name in indices if name in CREDIT_INDICES] + proprietary
    has_debt = "UnderlyingInstrumentISIN" in fields or "UnderlyingInstrumentLEI" in fields
    has_term = f"{_TERM}Value" in fields
    numbers = [fields.get(name) for name in _NUMBERS]
    if has_term != (f"{_TERM}Unit" in fields):
        yield "missing_field"
    if "DebtSeniority" in fields and not has_debt:
        yield "not_applicable"
    if (has_term and not (indices or proprietary)) or (numbers != [None, None] and not credit):
        yield "not_applicable"
    if credit and not has_term:
        yield "index_needs"
    if len(credit) == 1 and None in numbers and (surely_credit or not proprietary):
        yield "index_needs"
    if len(credit) == 1 and 0 in numbers and not proprietary:
        yield "zero_series"
    if indices and not credit and fields.get(f"{_TERM}Value"):
        yield "index_term_not_zero"


def _other_prices(fields):
    """Cross-asset rules §2.1."""
    if "OtherReferenceRate" in fields and "OtherBaseProduct" not in fields:
        yield "not_applicable"


def _one_asset_class(header, fields):
    """Product Definitions §8."""
    asset_class, instrument, use_case, _ = header.values()
    isins, leis, indices, proprietary = (
        fields.get(f"UnderlyingInstrument{kind}", [])
        for kind in ("ISIN", "LEI", "Index", "IndexProp")
    )
    if use_case == "NDF" and fields.get("DeliveryType") == "PHYS":
        yield "not_deliverable"
    if "FX_Swap" in use_case and fields["InstrumentISINNearLeg"] == fields["InstrumentISINFarLeg"]:
        yield "identical_forwards"
    if "Multi_Exotic" in use_case and len({*fields.get("ReferenceRate", ())}) == 1:
        yield from [] if indices or proprietary else ["one_price_only"]
    if use_case != "Non_Standard":
        return
    if asset_class == "Commodities":
        yield from _other_prices(fields)
    if (asset_class, instrument) in _LETTERS:
        shape = "S" * len(isins) + "L" * len(leis) + "I" * len(indices + proprietary)
        scenarios = _LETTERS[asset_class, instrument].items()
        letters = next(each for pattern, each in scenarios if re.fullmatch(pattern, shape))
        if _LETTER_OF[fields["UnderlyingAssetType"]] not in letters:
            yield "asset_type_misfit"
        if asset_class == "Credit":
            yield from _indices(fields)
            if shape in ("S", "L") and "DebtSeniority" not in fields:
                yield "seniority_needed"
            is_zero = fields.get(f"{_TERM}Value") == 0 and f"{_TERM}Unit" in fields
            if is_zero and len(indices) == 1 and not proprietary:
                yield "zero_index_term"


def _flat(fields):
    """Cross-asset rules §2.2 and §2.5."""
    yield from _indices(fields, surely_credit=False)
    underliers = [f"UnderlyingInstrument{kind}" for kind in ("ISIN", "LEI", "Index", "IndexProp")]
    if not fields.keys() & {*underliers, "ReferenceRate", "BaseProduct"}:
        yield "no_underlier"
    if "OtherBaseProduct" in fields and "BaseProduct" not in fields:
        yield "missing_field"
    priced = fields.keys() & {"ReferenceRateCommodities", "UnderlyingInstrumentIndexProp"}
    if "BaseProduct" in fields and not (priced or "OTHER" in fields.get(underliers[2], ())):
        yield "no_commodity_underlier"
    if fields.get("DebtSeniority") == "":
        yield "not_in_list"  # A form's blank choice. We do not know whether a record keeps it.
