"""What a Python caller learns from the rejection of a typed request."""

import pickle
import traceback
from datetime import date
from decimal import Decimal

import pytest
from attrs import evolve
from returns.primitives.exceptions import UnwrapFailedError

from upi_gen import Rejection, resolve, to_json
from upi_gen.codes import Delivery, DeliveryType, IdSource, NotionalSchedule, TermUnit, Valuation
from upi_gen.otc_isin.values import Percentage
from upi_gen.pipeline.catalog import example
from upi_gen.products.otc_isin.other.option import non_standard
from upi_gen.products.rates.swap import basis
from upi_gen.values import Commodity, RateLeg, Security, Term

LEG = RateLeg("USD-SOFR", Term(1, TermUnit.DAYS))
SWAP = basis.Request(
    notional_currency="USD",
    leg=LEG,
    other_leg=LEG,
    notional_schedule=NotionalSchedule.CONSTANT,
    delivery_type=DeliveryType.PHYS,
)
CONTRACT = non_standard.Request(
    expiry_date=date(2031, 6, 30),
    price_multiplier=Decimal(1),
    equity=non_standard.Equity(
        isins=("US4592001014", "US4592001015"), strike=Percentage(Decimal(1))
    ),
    valuation=Valuation.VANILLA,
    delivery_type=Delivery.CASH,
)


def typed(name, **changes):
    return evolve(resolve(example(name)).unwrap().record.attributes, **changes)


SHARE = "Equity.Swap.Total_Return_Swap_Single_Name"
WRONG = [
    (evolve(SWAP, notional_currency="usd", delivery_type="X"), "notional_currency delivery_type"),
    (evolve(SWAP, other_leg=RateLeg("SOFR", LEG.term)), "other_leg.rate"),
    (evolve(SWAP, leg=RateLeg("USD-SOFR", Term(1000, "D"))), "leg.term.value leg.term.unit"),
    (evolve(SWAP, other_leg="USD-SOFR"), "other_leg"),
    (evolve(SWAP, leg=RateLeg("USD-SOFR", "3M")), "leg.term"),
    (typed(SHARE, underlier=Security("US4592001015")), "underlier.id"),
    (typed(SHARE, underlier=Security("459200101", IdSource.CUSIP)), "underlier.id"),
    (typed("Commodities.Swap.Swap", commodity=Commodity("NRGY", "NONE")), "commodity"),
    (CONTRACT, "equity.isins[1]"),
]


@pytest.mark.parametrize(("request_", "arguments"), WRONG, ids=[each for _, each in WRONG])
def test_each_problem_names_the_argument_at_fault(request_, arguments):
    problems = resolve(request_).failure().problems
    assert [found.argument for found in problems] == arguments.split()
    assert all(str(found).startswith(f"{found.argument}: ") for found in problems)


def test_the_path_and_the_message_are_those_that_json_gets():
    request = evolve(SWAP, notional_currency="usd")
    assert resolve(request) == resolve(to_json(request))
    assert resolve(to_json(request)).failure().problems[0].argument is None


def test_unwrapping_a_rejection_shows_why():
    with pytest.raises(UnwrapFailedError) as raised:
        resolve(evolve(SWAP, notional_currency="usd")).unwrap()
    shown = "".join(traceback.format_exception(raised.value))
    assert "Rejection: notional_currency: " in shown
    assert 'Did you mean "USD"?' in shown


def test_a_rejection_is_still_a_value():
    rejection = resolve(CONTRACT).failure()
    copy = pickle.loads(pickle.dumps(Rejection(problems=rejection.problems)))
    assert {copy} == {Rejection(rejection.problems)}
    assert copy.problems[0].argument == "equity.isins[1]"
