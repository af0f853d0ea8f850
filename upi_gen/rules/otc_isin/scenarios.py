"""What the lists of a non-standard or multi-exotic contract allow beside them.

Section numbers are those of the "OTC ISIN Product Definitions".
"""

from collections.abc import Mapping

from upi_gen.codes import AssetType, Seniority
from upi_gen.otc_isin.values import Names
from upi_gen.problems import Problem, problem, quote
from upi_gen.rules.otc_isin.lists import sort_underliers
from upi_gen.values import Term

_Scenarios = Mapping[str, tuple[str, ...]]


def check_credit_asset_type(
    asset_type: AssetType,
    isins: Names | None,
    leis: Names | None,
    indices: Names | None,
    proprietary: Names | None,
    scenarios: _Scenarios,
) -> Problem | None:
    """The asset type goes with the underliers that are listed (§8.11, §8.12)."""
    counts = {
        "ISIN": len(sort_underliers(isins or ())),
        "LEI": len(leis or ()),
        "index": len(indices or ()) + len(proprietary or ()),
    }
    scenario = "any other list"
    match [(kind, count) for kind, count in counts.items() if count]:
        case [(kind, 1)]:
            scenario = f"one {kind}"
        case [(kind, _)] if f"asset type on several {kind}s" in scenarios:
            scenario = f"several {kind}s"
        case []:
            return None
    allowed = scenarios[f"asset type on {scenario}"]
    if asset_type in allowed:
        return None
    on = "these underliers" if scenario == "any other list" else scenario
    return problem("asset_type_misfit", values=" or ".join(map(quote, allowed)), scenario=on)


def check_equity_asset_type(
    asset_type: AssetType, isins: Names | None, proprietary: Names | None, scenarios: _Scenarios
) -> Problem | None:
    """The asset type goes with the underliers that are listed (§8.13 to §8.15)."""
    return check_credit_asset_type(asset_type, isins, None, None, proprietary, scenarios)


def is_one_name(
    isins: Names | None, leis: Names | None, indices: Names | None, proprietary: Names | None
) -> bool:
    """Whether the lists hold one bond or one borrower, and nothing else."""
    return len((isins or ()) + (leis or ())) == 1 and not (indices or proprietary)


def check_ranked(
    seniority: Seniority | None,
    isins: Names | None,
    leis: Names | None,
    indices: Names | None,
    proprietary: Names | None,
) -> Problem | None:
    """One bond or one borrower needs its seniority (§8.9)."""
    unranked = seniority is None and is_one_name(isins, leis, indices, proprietary)
    return problem("seniority_needed") if unranked else None


def seniority_of_one_name(
    seniority: Seniority | None,
    isins: Names | None,
    leis: Names | None,
    indices: Names | None,
    proprietary: Names | None,
) -> Seniority | None:
    """The seniority that a short name shows. A basket's shows none."""
    return seniority if is_one_name(isins, leis, indices, proprietary) else None


def check_lone_index_term(
    term: Term | None, indices: Names | None, proprietary: Names | None
) -> Problem | None:
    """The term of a single published index is not 0 (§8.10)."""
    is_lone = len(indices or ()) == 1 and not proprietary
    return problem("zero_index_term") if is_lone and term and not term.value else None


def check_several_prices(
    prices: Names | None, indices: Names | None, proprietary: Names | None
) -> Problem | None:
    """A single reference price needs an index beside it (§8.19)."""
    is_alone = len(set(prices or ())) == 1 and not (indices or proprietary)
    return problem("one_price_only") if is_alone else None
