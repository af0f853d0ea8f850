"""What values still need before the spec can be used: a CFI letter, an abbreviation, some code."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path

from codegen.derivation import Gap
from codegen.diff.edits import Edit
from codegen.diff.entries import Entry
from codegen.diff.forms import listed, quoted
from codegen.naming import constant
from codegen.vocabulary import Vocabulary


def gap_entries(gaps: Iterable[tuple[str, Gap]]) -> Iterator[Entry]:
    """One entry for each value that a table lacks, however many products need it."""
    needed: dict[tuple[str, str], set[str]] = defaultdict(set)
    for product, gap in gaps:
        needed[gap.value, gap.lookup.place].add(product)
    for (value, place), products in needed.items():
        what, _, table = place.rpartition(" in ")
        headline = f"{quoted(value)} has no {what.replace('letter', 'CFI letter', 1)}"
        yield Entry("Missing", headline, f"Add a row to {table}.", tuple(sorted(products)))


def rule_entries(root: Path, edits: Iterable[Edit], words: Vocabulary) -> Iterator[Entry]:
    """New members of an enum whose members the handwritten rules tell apart."""
    added: dict[str, dict[str, None]] = defaultdict(dict)
    for edit in edits:
        enum = edit.codes.enum
        known = (each.rows for each in words.lists.values() if each.enum == enum)
        if enum and not any(edit.value in rows for rows in known):
            added[enum][edit.value] = None
    for enum, values in added.items():
        files = [
            path.relative_to(root).as_posix()
            for path in sorted((root / "upi_gen/rules").glob("*.py"))
            if re.search(rf"\b{enum}\.[A-Z]", path.read_text(encoding="utf-8"))
        ]
        if files:
            members = listed(f"{enum}.{constant(value)}" for value in values)
            advice = f"See that {listed(files)} will treat it rightly. This is said only once."
            yield Entry("Missing", f"{members} is new to the rules", advice)
