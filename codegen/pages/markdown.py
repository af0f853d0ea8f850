"""The pages of the product reference. Only the process that `render_pages` starts imports this."""

import gc
import json
import sys
from collections.abc import Iterable, Iterator, Sequence

from codegen.render.markdown import anchor, code, page, table
from upi_gen.description import EVIDENCE, Description, Rule, describe
from upi_gen.description.fields import LEGEND, Entry, Values, flattened
from upi_gen.description.requests import laid_out
from upi_gen.description.wording import MOST_SPELT_OUT
from upi_gen.pipeline.catalog import products

_TABLES = "the tables in spec/"
_HEADLINES = {"ClassificationType": "CFI", "ShortName": "Short name"}
_LEAST_SHARED = 4
"""An outline of this many lines is given once on a page, and referred to after that."""
_MOST_PRINTED = 120
"""A longer list is left to `upi-gen describe --values`."""


def pages(sources: dict[str, str]) -> dict[str, str]:
    groups: dict[str, list[Description]] = {}
    for product in products():
        asset_class, *_, level = product.header
        title = asset_class.replace("_", " ") + f" ({level})" * (not product.has_upi)
        groups.setdefault(title, []).append(describe(product))
    everything = [each for group in groups.values() for each in group]
    return {
        "README.md": page("Product reference", _TABLES, _index(groups, sources)),
        "fields.md": page("Fields and code lists", _TABLES, _vocabulary(everything)),
    } | {_file(title): page(title, _TABLES, _Page(own).blocks()) for title, own in groups.items()}


def _file(title: str) -> str:
    return f"{anchor(title)}.md"


def _index(groups: dict[str, list[Description]], sources: dict[str, str]) -> Iterator[str]:
    yield (
        "Each product's fields, rules, derived fields and an example request, as"
        " `upi-gen describe PRODUCT` shows them.\n[Fields and code lists](fields.md) says what each"
        " field means. The CFI codes and short names below are those of the examples."
    )
    yield table(["Asset class", "UPI products", "OTC ISIN contracts"], _contents(groups))
    yield "## Evidence"
    yield table(["Evidence", "The rule is"], EVIDENCE.items())
    yield (
        '"Partly inferred" means that some requests take an inferred branch or word.'
        " A field's source is that of its rule: the letters and abbreviations that the rule"
        " looks up have their own, in [the spec](../../spec/README.md)."
        "\nNo derived field decides which UPI is found."
    )
    columns = ["Product", *(each for name in _HEADLINES.values() for each in (name, "Evidence"))]
    for title, own in groups.items():
        yield f"## [{title}]({_file(title)})"
        yield table(columns, (_summary(each, _file(title)) for each in own))
    yield "## Sources"
    yield table(["Cited as", "Source"], sources.items())


def _contents(groups: dict[str, list[Description]]) -> Iterator[list[str]]:
    """For each asset class, the way to its table and its page at each level."""
    links: dict[str, list[str]] = {}
    for title, own in groups.items():
        link = f"[list of {len(own)}](#{anchor(title)}), [fields and rules]({_file(title)})"
        links.setdefault(own[0].product.header.asset_class, []).append(link)
    return ([name.replace("_", " "), *cells] for name, cells in links.items())


def _summary(description: Description, file: str) -> list[str]:
    name = description.product.name
    cells = [f"[{name.partition('.')[2]}]({file}#{anchor(name)})"]
    derived = {field.path: field for field in description.derived}
    for field in map(derived.get, _HEADLINES):
        cells += [code(field.example), field.evidence] if field else ["", ""]
    return cells


def _vocabulary(descriptions: list[Description]) -> Iterator[str]:
    entries = [(each, entry) for each in descriptions for _, entry in flattened(each.fields)]
    meanings = {entry.name: entry.meaning for _, entry in entries if entry.meaning}
    yield "## Fields"
    yield table(["Field", "Meaning"], ((code(name), meanings[name]) for name in sorted(meanings)))
    lists: dict[Values, str] = {}
    for description, entry in entries:
        if entry.values and len(entry.values.values) > MOST_SPELT_OUT:
            lists.setdefault(entry.values, description.product.name)
    yield "## Code lists"
    yield "A shorter list is spelt out beside its field."
    for (name, values), product in sorted(lists.items()):
        yield f"### {name}"
        if len(values) <= _MOST_PRINTED:
            yield ", ".join(map(code, values))
        else:
            whole = code(f"upi-gen describe {product} --values {name}")
            yield f"{len(values):,} values, such as {code(values[0])}. {whole} prints them."


class _Page:
    """The products of one asset class. What they share is said once."""

    def __init__(self, descriptions: list[Description]) -> None:
        self.descriptions = descriptions
        self.numbers: dict[Rule, int] = {}
        self.outlined: dict[tuple[Entry, ...], str] = {}

    def blocks(self) -> Iterator[str]:
        yield (
            f"{LEGEND}\nSee also [what the fields mean](fields.md), [the evidence and the sources]"
            "(README.md#evidence), and [the rules](#rules) that the numbers below refer to."
        )
        for description in self.descriptions:
            yield from self._product(description)
        if self.numbers:
            yield "## Rules"
            rows = (
                (str(n), code(rule.name), rule.summary, rule.source)
                for rule, n in self.numbers.items()
            )
            yield table(["", "Rule", "What it does", "Source"], rows)

    def _product(self, description: Description) -> Iterator[str]:
        name = description.product.name
        yield f"## {name}"
        yield "\n".join(self._outline(description.fields, name, ""))
        rules = [
            f"{title}: {', '.join(self._rules(own))}."
            for title, own in (("Checks", description.checks), ("Normalization", description.steps))
            if own
        ]
        needs = [
            f"The example needs the record of {upi} in a library." for upi in description.underliers
        ]
        yield "\n".join([*rules, *description.remarks, *needs])
        rows = (
            (code(field.path), code(field.example), field.evidence, field.source)
            for field in description.derived
        )
        yield table(["Derived field", "For the example", "Evidence", "Source"], rows)
        if description.example:
            yield f"```json\n{laid_out(description.example, 110)}\n```"

    def _rules(self, rules: Sequence[Rule]) -> Iterator[str]:
        for rule in rules:
            number = self.numbers.setdefault(rule._replace(blocks=()), len(self.numbers) + 1)
            place = f" in {' and '.join(rule.blocks)}" if rule.blocks else ""
            yield f"{code(rule.name)} ({number}){place}"

    def _outline(self, entries: Iterable[Entry], product: str, indent: str) -> Iterator[str]:
        for entry in entries:
            name = f"*{entry.name}*" if entry.branch else code(entry.name)
            earlier = self.outlined.get(entry.entries)
            text = f"as {earlier}" if earlier else ". ".join([_linked(entry), *entry.retired])
            yield f"{indent}- {name}{entry.terms}: {text}".removesuffix(": ")
            if earlier:
                continue
            yield from self._outline(entry.entries, product, f"{indent}  ")
            if len(list(flattened(entry.entries))) >= _LEAST_SHARED:
                self.outlined[entry.entries] = f"{name} in [{product}](#{anchor(product)})"


def _linked(entry: Entry) -> str:
    """What an entry takes, with the name of a long list leading to the list."""
    name = entry.values.name if entry.values else ""
    return entry.takes.replace(f"`{name}`", f"[{name}](fields.md#{anchor(name)})")


if __name__ == "__main__":
    gc.disable()  # Every product is loaded, and lasts to the end.
    json.dump(pages(json.load(sys.stdin)), sys.stdout)
    gc.freeze()
