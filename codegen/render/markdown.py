"""What the generated pages have in common."""

import re
from collections.abc import Iterable, Sequence

from codegen.render import MARK


def page(title: str, tables: str, blocks: Iterable[str]) -> str:
    mark = f"<!-- {MARK} from {tables}. Do not edit. -->"
    return "\n\n".join([f"{mark}\n# {title}", *filter(None, blocks)]) + "\n"


def table(columns: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """A table. A bar ends a cell, even inside code, unless it is escaped."""
    lines = [columns, *([cell.replace("|", r"\|") for cell in row] for row in rows)]
    first, *rest = (f"| {' | '.join(line)} |" for line in lines)
    return "\n".join([first, "|---" * len(columns) + "|", *rest])


def code(text: str | None) -> str:
    """Text as it stands, or nothing if there is none."""
    if not text:
        return ""
    return f"`` {text} ``" if "`" in text else f"`{text}`"


def anchor(heading: str) -> str:
    """The fragment that GitHub gives a heading."""
    return re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-")
