"""A file of reports, bare or in an envelope, as a sheet with a row for each trade."""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from itertools import chain

from upi_gen.formats import FileError
from upi_gen.formats.auth030.cells import HEADINGS, cells_of
from upi_gen.formats.auth030.elements import Values, values_of
from upi_gen.formats.delimited.rows import Row
from upi_gen.formats.encoding import encoding_of
from upi_gen.formats.sheets import Sheet
from upi_gen.formats.xml.reader import Document, Element, Found, local_name
from upi_gen.problems import quote

_VERSIONS = ("auth.030.001.03", "auth.030.001.04")
_ISO_20022 = re.compile(r"(?<![a-z])[a-z]{4}\.[0-9]{3}\.[0-9]{3}\.[0-9]{2}")
_MARKS = re.compile(r"xsd:\w*?(?!head)[a-z]{4}\.[0-9]{3}\.|auth\.030|DerivsTradRpt")
_REPORT, _COUNT, _DECLARED = "Rpt", "NbRcrds", "MsgDefIdr"
_ACTIONS = {
    "New": "new",
    "Mod": "modification",
    "Crrctn": "correction",
    "Termntn": "termination",
    "PosCmpnt": "position component",
    "ValtnUpd": "valuation",
    "Cmprssn": "compression",
    "Err": "error",
    "PortOut": "transfer out",
    "Rvv": "revival",
    "Othr": "other",
}
_OF_A_PRODUCT = ("upi", "isin", "cfi", "class", "contract")


def is_iso_20022(document: Document, start: bytes) -> bool:
    """By its root or, since an envelope may have any name, by what its first bytes name."""
    text = start.decode(encoding_of(start), "replace")
    return "fpml.org" not in document.root.namespace and bool(_MARKS.search(text))


def read_reports(document: Document, warn: Callable[[str], None]) -> Sheet:
    """Raises `FileError`, saying what the document is, unless it is a version that we read."""
    name, namespace, _ = document.root
    if name == "Document":
        _check_version(document, namespace)
    declared = ""
    found = document.elements(_REPORT, _COUNT, "DataSetActn", _DECLARED)
    for first in found:
        if local_name(first.element) == _DECLARED:
            declared = first.element.text or ""
        elif _is_ours(document, first.element):
            rows = _rows(document, chain([first], found), warn)
            return Sheet(document.name, ["UTI", "Action", *HEADINGS], rows, identity=0)
    _check_version(document, declared)
    raise FileError(f"{document.name}: it holds no auth.030 report (DerivsTradRpt)")


def _check_version(document: Document, namespace: str) -> None:
    message = _ISO_20022.search(namespace)
    if message and message[0] not in _VERSIONS:
        raise FileError(
            f"{document.name}: this is the ISO 20022 message {message[0]}, and only"
            f" {' and '.join(_VERSIONS)} are read"
        )


def _is_ours(document: Document, element: Element) -> bool:
    """Some tools strip a report of its namespace, and an envelope may have such names too."""
    _check_version(document, element.tag)
    return next(element.iterancestors("{*}DerivsTradRpt"), None) is not None


def _rows(document: Document, found: Iterator[Found], warn: Callable[[str], None]) -> Iterator[Row]:
    passed: Counter[str] = Counter()
    count = declared = 0
    tag = ""
    try:
        for line, element in found:
            if element.tag != tag:
                if local_name(element) == _DECLARED or not _is_ours(document, element):
                    continue
                if local_name(element) != _REPORT:
                    number = (element.text or "").strip()
                    declared += int(number) if number.isdecimal() and len(number) < 20 else 0
                    continue
                tag = element.tag
            count += 1
            action, values = _report(element)
            if values.fault or action == "New" or any(map(values.get, _OF_A_PRODUCT)):
                uti = values.pop("uti", "")
                yield line, [uti, action, *cells_of(tuple(values.items()))], values.fault
            else:
                passed[_ACTIONS[action]] += 1
    finally:
        if total := passed.total():
            kinds = ", ".join(f"{number:,} {kind}" for kind, number in passed.most_common())
            what = "1 report that states" if total == 1 else f"{total:,} reports that state"
            warn(f"{document.name}: passed over {what} no product ({kinds})")
    if declared and declared != count:
        warn(f"{document.name}: its header counts {declared:,} reports, and it holds {count:,}")


def _report(report: Element) -> tuple[str, Values]:
    """Its action, and what it states."""
    actions = list(map(local_name, report))
    common = list(report[0].iterchildren("{*}CmonTradData")) if actions else []
    values = values_of(common[0]) if common else Values()
    if len(actions) != 1:
        values.fault = f"its Rpt holds {len(actions):,} elements, where auth.030 has one action"
    elif actions[0] not in _ACTIONS:
        values.fault = f"its action, {quote(actions[0])}, is not one of {', '.join(_ACTIONS)}"
    elif len(common) != 1:
        values.fault = f"it has {len(common) or 'no'} CmonTradData, where auth.030 has one"
    return actions[0] if actions else "", values
