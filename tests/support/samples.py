"""Seeded random requests for any product, made from its shape, with reference data to match.

>>> from upi_gen import resolve
>>> sampler = Sampler(seed=1)
>>> requests = list(sampler.distinct(300))
>>> {resolve(each, sampler.reference, strict=True).unwrap().status for each in requests}
{'derived'}
"""

import random
import re
import string
from collections import deque
from datetime import date, timedelta
from itertools import islice

from hypothesis import settings
from returns.result import Success
from stdnum import cusip, figi, isin
from stdnum.gb import sedol
from stdnum.iso7064 import mod_97_10

from upi_gen import InMemoryReference, resolve, to_json
from upi_gen.pipeline.catalog import example, load, products
from upi_gen.products import PRODUCTS
from upi_gen.reference import StoredRecord, product_key
from upi_gen.rules.identifiers import UPI_ALPHABET, upi_check_character
from upi_gen.rules.otc_isin.contracts import check_contract
from upi_gen.rules.underliers import check_swap
from upi_gen.wire.kinds import Codes, Date, Fixed, Integer, Kind, ListOf, Number, Text
from upi_gen.wire.layout import Part, walk
from upi_gen.wire.shape import Object, OneOf

_LISTED = 50
"""How many of each kind of identifier the reference data lists."""
_SWAPS_PER_PRODUCT = 4
_CONTRACTS = (
    "Rates.Swap.Fixed_Float",
    "Rates.Swap.Fixed_Float_Zero_Coupon",
    "Credit.Swap.Index",
    "Credit.Swap.Corporate",
    "Commodities.Swap.Swap",
    "Foreign_Exchange.Forward.Forward",
    "Foreign_Exchange.Forward.NDF",
)
"""The products of the OTC ISINs that other contracts may be on."""
_PATIENCE = 200
"""Draws in a row that may fail, or repeat a product, before we give up."""
_ON_STORED = (check_swap, check_contract)
_CONSONANTS = "BCDFGHJKLMNPQRSTVWXYZ"


def draws(usual):
    """How many random cases to try: these, or many more under `--hypothesis-profile=deep`."""
    return usual * settings.default.max_examples // 100


def random_isin(rng):
    body = rng.choice(["US", "GB", "DE", "FR", "JP", "CH"]) + _text(rng, string.digits, 9)
    return body + isin.calc_check_digit(body)


def random_lei(rng):
    body = _text(rng, string.ascii_uppercase + string.digits, 18)
    return body + mod_97_10.calc_check_digits(body)


def random_otc_isin(rng):
    """A well-made code. The DSB did not issue it."""
    body = "EZ" + _text(rng, UPI_ALPHABET, 9)
    return body + isin.calc_check_digit(body)


def random_upi(rng):
    """A well-made code. The DSB did not issue it."""
    body = "QZ" + _text(rng, UPI_ALPHABET, 9)
    return body + upi_check_character(body)


def random_alternative_id(rng, source):
    if source == "RIC":
        return f"{_text(rng, string.ascii_uppercase, 4)}.N"
    scheme, body = {
        "FIGI": (figi, "BBG" + _text(rng, _CONSONANTS + string.digits, 8)),
        "CUSIP": (cusip, _text(rng, string.digits, 8)),
        "SEDOL": (sedol, _text(rng, string.digits, 6)),
    }[source]
    return body + scheme.calc_check_digit(body)


def random_date(rng, field):
    """An expiry is later than any other date."""
    first = date(2030 if field.startswith("Expiry") else 2020, 1, 1)
    return str(first + timedelta(rng.randrange(3000)))


def source_of(field, siblings):
    """What kind of ID a field of free text holds: its source says, or else its name does."""
    return siblings.get(f"{field}Source") or re.search("ISIN|LEI|UPI|Prop", field)[0].upper()


def with_identifier(record, code, status="New", updated="2024-01-29T09:00:00"):
    """A derived record, in wire form, as the DSB would hold it under a UPI or an OTC ISIN."""
    standing = {"Status": status, "LastUpdateDateTime": updated}
    if record["Header"]["Level"] == "UPI":
        return {**record, "Identifier": {"UPI": code, **standing}}
    return {**record, "ISIN": {"ISIN": code, **standing}}


def parts_of(layout):
    """Every part of a layout, itself included."""
    return [each for each in walk(layout) if isinstance(each, Part)]


