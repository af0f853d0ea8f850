"""CFI codes (ISO 10962:2015) whose group is not known until a request states it."""

from collections.abc import Mapping

from upi_gen.codes.cfi import GROUPS
from upi_gen.problems import Problem, problem
from upi_gen.values import Classification

NOT_APPLICABLE = "X"


def check_recorded_names(category: str, group: str) -> Problem:
    """A record is taken to spell its category and group as the request does, with a notice."""
    return problem(
        "inferred",
        what=f"That the record has the Category {category} and the Group {group}",
        hint="The templates allow any text here. If the DSB spells them otherwise, no UPI is found",
    )


def cfi_of(stated: Classification, groups: Mapping[str | None, str]) -> str:
    """The CFI code of the category, group and attributes that the request states."""
    values = {
        "UnderlyingAssetType": stated.asset_type,
        "NotionalSchedule": stated.notional_schedule,
        "SingleorMultiCurrency": stated.single_or_multi_currency,
        "ReturnorPayoutTrigger": stated.trigger,
        "UnderlyingIssuerType": stated.issuer_type,
        "OptionStyleandType": stated.option_style_and_type,
        "ValuationMethodorTrigger": stated.valuation,
        "DeliveryType": stated.delivery_type,
        "FurtherGrouping": stated.further_grouping,
    }
    group = groups[f"{stated.category} {stated.group}"]
    return group + "".join(
        position.letters[values[position.field]] if position else NOT_APPLICABLE
        for position in GROUPS[group].positions
    )
