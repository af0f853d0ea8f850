"""Requests for the OTC ISINs that venues reported to FIRDS.

FIRDS lacks a few of the request's fields. Those come from the letters of the CFI code, by the
annexes' own table, and a rate and its terms come from the full name.
"""

import csv
import json
import re
from datetime import date
from decimal import Decimal
from functools import cache
from typing import NamedTuple

from tests.support.samples import with_identifier
from upi_gen import InMemoryReference, resolve, to_json
from upi_gen.hints import squash
from upi_gen.pipeline.catalog import example, load
from upi_gen.products import lists
from upi_gen.wire.kinds import ListOf
from upi_gen.wire.shape import Object, allowed

_TERM = r"(\d+) (DAYS|WEEK|MNTH|YEAR)"
_LEGS = "EZ0000000052", "EZ0000000060"
"""Made-up ISINs, for an FX swap whose forwards the venue did not report."""
_OTHER_SHARE = "US0378331005"
_PRODUCTS = {"EZKD1WBFJ1L2": "Foreign_Exchange.Swap.Non_Deliverable_FX_Swap"}
"""The product of a row that has none, where its names leave no doubt."""


class Rebuilt(NamedTuple):
    row: dict
    request: dict
    reference: InMemoryReference


@cache
def reported(dsb):
    lines = (dsb / "firds/isins.jsonl").read_text(encoding="utf-8").splitlines()
    rows = map(json.loads, lines)
    return [row | {"product": row["product"] or _PRODUCTS.get(row["isin"])} for row in rows]


@cache
def rebuilt(dsb):
    """Every ISIN that has a product, and whatever else its request needs."""
    with (dsb / "tables/cfi-2015.csv").open(encoding="utf-8") as file:
        letters = {
            (row["group"], int(row["position"]), row["letter"]): row["meaning"]
            for row in csv.DictReader(file)
        }
    found = (_Row(row, letters).rebuilt() for row in reported(dsb) if row["product"])
    return [each for each in found if each]


