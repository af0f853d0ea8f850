"""What holds for every request at OTC ISIN level."""

from copy import deepcopy
from functools import cache

import pytest
from returns.result import Success

from tests.support.equivalents import in_smaller_units
from tests.support.mutations import nodes, replaced
from tests.support.requests import placed, record
from tests.support.samples import Sampler, draws
from upi_gen import parent_request, request_from_record, resolve, to_json
from upi_gen.pipeline import catalog

CONTRACTS = [each for each in catalog.products() if not each.has_upi]
LEVEL = [each for each in CONTRACTS if each.header.asset_class == "Other"]
TWO_LEGGED = ("Rates.Swap.Non_Standard", "Commodities.Swap.Non_Standard")
DRAWS = draws(40)
OPPOSITE = {"CALL": "PUTO", "PUTO": "CALL"}
RATE_FIELDS = ("ReferenceRate", "ReferenceRateTermValue", "ReferenceRateTermUnit")


def among(products):
    return pytest.mark.parametrize("product", products, ids=lambda product: product.name)


@cache
def sampler():
    return Sampler()


@cache
def requests(product):
    sampler().rng.seed(product.name)
    drawn = [sampler().valid(product) for _ in range(DRAWS)]
    return drawn + [tied for each in drawn if (tied := with_ties(each)) != each and is_valid(tied)]


def is_valid(request):
    return isinstance(resolve(request, sampler().reference), Success)


def blocks(request):
    attributes = request["Attributes"]
    return attributes.get("UnderlyingAssetClass", {"Flat": attributes})


def with_ties(request):
    """Both legs on one rate and one commodity, so that their terms or prices decide the order."""
    request = deepcopy(request)
    for block in blocks(request).values():
        for first, second in ("ReferenceRate", "OtherLeg"), ("BaseProduct", "Other"):
            if second + first in (holder := block.get(second, block)):
                holder[second + first] = block[first]
                block.pop("OtherNotionalCurrency", None)
    return request


def swap(holder, key, prefix="Other"):
    """The second of the two may be in an object of its own, named as its prefix is."""
    if key in holder and prefix + key in (other := holder.get(prefix, holder)):
        holder[key], other[prefix + key] = other[prefix + key], holder[key]


def mirrored(request):
    """The two legs the other way round (Cross-asset rules §3.2), worked out on the JSON alone."""
    request = deepcopy(request)
    attributes = request["Attributes"]
    for name, block in blocks(request).items():
        currencies = {block.get("NotionalCurrency"), block.get("OtherNotionalCurrency")} - {None}
        flips = name in ("Flat", "Foreign_Exchange") and len(currencies) == 2
        if flips and attributes.get("OptionType") in OPPOSITE:
            attributes["OptionType"] = OPPOSITE[attributes["OptionType"]]
        swap(block, "NotionalCurrency")
        for field in RATE_FIELDS:
            swap(block, field, "OtherLeg")
        holder, key = block, "ReferenceRateCommodities"
        if name != "Flat" or "Underlying" in block:
            holder, key = block.get("Underlying", {}).get("ReferenceRate", {}), "ReferenceRate"
        if (key in holder) == (f"Other{key}" in holder):
            swap(block, "BaseProduct")
            swap(holder, key)
    return request


def restated(request):
    """Mirrored, with every list backwards and the terms of rates and indices in smaller units."""
    request = in_smaller_units(mirrored(request))
    for keys, value in list(nodes(request)):
        request = replaced(request, keys, value[::-1]) if isinstance(value, list) else request
    return request


@among([each for each in LEVEL if each.header.use_case != "Undefined"])
def test_a_mirrored_request_gives_the_same_record_and_the_same_parent(product):
    reference = sampler().reference
    for request in requests(product):
        assert record(restated(request), reference) == record(request, reference), request
        assert parent_request(restated(request), reference) == parent_request(request, reference)
    assert sum(mirrored(each) != each for each in requests(product)) > DRAWS / 10


def lacking(request):
    """The places where a UPI must have what this request leaves out."""
    credit, commodities = (blocks(request).get(name, {}) for name in ("Credit", "Commodities"))
    names = [(key, name) for key, names in credit.get("Underlying", {}).items() for name in names]
    if len(names) == 1 and names[0][0].endswith(("ISIN", "LEI")) and "DebtSeniority" not in credit:
        yield "Credit/DebtSeniority"
    has_other_leg = {"OtherBaseProduct", "OtherNotionalCurrency"} & commodities.keys()
    if has_other_leg and "OtherReferenceRate" not in commodities["Underlying"].get(
        "ReferenceRate", ()
    ):
        yield "Commodities/Underlying/ReferenceRate/OtherReferenceRate"


