"""Where an element of a trade stands: its path and its line."""

from upi_gen.formats.xml.reader import Element, local_name
from upi_gen.trades.trade import Placed

_LAST_KEPT = 65_535
"""From this line on, libxml2 has for an element the line where the text after its tag ends."""


class Places:
    def __init__(self, trade: Element, line: int) -> None:
        self._paths: dict[Element, str] = {trade: local_name(trade)}
        self._first = line
        self._skipped = max(line - _parsed_line(trade), 0)
        """Empty lines at the top of the file, which the parser never saw."""

    def line(self, element: Element) -> int:
        return max(_parsed_line(element) + self._skipped, self._first)

    def path(self, element: Element) -> str:
        """From the trade down, such as `trade/swap/swapStream[2]`."""
        if element not in self._paths:
            parent = element.getparent()
            path = f"{self.path(parent)}/{local_name(element)}"
            twins = list(parent.iterchildren(element.tag))
            for number, twin in enumerate(twins, 1):
                self._paths[twin] = f"{path}[{number}]" if len(twins) > 1 else path
        return self._paths[element]

    def placed(self, text: str, element: Element) -> Placed:
        value = Placed(text)
        value.path, value.line = self.path(element), self.line(element)
        return value


def _parsed_line(element: Element) -> int:
    line: int = element.sourceline or 0
    if line < _LAST_KEPT:
        return line
    after: str = (element.text if element.text or len(element) else element.tail) or ""
    return line - after.count("\n")