class _Row:
    def __init__(self, row, letters):
        self.row = row
        self.product = load(f"{row['product']}.InstRefDataReporting")
        self.meanings = [letters.get((row["cfi"][:2], n, row["cfi"][n - 1])) for n in range(3, 7)]
        self.stored = []
        self.expiry = self.field("XpryDt") or str(date.fromisoformat(row["short_name"][-8:]))

    def field(self, ending):
        values = (value for key, value in self.row["attributes"].items() if key.endswith(ending))
        return next(values, None)

    def rebuilt(self):
        known = self._stated() | self._rate() | self._underliers()
        attributes = {}
        for member in self.product.shape.members:
            value = known[member.name] if member.name in known else self._lettered(member)
            if value is None and (member.required or member.one_of) and member.name in known:
                return None
            if value is not None:
                listed = isinstance(member.shape, ListOf) and not isinstance(value, list)
                attributes[member.name] = [value] if listed else value
        request = {"Header": self.product.header_json, "Attributes": attributes}
        return Rebuilt(self.row, request, InMemoryReference(self.stored))

    def _stated(self):
        currency, other = self.row["currency"], self.field("OthrNtnlCcy")
        price, share = self.field("MntryVal/Amt"), self.field("Pctg")
        # A standard option has no pending strike, and a strike has no part in the names.
        strike = {
            "StrikePriceType": "Percentage" if share else "Monetary Value",
            "StrikePrice": Decimal(share or price or 1),
        }
        return {
            "NotionalCurrency": currency,
            "OtherNotionalCurrency": other,
            "SettlementCurrency": other,
            "ExpiryDate": self.expiry,
            "PriceMultiplier": Decimal(self.field("PricMltplr")),
            "DeliveryType": self.field("DlvryTp"),
            "OptionType": self.field("OptnTp"),
            "OptionExerciseStyle": self.field("OptnExrcStyle"),
            "StrikePriceType": strike,
            "DebtSeniority": "SNDB" if " Sr " in self.row["short_name"] else None,
            "ContractSpecification": "StandardEuropeanCorporate",
        }

    def _lettered(self, member):
        if member.name == "UnderlyingIssuerType" and not allowed(member.shape):
            return {self.meanings[2]: {}}
        position = {
            "UnderlyingAssetType": 0,
            "NotionalSchedule": 1,
            "ReturnorPayoutTrigger": 1 if self.row["cfi"][0] == "S" else 2,
            "ValuationMethodorTrigger": 2,
        }.get(member.name)
        if position is None:
            return None
        meaning = squash(self.meanings[position]).removesuffix("s")
        values = [*member.shape.values, *member.shape.retired]
        return min((each for each in values if squash(each).startswith(meaning)), key=len)

    def _rate(self):
        """An ISIN from before the term of contract has none in its name, and gets a year."""
        name = self.row["full_name"]
        term = re.search(rf"{_TERM} [A-Z]{{3}}", name)
        known = {"TermofContractValue": 1, "TermofContractUnit": "YEAR"}
        if term:
            known = {"TermofContractValue": int(term[1]), "TermofContractUnit": term[2]}
        rate = value = unit = None
        if leg := re.search(rf" ([A-Z]{{3}}-.*?) {_TERM} \d{{8}}$", name):
            rate, value, unit = leg[1], int(leg[2]), leg[3]
        elif code := self.field("Nm/RefRate/Indx"):
            start = f"{self.row['currency']}-{code}"
            rate = next(
                (each for each in lists.FLOATING_RATES.values if each.startswith(start)), None
            )
            value, unit = int(float(self.field("Nm/Term/Val"))), self.field("Nm/Term/Unit")
        for stem in ("ReferenceRate", "UnderlyingInstrumentIndex"):
            known |= {stem: rate, f"{stem}TermValue": value, f"{stem}TermUnit": unit}
        return known

    def _underliers(self):
        use_case, shape = self.product.header.use_case, self.product.shape
        named = re.findall(r"\b[A-Z]{2}[A-Z0-9]{9}\d\b", self.row["full_name"])
        isins = named or self.field("ISIN") or []
        isins = [isins] if isinstance(isins, str) else isins
        if "FX_Swap" in use_case:
            legs = isins if len(isins) == 2 else _LEGS
            pair = self.row["currency"], self.field("OthrNtnlCcy")
            terms = dict(zip(("NotionalCurrency", "OtherNotionalCurrency"), pair, strict=True))
            forward = "Forward" if use_case == "FX_Swap" else "NDF"
            for isin, day in zip(legs, ("2020-01-01", self.expiry), strict=True):
                self._hold(isin, f"Foreign_Exchange.Forward.{forward}", ExpiryDate=day, **terms)
            return {"InstrumentISINNearLeg": legs[0], "InstrumentISINFarLeg": legs[1]}
        if "Swaption" in use_case and isins:
            is_credit = self.product.header.asset_class == "Credit"
            self._hold(isins[0], "Credit.Swap.Index" if is_credit else "Rates.Swap.Fixed_Float")
        if len(isins) == 1 and self.row["cfi"][2] == "B":
            isins = [*isins, _OTHER_SHARE]  # The sample keeps only the first of some baskets.
        first = isins[0] if isins else None
        underlying = shape.member("Underlying")
        if underlying and isinstance(underlying.shape, Object):
            return {"Underlying": {"UnderlyingInstrumentISIN": isins} if isins else None}
        key = "InstrumentISIN" if use_case == "Corporate" else "UnderlyingInstrumentISIN"
        rank = {"DebtSeniority": "SNDB"} if use_case == "Total_Return_Swap" else {}
        return {key: first, "Underlying": first and {key: first, **rank}}

    def _hold(self, isin, name, **attributes):
        request = example(f"{name}.InstRefDataReporting")
        request["Attributes"] |= attributes
        if answer := resolve(request).value_or(None):
            self.stored.append(with_identifier(to_json(answer.record), isin))
