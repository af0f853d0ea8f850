"""A spec of six made-up products, and a release that agrees with it. Tests change one or the other.

It owes nothing to today's products, so a real release never breaks the tests that use it.
"""

import csv
import json
import shutil
from copy import deepcopy

from click.testing import CliRunner

from codegen.diff.command import diff
from tests.support.commands import ROOT

KEPT = ("sources.csv", "glossary.csv", "levels.csv")
CITED = {"evidence": "document", "source": "templates"}
TABLES = {
    "products.csv": """product,level,includes
Rates.Swap.Plain,UPI,swap one_leg
Rates.Swap.Twin,UPI,swap one_leg
Equity.Option.Share,UPI,common option
Equity.Option.Index,UPI,common option
Commodities.Swap.Crop,UPI,common
Other.Other.Stated,UPI,common""",
    "parts.csv": """part,kind,class,includes
common,group,,
swap,group,,common
one_leg,group,,
option,group,,
term,value,Term,
leg,value,RateLeg,
share,value,Security,
named_index,value,EquityIndex,
own_index,value,ProprietaryIndex,
underlier,choice,,
commodity,tree,Commodity,
classification,value,Classification,""",
    "fields.csv": """owner,branch,attribute,request,record,type,fixed,presence,needs,prefix,retired
term,,value,*TermValue,same,term_value,,,,,
term,,unit,*TermUnit,same,units,,,,,
leg,,,*UnderlierIDSource,,,FPML,implied,,,
leg,,rate,*UnderlierID,*ReferenceRate,rates,,,,,
leg,,term,,,term,,,,*ReferenceRate,
share,,source,UnderlierIDSource,,sources,,,,,
share,,id,UnderlierID,UnderlyingInstrumentISIN,code,,,,,
named_index,,,UnderlierIDSource,,,NAME,implied,,,old
named_index,,name,UnderlierID,UnderlyingInstrumentIndex,text,,,,,
own_index,,,UnderlierIDSource,,,PROP,implied,,,
own_index,,name,UnderlierID,UnderlyingInstrumentIndexProp,text,,,,,
underlier,Share,,,,share,,,,,
underlier,Own,,,,own_index,,,,,
underlier,Named,,,,named_index,,,,,
commodity,,base_product,,BaseProduct,text,,,,,
commodity,,sub_product,,SubProduct,text,,optional,,,
commodity,,additional_sub_product,AdditionalSubProduct,same,text,,optional,,,
classification,,category,,Category,,Swaps,,,,
classification,,group,,Group,,Rates,,,,
classification,,notional_schedule,NotionalSchedule,same,schedules,,,,,
swap,,delivery_type,DeliveryType,same,deliveries,,,,,
one_leg,,leg,,,leg,,,,,
option,,underlier,Underlying,same,underlier,,,,,
option,,option_type,OptionType,same,option_types,,optional,exercise_style,,
option,,exercise_style,OptionExerciseStyle,same,styles,,optional,option_type,,
Rates.Swap.Twin,,other_leg,,,leg,,,,OtherLeg,
Rates.Swap.Twin,,index,OtherLegUnderlierType/UnderlierID,OtherReferenceRate,all_rates,,,,,
Commodities.Swap.Crop,,commodity,BaseProduct,,commodity,,,,,
Other.Other.Stated,,classification,,,classification,,,,,""",
    "derivations.csv": """owner,field,template,rule,on,using
common,TemplateVersion,1,,,
common,ShortName,NA,,,
swap,CFIDeliveryType,{delivery_type:words},,,
swap,ShortName,NA {delivery_type:abbreviations},,,
swap,ClassificationType,SRXXX{cfi_delivery_type:SR6},,,
Other.Other.Stated,ClassificationType,,cfi_of,classification,cfi_groups""",
    "types.csv": """type,kind,minimum,maximum,nonzero,pattern
term_value,integer,-99,99,yes,
text,text,,,,
code,text,,,,^[A-Z]+$""",
    "code-lists.csv": """list,enum,codeset,includes
rates,,Rates,
prices,,Prices,
all_rates,,AllRates,rates prices
units,TermUnit,,
sources,,,
deliveries,DeliveryType,,
schedules,,,
option_types,,,
styles,,,""",
    "codes.csv": """list,value,retired
prices,CPI,
units,DAYS,
units,YEAR,
sources,ISIN,
sources,FIGI,
sources,RIC,old
deliveries,CASH,
deliveries,PHYS,
schedules,Constant,
option_types,CALL,
styles,EURO,""",
    "codes/rates.csv": "value,retired\nSOFR,\nSONIA,\nLIBOR,old",
    "retirements.csv": "retirement,date,successor\nold,2020-01,something new",
    "trees/commodity.csv": "base_product,sub_product,additional_sub_product\n"
    "AGRI,GROS,CORN\nAGRI,GROS,RICE\nAGRI,DIRY,\nOTHR,,",
    "lookups/words.csv": """table,value,result
words,CASH,Cash
words,PHYS,Physical
abbreviations,CASH,Cs
abbreviations,PHYS,Ph
cfi_groups,Swaps Rates,SR""",
    "cfi-groups.csv": "group,category,name\nSR,Swaps,Rates",
    "cfi-letters.csv": """groups,position,field,value,letter
SR,4,NotionalSchedule,Constant,C
SR,6,DeliveryType,Cash,C
SR,6,DeliveryType,Physical,P""",
}


