"""auth.030 reports for tests and benchmarks, written from the paths of their elements."""

from xml.sax.saxutils import escape

NAMESPACE = "urn:iso:std:iso:20022:tech:xsd:auth.030.001.{}"
UPI = "CtrctData/PdctId/UnqPdctIdr/Id"
CFI = "CtrctData/PdctClssfctn"
DELIVERY = "TxData/DlvryTp"
UNDERLIER = "CtrctData/UndrlygInstrm"
LEGS = {1: "FrstLeg", 2: "ScndLeg"}


def kind(asset, contract):
    return {"CtrctData/CtrctTp": contract, "CtrctData/AsstClss": asset}


def notionals(*currencies):
    paths = (f"TxData/NtnlAmt/{leg}/Amt/Amt" for leg in LEGS.values())
    return {path: (each, "1000000") for path, each in zip(paths, currencies, strict=False)}


def fixed(leg, pays=None):
    path = f"TxData/IntrstRate/{LEGS[leg]}/Fxd"
    frequency = {f"{path}/PmtFrqcy/Term/Unit": pays, f"{path}/PmtFrqcy/Term/Val": "1"}
    return {f"{path}/Rate/Rate": "2.5"} | (frequency if pays else {})


def floating(leg, code=None, value=None, unit=None, name=None):
    stated = {"Nm": name, "Rate/Cd": code, "RefPrd/Unit": unit, "RefPrd/Val": value}
    return {f"TxData/IntrstRate/{LEGS[leg]}/Fltg/{path}": each for path, each in stated.items()}


def option(call_or_put, style="EURO"):
    return {"TxData/Optn/Tp": call_or_put, "TxData/Optn/ExrcStyle": style}


def report(*parts, uti="UTI1", action="New"):
    """One `Rpt`. A value is text, a currency and an amount, a list of those, or None for none."""
    stated = {path: value for part in parts for path, value in part.items()}
    tree = {"CtrctData": {}, "TxData": {"TxId": {"UnqTxIdr": uti}}}
    for path, value in stated.items():
        *steps, last = path.split("/")
        if value is not None:
            branch = tree
            for step in steps:
                branch = branch.setdefault(step, {})
            branch[last] = value
    return _element("Rpt", {action: {"CmonTradData": {k: v for k, v in tree.items() if v}}})


def _element(name, value):
    if isinstance(value, list):
        return "".join(_element(name, each) for each in value)
    if isinstance(value, tuple):
        return f'<{name} Ccy="{value[0]}">{value[1]}</{name}>'
    if isinstance(value, dict):
        return f"<{name}>{''.join(_element(*each) for each in value.items())}</{name}>"
    return f"<{name}>{escape(str(value))}</{name}>"


def document(*reports, version="03", count=None):
    """The first report is on line 2, and each has a line."""
    return (
        f'<Document xmlns="{NAMESPACE.format(version)}"><DerivsTradRpt><RptHdr>'
        f"<NbRcrds>{len(reports) if count is None else count}</NbRcrds></RptHdr><TradData>\n"
        + "".join(f"{each}\n" for each in reports)
        + "</TradData></DerivsTradRpt></Document>\n"
    )


EURIBOR_6M = (
    kind("INTR", "SWAP")
    | {UPI: "QZLD2DP407JN", DELIVERY: "PHYS"}
    | notionals("EUR", "EUR")
    | fixed(1)
    | floating(2, "EURI", 6, "MNTH")
)
"""With its UPI, which docs/examples/dsb-download.records has."""
