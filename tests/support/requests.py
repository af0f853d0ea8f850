"""Short ways to state a request in a test, and to read its answer."""

from returns.result import Failure, Success

from upi_gen import InMemoryReference, resolve, to_json
from upi_gen.wire.product import HEADER_FIELDS

ISIN = "US4592001014"
LEI = "7H6GLXDRUGQFU57RNE97"
SOFR = "USD-SOFR-COMPOUND"
SONIA = "GBP-SONIA-COMPOUND"
BASKET = {"Basket": {}}
SCHEDULE = {"NotionalSchedule": "Constant", "DeliveryType": "PHYS"}
CALL = {"OptionType": "CALL", "OptionExerciseStyle": "EURO"}
VANILLA = {"ValuationMethodorTrigger": "Vanilla"}


class Underliers(InMemoryReference):
    """Serves underliers and never the answer, so that every record is really derived."""

    def matches(self, key):
        return ()


def request(product, *parts, **attributes):
    """A request at UPI level, from some groups of attributes and then some single ones."""
    merged = {key: value for part in (*parts, attributes) for key, value in part.items()}
    header = dict(zip(HEADER_FIELDS, [*product.split("."), "UPI"], strict=True))
    return {"Header": header, "Attributes": merged}


def underlier(source, identifier, prefix=""):
    return {f"{prefix}UnderlierIDSource": source, f"{prefix}UnderlierID": identifier}


def leg(rate, value=3, unit="MNTH", prefix=""):
    term = {f"{prefix}ReferenceRateTermValue": value, f"{prefix}ReferenceRateTermUnit": unit}
    return underlier("FPML", rate, prefix) | term


def other_leg(rate, value=3, unit="MNTH"):
    return leg(rate, value, unit, "OtherLeg")


def pair(currency, other):
    return underlier("CCY", currency) | underlier("CCY", other, "Other")


def cross_asset_option(*parts, **blocks):
    terms = VANILLA | {"DeliveryType": "Cash"}
    return request("Other.Option.Non_Standard", terms, *parts, UnderlyingAssetClass=blocks)


def resolution(stated, reference=None, *, strict=False):
    result = resolve(stated, reference, strict=strict)
    assert isinstance(result, Success), f"{result.failure()}\n{stated}"
    return result.unwrap()


def record(stated, reference=None, *, strict=False):
    return to_json(resolution(stated, reference, strict=strict).record)


def rejection(stated, reference=None, *, strict=False):
    result = resolve(stated, reference, strict=strict)
    assert isinstance(result, Failure), stated
    return result.failure()


def problems(stated, reference=None, *, strict=False):
    """The code and path of each problem. A valid request has none."""
    result = resolve(stated, reference, strict=strict)
    return placed(result.failure().problems) if isinstance(result, Failure) else []


def notices(stated, reference=None):
    return placed(resolution(stated, reference).notices)


def placed(findings):
    return [(finding.code, finding.path) for finding in findings]