def holding(optional=(), **members):
    return {
        "type": "object",
        "properties": deepcopy(members),
        "required": [name for name in members if name not in optional],
        "additionalProperties": False,
    }


def among(*values):
    return {"type": "string", "enum": list(values)}


def one_of(*branches):
    return {"type": "object", "oneOf": list(branches)}


def codeset(name):
    return {"$ref": f"../../codesets/{name}.json"}


TEXT = {"type": "string"}
CODE = {"type": "string", "pattern": "^[A-Z]+$"}


def term(prefix=""):
    value = {"type": "integer", "minimum": -99, "maximum": 99, "not": {"enum": [0]}}
    stem = f"{prefix}ReferenceRateTerm"
    return {f"{stem}Value": value, f"{stem}Unit": among("DAYS", "YEAR")}


def leg(prefix=""):
    stem = f"{prefix}UnderlierID"
    return {stem: codeset("Rates"), f"{stem}Source": among("FPML"), **term(prefix)}


def products():
    """Each product's request attributes, record attributes and derived fields."""
    delivery = {"DeliveryType": among("CASH", "PHYS")}
    recorded = {"ReferenceRate": codeset("Rates"), **term(), **delivery}
    derived = {"CFIDeliveryType": among("Cash", "Physical"), "ClassificationType": TEXT}
    terms = {"OptionType": among("CALL"), "OptionExerciseStyle": among("EURO")}
    underlying = one_of(
        holding(UnderlierIDSource=among("ISIN", "FIGI"), UnderlierID=CODE),
        holding(UnderlierIDSource=among("PROP"), UnderlierID=TEXT),
    )
    needs = {"OptionType": ["OptionExerciseStyle"], "OptionExerciseStyle": ["OptionType"]}
    held = one_of(
        holding(UnderlyingInstrumentISIN=CODE), holding(UnderlyingInstrumentIndexProp=TEXT)
    )
    option = (
        holding(terms, Underlying=underlying, **terms) | {"dependencies": needs},
        holding(terms, Underlying=held, **terms),
        {},
    )
    grains = holding(GROS=holding(AdditionalSubProduct=among("CORN", "RICE")))
    tree = one_of(holding(AGRI=one_of(grains, holding(DIRY=holding()))), holding(OTHR=holding()))
    levels = {"SubProduct": TEXT, "AdditionalSubProduct": TEXT}
    either = one_of(holding(UnderlierID=codeset("Rates")), holding(UnderlierID=codeset("Prices")))
    rates = {"OtherLegReferenceRate": codeset("Rates"), "OtherReferenceRate": codeset("AllRates")}
    return {
        "Rates.Swap.Plain": (holding(**leg(), **delivery), holding(**recorded), derived),
        "Rates.Swap.Twin": (
            holding(**leg(), **leg("OtherLeg"), **delivery, OtherLegUnderlierType=either),
            holding(**recorded, **rates, **term("OtherLeg")),
            derived,
        ),
        "Equity.Option.Share": option,
        "Equity.Option.Index": option,
        "Commodities.Swap.Crop": (
            holding(BaseProduct=tree),
            holding(levels, BaseProduct=TEXT, **levels),
            {},
        ),
        "Other.Other.Stated": (
            holding(NotionalSchedule=among("Constant")),
            holding(Category=TEXT, Group=TEXT, NotionalSchedule=TEXT),
            {"ClassificationType": TEXT},
        ),
    }


