"""The elements of one report that bear on its product, as plain values under short names."""

from typing import Any

from upi_gen.formats.xml.reader import Element, local_name
from upi_gen.problems import quote

LEGS = {"1": "FrstLeg", "2": "ScndLeg"}

_TEXTS = {
    "CtrctData/CtrctTp": "contract",
    "CtrctData/AsstClss": "class",
    "CtrctData/PdctClssfctn": "cfi",
    "CtrctData/PdctId/ISIN": "isin",
    "CtrctData/PdctId/UnqPdctIdr/Id": "upi",
    "CtrctData/UndrlygInstrm/ISIN": "underlier isin",
    "CtrctData/UndrlygInstrm/UnqPdctIdr/Id": "underlier upi",
    "CtrctData/UndrlygInstrm/AltrntvInstrmId": "underlier id",
    "CtrctData/UndrlygInstrm/Othr/Id": "underlier id",
    "CtrctData/UndrlygInstrm/Othr/Src": "underlier source",
    "CtrctData/UndrlygInstrm/Indx/ISIN": "index isin",
    "CtrctData/UndrlygInstrm/Indx/Nm": "index name",
    "CtrctData/UndrlygInstrm/Indx/Indx": "index code",
    "CtrctData/SttlmCcy/Ccy": "settlement 1",
    "CtrctData/SttlmCcyScndLeg/Ccy": "settlement 2",
    "CtrctData/PlcOfSttlm": "place",
    "TxData/TxId/UnqTxIdr": "uti",
    "TxData/TxId/Prtry/Id": "uti",
    "TxData/NtnlAmt/ScndLeg/Ccy": "leg currency 2",
    "TxData/DlvryTp": "delivery",
    "TxData/Ccy/XchgRateBsis/CcyPair/BaseCcy": "base",
    "TxData/Ccy/XchgRateBsis/CcyPair/QtdCcy": "quoted",
    "TxData/Ccy/XchgRateBsis/Prtry": "pair",
    "TxData/Optn/Tp": "type",
    "TxData/Cdt/Snrty": "seniority",
    "TxData/Cdt/RefPty/LEI": "lei",
    "TxData/Cdt/Srs": "series",
    "TxData/Cdt/Vrsn": "version",
    **{
        f"TxData/IntrstRate/{leg}/{path}": f"{name} {number}"
        for number, leg in LEGS.items()
        for path, name in {
            "Fltg/Rate/Cd": "rate code",
            "Fltg/Rate/Prtry": "rate code",
            "Fltg/Nm": "rate name",
            "Fltg/RefPrd/Unit": "term unit",
            "Fltg/RefPrd/Val": "term",
            "Fltg/RstFrqcy/Term/Unit": "reset unit",
            "Fltg/RstFrqcy/Term/Val": "reset",
            "Fltg/PmtFrqcy/Term/Unit": "floats unit",
            "Fltg/PmtFrqcy/Term/Val": "floats",
            "Fxd/PmtFrqcy/Term/Unit": "pays unit",
            "Fxd/PmtFrqcy/Term/Val": "pays",
        }.items()
    },
}
_CURRENCIES = {
    "TxData/Optn/CallAmt": "call",
    "TxData/Optn/PutAmt": "put",
    **{f"TxData/NtnlAmt/{leg}/Amt/Amt": f"currency {number}" for number, leg in LEGS.items()},
}
_MARKS = {
    "CtrctData/UndrlygInstrm/Bskt": "basket",
    "CtrctData/UndrlygInstrm/Indx": "index",
    "TxData/Optn/BrrrLvls": "barrier",
    "TxData/Cdt/RefPty/Ctry": "country",
    "TxData/Cdt/RefPty/CtrySubDvsn": "region",
    "TxData/Cdt/Trch/Trnchd": "tranched",
    "TxData/Cdt/Trch/Utrnchd": "untranched",
    "TxData/Packg/FxSwpLkId": "link",
    **{f"TxData/IntrstRate/{leg}/Fxd": f"fixed {number}" for number, leg in LEGS.items()},
    **{f"TxData/IntrstRate/{leg}/Fltg": f"floating {number}" for number, leg in LEGS.items()},
}
_UNITS = ("DAIL", "WEEK", "MNTH", "QURT", "MIAN", "YEAR", "ADHO", "EXPI")
_CODES = {
    "contract": ("CFDS", "FORW", "FRAS", "FUTR", "OPTN", "OTHR", "SPDB", "SWAP", "SWPT"),
    "class": ("COMM", "CRDT", "CURR", "EQUI", "INTR", "OTHR"),
    "delivery": ("CASH", "OPTL", "PHYS"),
    "type": ("CALL", "OTHR", "PUTO"),
    "styles": ("AMER", "ASIA", "BERM", "EURO"),
    "seniority": ("JUND", "MZZD", "OTHR", "SBOD", "SNDB"),
    **{f"term unit {number}": _UNITS for number in LEGS},
}
_NUMBERS = ("series", "version", "term 1", "term 2")
_LEVELS = ("{*}BasePdct", "{*}SubPdct", "{*}AddtlSubPdct")