@among([each for each in LEVEL if not each.retired])
def test_a_nested_request_has_a_valid_parent_unless_it_lacks_what_the_upi_needs(product):
    reference = sampler().reference
    for request in requests(product):
        parent = parent_request(request, reference)
        if paths := list(lacking(request)):
            expected = [("parent_lacks", f"/Attributes/UnderlyingAssetClass/{at}") for at in paths]
            assert placed(parent.failure().problems) == expected
            continue
        upi = record(to_json(parent.unwrap()), reference, strict=True)
        assert upi["Header"] == request["Header"] | {"Level": "UPI"}
        classification = record(request, reference)["Derived"]["ClassificationType"]
        assert upi["Derived"]["ClassificationType"] == classification


def underliers(block):
    """Every listed underlier of a block's first leg."""
    lists = (value for keys, value in nodes(block) if isinstance(value, list) and is_first(keys))
    return [name for names in lists for name in names]


def is_first(keys):
    return not keys[-1].startswith("Other")


@among([each for each in LEVEL if each.parent and each.header.use_case != "Undefined"])
def test_one_underlier_maps_as_it_is_and_several_become_a_basket(product):
    reference, seen = sampler().reference, set()
    for request in (each for each in requests(product) if not list(lacking(each))):
        normal = record(request, reference)
        mapped = blocks(to_json(parent_request(request, reference).unwrap()))
        for name, block in blocks(normal).items():
            if names := underliers(block):
                held = {
                    keys[-1]: value for keys, value in nodes(mapped[name]["Underlying"]) if keys
                }
                seen.add(len(names) > 1)
                assert "Basket" in held if len(names) > 1 else held["UnderlierID"] == names[0]
    assert seen == {True, False}


def ways_to_lack_a_parent(request):
    """A swap's UPI is not in the sampler's data, and a second commodity leg may be unpriced."""
    header = request["Header"]
    if header["UseCase"].endswith("Swaption"):
        return {"parent_lacks"}
    is_two_legged = (header["AssetClass"], header["InstrumentType"]) == ("Commodities", "Swap")
    may_lack = is_two_legged and header["UseCase"] == "Non_Standard"
    return {"parent_lacks", "index_with_other_leg"} if may_lack else set()


@among([each for each in CONTRACTS if each not in LEVEL])
def test_a_contract_has_the_cfi_of_its_parent_and_one_record_however_it_is_stated(product):
    reference = sampler().reference
    sampler().rng.seed(product.name)
    for _ in range(draws(20 if product.header.use_case == "Non_Standard" else 4)):
        request = sampler().valid(product)
        contract = record(request, reference)
        assert record(turned_round(request), reference) == contract, request
        assert record(request_from_record(contract), reference) == contract, request
        parent = parent_request(request, reference).bind(lambda upi: resolve(upi, reference))
        if not isinstance(parent, Success):
            codes = {each.code for each in parent.failure().problems}
            assert codes <= ways_to_lack_a_parent(request), request
            continue
        upi = to_json(parent.unwrap().record)
        assert upi["Header"] == request["Header"] | {"Level": "UPI"}
        assert upi["Derived"]["ClassificationType"] == contract["Derived"]["ClassificationType"]


@among([each for each in CONTRACTS if each not in LEVEL and each.name.startswith(TWO_LEGGED)])
def test_lists_and_terms_take_their_one_form_before_they_decide_the_order_of_legs(product):
    reference = sampler().reference
    for request in requests(product):
        assert record(restated(request), reference) == record(request, reference), request


def turned_round(request):
    """The two currencies, legs or forwards the other way round (Product Definitions §7)."""
    if request["Header"]["UseCase"] == "Inflation_Basis":
        return request  # Against a floating rate, the inflation leg is first.
    request = restated(request)
    attributes = request["Attributes"]
    swap(attributes, "ReferenceRate")
    if near := attributes.get("InstrumentISINNearLeg"):
        far = attributes["InstrumentISINFarLeg"]
        attributes |= {"InstrumentISINNearLeg": far, "InstrumentISINFarLeg": near}
    return request