class Miniature:
    def __init__(self, folder):
        self.root = folder / "checkout"
        self.spec = self.root / "spec"
        self.folder = folder / "2031-04"
        self.files = {
            "codesets/Rates": among("SOFR", "SONIA"),
            "codesets/Prices": among("CPI"),
            "codesets/AllRates": among("SOFR", "SONIA", "CPI"),
        }
        for name, sections in products().items():
            self.add_product(name, *sections)
        self._write_spec()

    def add_product(self, name, request, record, derived, level="UPI"):
        values = map(among, [*name.split("."), level])
        fields = ("AssetClass", "InstrumentType", "UseCase", "Level")
        header = holding(**dict(zip(fields, values, strict=True)))
        folder = "UPI/All" if level == "UPI" else "ISIN/Other"
        self.files[f"{folder}/Request.{name}.{level}"] = holding(Header=header, Attributes=request)
        self.files[f"{folder}/{name}.{level}.V1"] = holding(
            Header=header, Attributes=record, Derived=holding(ShortName=TEXT, **derived)
        )

    def requests(self, start):
        """The `Attributes` of the requests of the products whose names start so."""
        return self._sections(f"Request.{start}", "Attributes")

    def records(self, start, section="Attributes"):
        return self._sections(start, section)

    def _sections(self, start, section):
        found = [each for name, each in self.files.items() if f"/All/{start}" in name]
        assert found
        return [template["properties"][section] for template in found]

    def add_rows(self, name, text):
        """Add CSV text to a table. It names its own columns, and the others stay empty."""
        path = self.spec / name
        columns = path.read_text(encoding="utf-8").splitlines()[0].split(",")
        with path.open("a", encoding="utf-8", newline="") as file:
            writer = csv.DictWriter(file, columns, lineterminator="\n")
            cited = {column: cell for column, cell in CITED.items() if column in columns}
            writer.writerows(cited | row for row in csv.DictReader(text.splitlines()))

    def _write_spec(self):
        shutil.copytree(ROOT / "upi_gen/rules", self.root / "upi_gen/rules")
        for path in ROOT.glob("upi_gen/*values.py"):
            shutil.copy(path, self.root / "upi_gen")
        headers = {path.name: path for path in ROOT.glob("spec/*.csv")}
        headers["lookups/words.csv"] = ROOT / "spec/lookups/words.csv"
        for name in {*headers, *TABLES}:
            text = headers[name].read_text(encoding="utf-8") if name in headers else TABLES[name]
            (self.spec / name).parent.mkdir(parents=True, exist_ok=True)
            kept = text if name in KEPT else text.splitlines()[0] + "\n"
            (self.spec / name).write_text(kept, encoding="utf-8")
            if name in TABLES:
                self.add_rows(name, TABLES[name])

    def publish(self):
        shutil.rmtree(self.folder, ignore_errors=True)
        for name, schema in self.files.items():
            path = self.folder / f"{name}.json"
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(json.dumps(schema), encoding="utf-8")

    def diff(self, *options, publish=True):
        if publish:
            self.publish()
        return run_diff(self.root, self.folder, *options)

    def tables(self):
        files = (path for path in self.spec.rglob("*") if path.is_file())
        return {path.relative_to(self.spec).as_posix(): path.read_bytes() for path in files}


def run_diff(root, folder, *options):
    return CliRunner().invoke(diff, [str(folder), *options], obj=root, catch_exceptions=False)


def titles(result):
    """The first line of each entry."""
    verbs = ("Added:", "Removed:", "Changed:", "Missing:")
    return [line for line in result.stdout.splitlines() if line.startswith(verbs)]
