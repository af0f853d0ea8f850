"""`upi-gen search`: stored records, by words and by the values of fields."""

from pathlib import Path

import click

from upi_gen.batch.output.wording import counted
from upi_gen.cli import CannotRun
from upi_gen.cli.listing import json_option, print_columns, print_json
from upi_gen.cli.options import library_option, open_library
from upi_gen.cli.terminal import printable
from upi_gen.hints import did_you_mean
from upi_gen.library.queries.search import paths_named
from upi_gen.library.queries.summaries import product_name, terms_of
from upi_gen.pipeline.catalog import product_named
from upi_gen.problems import quote
from upi_gen.reference import StoredRecord


@click.command("search")
@click.argument("terms", nargs=-1, metavar="[WORD | FIELD=VALUE]...")
@library_option
@click.option("--page", type=click.IntRange(1), default=1, metavar="N", help="Show this page.")
@click.option("--page-size", type=click.IntRange(1), default=20, metavar="N", show_default=True)
@json_option
def command(
    terms: tuple[str, ...], library_path: Path | None, page: int, page_size: int, as_json: bool
) -> None:
    """List the records that have every WORD, and whose every FIELD has its VALUE.

    A WORD may be a product's name. Case is ignored. For example:
    upi-gen search sofr DeliveryType=PHYS
    """
    split = (term.partition("=") for term in terms if "=" in term)
    fields = [(name.strip(), value.strip()) for name, _, value in split]
    with open_library(library_path) as library:
        paths = library.paths()
        for name, _ in fields:
            if not paths_named(name, paths):
                hint = did_you_mean(name, sorted({path.rpartition("/")[2] for path in paths}))
                raise CannotRun(
                    f"no record has a field {quote(name)}. {printable(hint or '')}".strip()
                )
        words = []
        for word in (term for term in terms if "=" not in term):
            if product := product_named(word).value_or(None):
                fields += [(f"Header/{name}", each) for name, each in product.header_json.items()]
            else:
                words.append(word)
        total, records = library.search(words, fields, page=page, page_size=page_size)
    if as_json:
        for record in records:
            print_json(record.json)
    elif records:
        codes = " or ".join(dict.fromkeys("ISIN" if each.isin else "UPI" for each in records))
        print_columns([(codes, "Status", "Product", "Attributes"), *map(_row, records)])
    pages = -(-total // page_size)
    place = f": page {page:,} of {pages:,}" if max(page, pages) > 1 and total else ""
    click.echo(counted(total, "record") + place, err=True)


def _row(record: StoredRecord) -> tuple[str, ...]:
    status = "sandbox" if record.sandbox else record.status
    return record.code, status, product_name(record), terms_of(record)