class Sampler:
    """Requests that one seed decides, and the `reference` that their underliers are in.

    What the reference holds is also in `swaps`, `contracts` (the records of OTC ISINs), `names`,
    `isins` and `proprietary_indices`, in the forms that `InMemoryReference` takes, so that a
    library can be filled with the same.
    """

    def __init__(self, seed=0):
        self.rng = rng = random.Random(seed)
        self._listed = {
            "ISIN": [random_isin(rng) for _ in range(_LISTED)],
            "LEI": [random_lei(rng) for _ in range(_LISTED)],
            "PROP": [f"{10000 + number}-HOUSE{number}" for number in range(_LISTED)],
        }
        self.names = {each: f"Issuer {each}" for each in self._listed["ISIN"] + self._listed["LEI"]}
        self.proprietary_indices = [(index, "Other") for index in self._listed["PROP"]]
        self.isins = {}
        for source in ("FIGI", "CUSIP", "SEDOL", "RIC"):
            self._listed[source] = [random_alternative_id(rng, source) for _ in range(_LISTED)]
            for each in self._listed[source]:
                self.isins[source, each] = rng.choice(self._listed["ISIN"])
        self.swaps, self.contracts = [], []
        self._fitting = {}
        self.reference = self._reference()
        self.swaps = list(self._underlying_swaps())
        self.contracts = list(self._underlying_contracts())
        self.reference = self._reference()

    def draw(self, product, *, retired=False):
        """A request of the product's shape. It may break a rule that relates two fields."""
        attributes = self._value(product.shape, product, retired)
        return {"Header": dict(product.header_json), "Attributes": attributes}

    def valid(self, product, *, retired=False):
        """A request that resolves: under strict, unless it may hold `retired` inputs."""
        return self._resolved(product, retired)[0]

    def stating(self, product, **attributes):
        """A valid request with these attributes at its top level, but for those given as None."""
        for _ in range(_PATIENCE):
            request = self.draw(product)
            stated = (request["Attributes"] | attributes).items()
            request["Attributes"] = {name: value for name, value in stated if value is not None}
            result = resolve(request, self.reference)
            if isinstance(result, Success):
                return request
        raise AssertionError(f"No valid request for {product.name}: {result.failure()}")

    def distinct(self, count=None, among=None):
        """Strict-valid requests for each product in turn, every one for a different record.

        None is for one of the `swaps`. A product drops out when it runs short of records.
        """
        todays = (product for product in products() if not product.retired)
        return islice(self._distinct(todays if among is None else among), count)

    def hold(self, swap):
        """Put one more swap's record in the reference data, under a new code."""
        self.swaps.append(with_identifier(swap, random_upi(self.rng)))
        self._fitting.clear()
        self.reference = self._reference()

    def identifier(self, source, product=None):
        """A good underlier ID. Half of the ISINs and LEIs have no name in the reference data."""
        if source == "UPI" or (source == "ISIN" and product and _is_on_contracts(product)):
            return self.rng.choice(self._swaps_under(product))
        fresh = {"ISIN": random_isin, "LEI": random_lei}.get(source)
        if fresh and self.rng.random() < 0.5:
            return fresh(self.rng)
        return self.rng.choice(self._listed[source])

    def _reference(self):
        return InMemoryReference(
            self.swaps + self.contracts,
            names=self.names,
            isins=self.isins,
            proprietary_indices=self.proprietary_indices,
        )

    def _underlying_swaps(self):
        swaps = [
            load(name) for name, each in PRODUCTS.items() if each.header[1::2] == ("Swap", "UPI")
        ]
        records = {}
        for product in swaps:
            for _ in range(_SWAPS_PER_PRODUCT):
                record = to_json(self._resolved(product, False)[1])
                records[product_key(record)] = record
        return (with_identifier(record, random_upi(self.rng)) for record in records.values())

    def _underlying_contracts(self):
        for name in _CONTRACTS:
            for year in range(2050, 2050 + _SWAPS_PER_PRODUCT):
                request = example(f"{name}.InstRefDataReporting")
                request["Attributes"]["ExpiryDate"] = f"{year}-06-30"
                record = to_json(resolve(request).unwrap().record)
                yield with_identifier(record, random_otc_isin(self.rng))

    def _swaps_under(self, product):
        if product not in self._fitting:
            checks = (check for part in parts_of(product.layout) for check in part.checks)
            (criteria,) = next(check.using for check in checks if check.rule in _ON_STORED)
            self._fitting[product] = [
                swap.code
                for swap in map(StoredRecord, self.swaps + self.contracts)
                if swap.field("Level") == product.header.level
                and all(swap.field(field) in values for field, values in criteria.items())
            ]
        return self._fitting[product]

    def _resolved(self, product, retired):
        for _ in range(_PATIENCE):
            request = self.draw(product, retired=retired)
            result = resolve(request, self.reference, strict=not (retired or product.retired))
            if isinstance(result, Success):
                return request, result.unwrap().record
        raise AssertionError(f"No valid request for {product.name}: {result.failure()}")

    def _distinct(self, among):
        seen = {product_key(swap) for swap in self.swaps + self.contracts}
        waiting = deque(among)
        while waiting:
            product = waiting.popleft()
            for _ in range(_PATIENCE):
                request, record = self._resolved(product, False)
                if (key := product_key(to_json(record))) not in seen:
                    seen.add(key)
                    waiting.append(product)
                    yield request
                    break

    def _value(self, shape, product, retired, name="", siblings=None):
        if isinstance(shape, OneOf):
            branches = [each for each in shape.branches if retired or not _is_retired(each)]
            return self._value(self.rng.choice(branches), product, retired, name, siblings)
        if isinstance(shape, ListOf):
            count = self.rng.choice([1, 1, 1, 2, 3])
            items = (self._value(shape.item, product, retired, name, {}) for _ in range(count))
            return list(dict.fromkeys(items))
        if isinstance(shape, Text):
            return self.identifier(source_of(name, siblings), product)
        if isinstance(shape, Date):
            return random_date(self.rng, name)
        if isinstance(shape, Kind):
            return self._single(shape, retired)
        members = self._members(shape)
        wire = dict.fromkeys(member.name for member in members)
        for member in sorted(members, key=lambda member: isinstance(member.shape, Text)):
            wire[member.name] = self._value(member.shape, product, retired, member.name, wire)
        return wire

    def _members(self, shape):
        # With many optional fields, half of them would nearly always break a rule between two.
        rivals = [each for each in shape.members if each.one_of]
        chosen = [self.rng.choice(rivals)] if rivals else []
        barred = {each.name for each in rivals if each not in chosen}
        members = [each for each in shape.members if barred.isdisjoint([each.name, *each.needs])]
        optional = sum(not member.required for member in members)
        chance = 0.3 if shape.at_least_one else min(0.5, 3 / (optional or 1))
        given = [
            each
            for each in members
            if each.required or each.default or each in chosen or self.rng.random() < chance
        ]
        if shape.at_least_one and not given:
            given = [self.rng.choice(shape.members)]
        for member in given:
            given += [needed for needed in map(shape.member, member.needs) if needed not in given]
        return [member for member in shape.members if member in given]

    def _single(self, kind, retired):
        rng = self.rng
        if isinstance(kind, Fixed):
            return kind.wire
        if isinstance(kind, Codes):
            old = retired and kind.retired and rng.random() < 0.3
            return rng.choice(list(kind.retired) if old else kind.values)
        if isinstance(kind, Integer):
            # Mostly the small numbers that terms have, many of which reduce.
            usual = [each for each in (0, 1, 3, 6, 7, 12, 14, 24, -12) if kind.read(each) == each]
            number = rng.randint(kind.minimum, kind.maximum)
            return number if number and rng.random() < 0.3 else rng.choice(usual)
        if isinstance(kind, Number):
            # A float holds quarters exactly, so it equals the decimal that it is read as.
            return rng.choice([1, 100, rng.randint(1, 10**6) / 4])
        raise NotImplementedError(f"No random values for {type(kind).__name__}")


def _is_on_contracts(product):
    return any(check.rule is check_contract for check in product.layout.checks)


def _is_retired(shape):
    if isinstance(shape, Object):
        required = (member.shape for member in shape.members if member.required)
        return bool(shape.retired) or any(map(_is_retired, required))
    return isinstance(shape, OneOf) and all(map(_is_retired, shape.branches))


def _text(rng, alphabet, length):
    return "".join(rng.choices(alphabet, k=length))
