"""`upi-gen describe`: one product's fields, rules and example."""

import shutil
import sys
import textwrap
from collections.abc import Iterator, Sequence

import click

from upi_gen.cli import CannotRun
from upi_gen.cli.options import product_argument
from upi_gen.cli.terminal import printable
from upi_gen.description import EVIDENCE, Description, Rule, describe
from upi_gen.description.fields import LEGEND, Entry, flattened
from upi_gen.description.requests import laid_out
from upi_gen.description.wording import MOST_SPELT_OUT, either
from upi_gen.hints import did_you_mean, squash
from upi_gen.problems import quote

_WIDEST, _NARROWEST = 100, 60


@click.command("describe")
@click.argument("name", metavar="PRODUCT")
@click.option(
    "--values",
    "subject",
    metavar="NAME",
    help="Print only the values of this field or code list, one a line.",
)
def command(name: str, subject: str | None) -> None:
    """Show a product's fields, their values, its rules and an example request.

    For example: upi-gen describe Rates.Swap.Fixed_Float --values UnderlierID
    """
    description = describe(product_argument(name))
    if subject is not None:
        _print_values(description, subject)
        return
    columns = shutil.get_terminal_size().columns if sys.stdout.isatty() else _WIDEST
    page = _Page(description, max(_NARROWEST, min(columns, _WIDEST)))
    click.echo("\n".join(page.lines()))


def _print_values(description: Description, subject: str) -> None:
    """Today's values of a code list, or of a field in all of its branches."""
    entries = [entry for _, entry in flattened(description.fields) if not entry.entries]
    meant = [entry for entry in entries if squash(subject) in map(squash, _names(entry))]
    values = dict.fromkeys(each for entry in meant if entry.values for each in entry.values.values)
    unlisted = dict.fromkeys(
        f"{entry.name} takes {entry.takes}"
        for entry in meant
        if not (entry.values or entry.retired)
    )
    if not values:
        names = dict.fromkeys(name for entry in entries if entry.values for name in _names(entry))
        hint = "; ".join(unlisted) or did_you_mean(subject, names) or f"Give one of {either(names)}"
        product = description.product.name
        raise CannotRun(printable(f"{product} has no list of values for {quote(subject)}. {hint}"))
    click.echo("\n".join(values))
    for remark in unlisted:
        click.echo(f"In another branch, {remark}", err=True)


def _names(entry: Entry) -> list[str]:
    return [entry.name, entry.values.name] if entry.values and entry.values.name else [entry.name]


class _Page:
    def __init__(self, description: Description, width: int) -> None:
        self.description = description
        self.width = width

    def lines(self) -> Iterator[str]:
        description = self.description
        yield click.style(description.product.name, bold=True)
        for remark in description.remarks:
            yield from self._wrapped(remark, "")
        sections = {
            "Fields": self._fields(),
            "Checks": self._rules(description.checks),
            "Normalization": self._rules(description.steps),
            "Derived fields": self._derived(),
            "Example request": self._example(),
        }
        for title, section in sections.items():
            if lines := list(section):
                yield from ("", click.style(title, bold=True), *lines)

    def _wrapped(self, text: str, first: str, rest: str | None = None) -> list[str]:
        return textwrap.wrap(
            text,
            self.width,
            initial_indent=first,
            subsequent_indent=first if rest is None else rest,
            break_long_words=False,
            break_on_hyphens=False,
        )

    def _aside(self, text: str, indent: str) -> list[str]:
        return [click.style(line, dim=True) for line in self._wrapped(text, indent)]

    def _fields(self) -> Iterator[str]:
        entries = list(flattened(self.description.fields, depth=1))
        explained = set()
        for depth, entry in entries:
            indent, below = "  " * depth, "  " * (depth + 2)
            name = f"[{entry.name}]" if entry.branch else entry.name
            line = f"{name}{entry.terms}: {entry.takes}".removesuffix(": ")
            first, *rest = self._wrapped(line, indent, below)
            yield from (first.replace(name, click.style(name, fg="cyan"), 1), *rest)
            for retired in entry.retired:
                yield from self._wrapped(retired, below)
            if entry.meaning not in explained:
                explained.add(entry.meaning)
                yield from self._aside(entry.meaning, below)
        yield ""
        yield from self._aside(LEGEND, "  ")
        lists = (entry.values for _, entry in entries if entry.values)
        if long := next((each for each in lists if len(each.values) > MOST_SPELT_OUT), None):
            yield from self._aside(f"To see a long list whole, add --values {long.name}", "  ")

    def _rules(self, rules: Sequence[Rule]) -> Iterator[str]:
        for rule in rules:
            place = f"In {', '.join(rule.blocks)}: " if rule.blocks else ""
            yield from self._wrapped(place + rule.summary, "  - ", "    ")
            yield from self._aside(f"Source: {rule.source}", "      ")

    def _derived(self) -> Iterator[str]:
        for field in self.description.derived:
            value = f", such as {quote(field.example)}" if field.example else ""
            yield from self._wrapped(field.path + value, "  ", "      ")
            yield from self._aside(f"Evidence: {field.evidence}. Source: {field.source}", "      ")
        yield ""
        for evidence, meaning in EVIDENCE.items():
            if any(evidence in field.evidence for field in self.description.derived):
                yield from self._aside(f"{evidence}: {meaning}", "  ")

    def _example(self) -> Iterator[str]:
        if request := self.description.example:
            for upi in self.description.underliers:
                yield from self._aside(f"This needs a library that has the record of {upi}.", "  ")
            yield textwrap.indent(laid_out(request, self.width - 2), "  ")
