"""The styles of a workbook that is being written (§18.8)."""

from typing import NamedTuple

from upi_gen.formats.workbook.numbers import FIRST_CUSTOM_FORMAT, GENERAL, NumberFormat
from upi_gen.formats.workbook.text import escaped

_FONT = '<sz val="11"/><name val="Calibri"/><family val="2"/>'
_RESERVED_FILLS = ("none", "gray125")
"""Excel takes the first two fills to be these, whatever they are."""


class Style(NamedTuple):
    number_format: NumberFormat = GENERAL
    fill: str = ""
    """A colour such as #FFC7CE, or none."""
    is_heading: bool = False


HEADING = Style(fill="#D9E1F2", is_heading=True)


class Styles(dict[tuple[NumberFormat, str, bool], int]):
    """Each style's index, which it is given when it is first looked up."""

    def __init__(self) -> None:
        super().__init__({Style(): 0})

    def __missing__(self, style: tuple[NumberFormat, str, bool]) -> int:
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
            f' fontId="{is_heading:d}" fillId="{fill_ids.get(fill, 0)}" borderId="{is_heading:d}"'
            ' xfId="0" applyNumberFormat="1" applyFont="1" applyFill="1" applyBorder="1"/>'
            for code, fill, is_heading in self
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