class Values(dict[str, str]):
    """What a report states. Any other name gives nothing."""

    fault = ""
    """The first thing that its schema would refuse, among the elements that are read."""

    def __missing__(self, name: str) -> str:
        return ""


def values_of(common: Element) -> Values:
    """From a report's `CmonTradData`."""
    values = Values()
    _walk(common, _TREE, values)
    return values


def _walk(parent: Element, tree: dict[str, Any], values: Values) -> None:
    for element in parent:
        if node := tree.get(element.tag.rpartition("}")[2]):
            read, name, branches = node
            if read:
                read(element, name, values)
            if branches:
                _walk(element, branches, values)


def _put(element: Element, name: str, text: str, values: Values) -> None:
    if text and values.setdefault(name, text) != text:
        _refuse(element, f"is both {quote(values[name])} and {quote(text)}", values)


def _refuse(element: Element, cause: str, values: Values) -> None:
    where = f"{local_name(element.getparent())}/{local_name(element)}"
    values.fault = values.fault or f"its {where} {cause}"


def _checked(element: Element, name: str, values: Values) -> str:
    text = " ".join((element.text or "").split())
    if len(element):
        _refuse(element, "holds elements, where auth.030 has text", values)
    elif text and name in _CODES and text not in _CODES[name]:
        _refuse(element, f"is {quote(text)}, and not one of {', '.join(_CODES[name])}", values)
    elif text and name in _NUMBERS and not text.lstrip("+-").replace(".", "", 1).isdecimal():
        _refuse(element, f"is {quote(text)}, and not a number", values)
    return text


def _text(element: Element, name: str, values: Values) -> None:
    _put(element, name, _checked(element, name, values), values)


def _currency(element: Element, name: str, values: Values) -> None:
    _put(element, name, element.get("Ccy", "").strip(), values)


def _mark(_: Element, name: str, values: Values) -> None:
    values[name] = "yes"


def _wrapper(element: Element, _: str, values: Values) -> None:
    if not len(element) and (text := (element.text or "").strip()):
        _refuse(element, f"is the text {quote(text)}, where auth.030 has elements", values)


def _listed(element: Element, name: str, values: Values) -> None:
    values[name] += f" {_checked(element, name, values)}"


def _commodity(element: Element, name: str, values: Values) -> None:
    """Each branch of the tree has elements of its own, and the same three at its end."""
    codes = ((each.text or "").strip() for each in element.iter(*_LEVELS))
    _put(element, name, " ".join(codes), values)


def _schedule(element: Element, name: str, values: Values) -> None:
    periods = [
        (each.findtext("{*}UadjstdFctvDt", "").strip(), each.findtext("{*}Amt/{*}Amt", "").strip())
        for each in element.iterchildren("{*}SchdlPrd")
    ]
    amounts = [amount for _, amount in sorted(periods, key=lambda each: each[0])]
    if len(amounts) == 1:
        amounts.insert(0, element.findtext("{*}Amt/{*}Amt", "").strip())
    if len({each.rstrip("0").rstrip(".") if "." in each else each for each in amounts if each}) > 1:
        values[name] = ";".join(amounts)


def _tree() -> dict[str, Any]:
    """By each element's local name: how it is read, under which name, and its own branches."""
    readers = {
        _text: _TEXTS,
        _currency: _CURRENCIES,
        _mark: _MARKS,
        _wrapper: {"CtrctData/PdctId/UnqPdctIdr": "", "CtrctData/PdctId": ""},
        _listed: {"TxData/Optn/ExrcStyle": "styles"},
        _commodity: {"TxData/Cmmdty": "commodity"},
        _schedule: {f"TxData/NtnlAmt/{leg}": f"steps {number}" for number, leg in LEGS.items()},
    }
    tree: dict[str, Any] = {}
    for read, paths in readers.items():
        for path, name in paths.items():
            branches = tree
            for step in path.split("/"):
                node = branches.setdefault(step, [None, "", {}])
                branches = node[2]
            node[:2] = read, name
    return tree


_TREE = _tree()
