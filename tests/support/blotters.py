"""Making blotters, and resolving them in this process."""

import csv
import io
import json

import openpyxl

from tests.support.commands import invoke
from upi_gen.pipeline.answers import Resolver
from upi_gen.trades.answers import check_row
from upi_gen.trades.requests import RowReader

SWAP = {
    "Product": "Rates.Swap.Fixed_Float",
    "NotionalCurrency": "EUR",
    "UnderlierID": "EUR-EURIBOR",
    "ReferenceRateTermValue": "6",
    "ReferenceRateTermUnit": "MNTH",
    "NotionalSchedule": "Constant",
    "DeliveryType": "PHYS",
}
SWAP_ATTRIBUTES = {
    "NotionalCurrency": "EUR",
    "ReferenceRate": "EUR-EURIBOR",
    "ReferenceRateTermValue": 6,
    "ReferenceRateTermUnit": "MNTH",
    "NotionalSchedule": "Constant",
    "DeliveryType": "PHYS",
}
"""Those of the issued record QZLD2DP407JN, which `SWAP` asks for."""


def request_of(cells, **options):
    """The attributes that a row asks for, when it has nothing wrong or unused."""
    reading = RowReader(list(cells), **options).read(list(cells.values()))
    assert (reading.problems, reading.filling.notices) == ({}, [])
    return reading.request["Attributes"]


def answer_to(cells, **options):
    return check_row(RowReader(list(cells), **options), Resolver(), list(cells.values())).answer


def only_problem(cells, **options):
    (found,) = answer_to(cells, **options).problems
    return found


def table(rows):
    """Rows of cells, under all of the headings that some dicts have."""
    headings = list(dict.fromkeys(heading for row in rows for heading in row))
    return [headings, *([row.get(heading, "") for heading in headings] for row in rows)]


def as_csv(rows, **dialect):
    text = io.StringIO()
    csv.writer(text, **dialect).writerows(rows)
    return text.getvalue()


def save(path, *rows):
    """Write dicts as a blotter of the kind that the name says."""
    if path.suffix == ".xlsx":
        return save_workbook(path, {"Trades": table(rows)})
    path.write_bytes(as_csv(table(rows)).encode())
    return path


def save_workbook(path, sheets, formats=()):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        page = book.create_sheet(title)
        for row in rows:
            page.append(row)
        for cell, number_format in dict(formats).items():
            page[cell].number_format = number_format
    book.save(path)
    return path


def resolved(*arguments):
    done = invoke("resolve", *arguments)
    assert done.exit_code in (0, 1), done.stderr
    return [json.loads(line) for line in done.stdout.splitlines()]


def checked(*arguments):
    """The rows of the CSV output, as dicts."""
    done = invoke("resolve", *arguments, "--format", "csv")
    assert done.exit_code in (0, 1), done.stderr
    return list(csv.DictReader(io.StringIO(done.stdout_bytes.decode(), newline="")))


def refusal(*arguments):
    done = invoke("resolve", *arguments)
    assert done.exit_code == 2, done.output
    return done.stderr
