"""The styles of a workbook that is being written (§18.8)."""

from typing import Literal

from upi_gen.formats.workbook.numbers import FIRST_CUSTOM_FORMAT, GENERAL, NumberFormat
from upi_gen.formats.workbook.text import escaped

_FONT = '<sz val="11"/><name val="Calibri"/><family val="2"/>'
_ROLES = {
    "cell": 'fontId="0" borderId="0">',
    "heading": 'fontId="1" borderId="1" applyFont="1" applyBorder="1">',
    "count": 'fontId="0" borderId="0" applyAlignment="1"><alignment horizontal="left"/>',
}
_RESERVED_FILLS = ("none", "gray125")
"""Excel takes the first two fills to be these, whatever they are."""


Role = Literal["cell", "heading", "count"]
"""A count stands to the left. To the right, it would seem to be under the next heading."""
Style = tuple[NumberFormat, str, Role]
"""The text is a fill colour such as #FFC7CE, or is empty."""


class Styles(dict[Style, int]):
    """Each style's index, which it is given when it is first looked up."""

    def __init__(self) -> None:
        super().__init__({(GENERAL, "", "cell"): 0})

    def __missing__(self, style: Style) -> int:
        return self.setdefault(style, len(self))

    def xml(self) -> str:
        """What a `styleSheet` holds, in the order that Excel demands."""
        codes = dict.fromkeys(code for code, _, _ in self if isinstance(code, str))
        format_ids = {code: at for at, code in enumerate(codes, FIRST_CUSTOM_FORMAT)}
        colours = dict.fromkeys(fill for _, fill, _ in self if fill)
        fill_ids = {fill: at for at, fill in enumerate(colours, len(_RESERVED_FILLS))}
        formats = [
            f'<numFmt numFmtId="{at}" formatCode="{escaped(code)}"/>'
            for code, at in format_ids.items()
        ]
        fills = [f'<fill><patternFill patternType="{each}"/></fill>' for each in _RESERVED_FILLS]
        fills += (
            f'<fill><patternFill patternType="solid"><fgColor rgb="FF{colour[1:]}"/>'
            '<bgColor indexed="64"/></patternFill></fill>'
            for colour in colours
        )
        borders = [
            f"<border><left/><right/><top/>{bottom}<diagonal/></border>"
            for bottom in ("<bottom/>", '<bottom style="thin"><color auto="1"/></bottom>')
        ]
        styles = [
            f'<xf numFmtId="{format_ids[code] if isinstance(code, str) else code}"'
            f' fillId="{fill_ids.get(fill, 0)}" xfId="0" applyNumberFormat="1" applyFill="1"'
            f" {_ROLES[role]}</xf>"
            for code, fill, role in self
        ]
        sections = {
            "numFmts": formats,
            "fonts": [f"<font>{_FONT}</font>", f"<font><b/>{_FONT}</font>"],
            "fills": fills,
            "borders": borders,
            "cellStyleXfs": ['<xf numFmtId="0" fontId="0" fillId="0" borderId="0"/>'],
            "cellXfs": styles,
            "cellStyles": ['<cellStyle name="Normal" xfId="0" builtinId="0"/>'],
        }
        return "".join(counted(tag, items) for tag, items in sections.items())


def counted(tag: str, items: list[str]) -> str:
    """A list as a workbook has it. Excel refuses one that is empty, so that is left out."""
    return f'<{tag} count="{len(items)}">{"".join(items)}</{tag}>' if items else ""
