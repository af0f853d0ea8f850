"""Other ways to state the same product (Rules v5 §4), worked out apart from our normalization."""

from attrs import evolve, fields_dict, has

from tests.support.mutations import nodes, replaced
from upi_gen import to_json, validate
from upi_gen.codes import OptionType
from upi_gen.products import lists
from upi_gen.values import CommodityLeg, RateLeg

_DAYS_IN = {"DAYS": 1, "WEEK": 7, "MNTH": 30, "YEAR": 365}
_SMALLER_UNIT = {"WEEK": (7, "DAYS"), "YEAR": (12, "MNTH")}
_OPPOSITE = {OptionType.CALL: OptionType.PUTO, OptionType.PUTO: OptionType.CALL}


def terms(wire):
    """The keys of each term's value and of its unit, and the two of them."""
    for keys, holder in nodes(wire):
        for key in holder if isinstance(holder, dict) else ():
            if key.endswith("TermValue"):
                unit = key.replace("Value", "Unit")
                yield (*keys, key), (*keys, unit), holder[key], holder[unit]


def in_smaller_units(request):
    """Years as months and weeks as days, where the number still fits."""
    for value_keys, unit_keys, value, unit in list(terms(request)):
        size, smaller = _SMALLER_UNIT.get(unit, (1, unit))
        if abs(value * size) <= 999:
            request = replaced(replaced(request, value_keys, value * size), unit_keys, smaller)
    return request


def mirrored(request, reference=None):
    """The pair or the legs the other way round, wherever their order means nothing."""
    typed = validate(request, reference).unwrap().request
    values = {name: getattr(typed, name) for name in fields_dict(type(typed))}
    blocks = {name: _mirrored(value) for name, value in values.items() if has(type(value))}
    mirror = _mirrored(evolve(typed, **blocks))
    is_fx = request["Header"]["AssetClass"] == "Foreign_Exchange"
    if is_fx and mirror != typed and values.get("option_type") in _OPPOSITE:
        mirror = evolve(mirror, option_type=_OPPOSITE[typed.option_type])
    return to_json(mirror)


def _mirrored(value):
    changes = {}
    currency = getattr(value, "other_notional_currency", None)
    if currency:
        changes |= {
            "notional_currency": currency,
            "other_notional_currency": value.notional_currency,
        }
    if getattr(value, "other_leg", None) and (currency or not _order_matters(value)):
        changes |= {"leg": value.other_leg, "other_leg": value.leg}
    return evolve(value, **changes)


def _order_matters(value):
    one, other = value.leg, value.other_leg
    if isinstance(one, CommodityLeg) or not (type(one) is type(other) is RateLeg):
        return False
    if type(value).__module__.endswith(".inflation_basis") and other.rate in lists.FLOATING_RATES:
        return True
    lengths = {_reduced_length(each.term) for each in (one, other)}
    return one.rate == other.rate and len(lengths) == 1


def _reduced_length(term):
    """Twelve months count as a year, of 365 days, since terms are reduced before ordering."""
    whole_years = term.unit == "MNTH" and term.value % 12 == 0
    return term.value // 12 * 365 if whole_years else term.value * _DAYS_IN[term.unit]
