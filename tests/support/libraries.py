"""Records, downloads and libraries for the tests of the library and the service."""

import copy
import csv
import json
import sqlite3
from contextlib import closing

from stdnum import isin

from tests.support.commands import EXAMPLES, answers, run
from upi_gen import request_from_record, resolve, to_json
from upi_gen.formats.json.text import dumps
from upi_gen.library import Field, Library
from upi_gen.pipeline import catalog
from upi_gen.rules.identifiers import UPI_ALPHABET, upi_check_character

DOWNLOAD = EXAMPLES / "dsb-download.records"
RECORDS = {
    record["Identifier"]["UPI"]: record
    for record in map(json.loads, DOWNLOAD.read_text(encoding="utf-8").splitlines())
}
SOFR_SWAP, SOFR_SWAP_IN_CASH = "QZPB5VSBGRCD", "QZH55DK310GD"
SWAPTION, FORWARD, BOND_OPTION = "QZZGWPNBF5R3", "QZKC6FFQL6Q3", "QZ00BWFNWPJ3"
BOND, BOND_NAME = "FR0013480613", "0,75%20-25052052 OAT"
LATER = "2030-01-01T00:00:00"


def changed(upi, **fields):
    """A copy of a sample record, with new values in whichever sections have those fields."""
    record = copy.deepcopy(RECORDS[upi])
    for name, value in fields.items():
        sections = (each for each in record.values() if isinstance(each, dict) and name in each)
        next(sections, record["Identifier"])[name] = value
    return record


def asking(upi, **fields):
    """The request for a sample record, or for one that differs from it."""
    return request_from_record(changed(upi, **fields))


def code(number):
    body = "QZ" + "".join(UPI_ALPHABET[number // 30**place % 30] for place in range(8, -1, -1))
    return body + upi_check_character(body)


def many(count):
    """Records with codes of their own. Only the first 999 are sure to be different products."""
    for number in range(count):
        yield changed(SOFR_SWAP, UPI=code(number), ReferenceRateTermValue=-1 - number % 999)


def contract(number=0, *, parent=None, product="Other.Swap.Non_Standard", **standing):
    """The record of an OTC ISIN, as we would derive it, with a made-up code."""
    request = catalog.example(f"{product}.InstRefDataReporting")
    body = f"EZ{number:09}"
    identity = {"ISIN": body + isin.calc_check_digit(body), "Status": "New", "StatusReason": ""}
    identity |= {"LastUpdateDateTime": "2024-01-29T10:00:00", **standing}
    identity |= {"Parents": {"UPI": parent}} if parent else {}
    derived = json.loads(dumps(to_json(resolve(request).unwrap().record)))
    return derived | {"ISIN": identity}


def lines(records):
    return "".join(json.dumps(record) + "\n" for record in records)


def write(path, content):
    """Write text or bytes as they are, and records as JSON lines."""
    text = content if isinstance(content, str | bytes) else lines(content)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(text.encode() if isinstance(text, str) else text)
    return path


def flat(holder, separator="_", prefix="", *, spread=False):
    """A record as a row. With `spread`, each item of an array has columns of its own."""
    row = {}
    for key, value in holder.items():
        name = f"{prefix}{key}"
        value = dict(enumerate(value)) if spread and type(value) is list else value
        if type(value) is dict:
            row |= flat(value, separator, name + separator, spread=spread)
        else:
            row[name] = value
    return row


def write_csv(path, rows):
    rows = list(rows)
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, list(dict.fromkeys(key for row in rows for key in row)))
        writer.writeheader()
        writer.writerows(rows)
    return path


class Shelf:
    """A new library in a folder, with all that its imports reported."""

    def __init__(self, folder):
        folder.mkdir(exist_ok=True)
        self.folder, self.path = folder, folder / "library.db"
        self.library = Library.open(self.path, create=True)
        self.findings = []

    def load(self, *paths):
        return self.library.import_files(*paths, report=self.findings.append)

    def add(self, content, name="download"):
        return self.load(write(self.folder / name, content))

    def held(self):
        return {record.code: record.json for record in self.library.records()}

    def reported(self):
        """The file and line of each finding, its code, and whether the thing was kept."""
        return [
            (source.removeprefix(str(self.folder))[1:], problem.code, kept)
            for source, problem, kept in self.findings
        ]

    def found(self, *words, **fields):
        page = self.library.search(words, fields.items(), page_size=1000)
        return [record.code for record in page.records]


def resolved(path, requests, *options):
    """The answers of `upi-gen resolve` in a process of its own."""
    return answers(run("resolve", "-", "--library", path, *options, stdin=lines(requests).encode()))


def notices(answer):
    return {notice["code"]: notice["message"] for notice in answer["notices"]}


def assert_sound(path, records):
    """SQLite finds no damage, and the records and their index both count as many as they should."""
    with closing(sqlite3.connect(path)) as database:
        assert database.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
        if sqlite3.sqlite_version_info >= (3, 40):  # 3.26 cannot check an index with no content.
            database.execute("INSERT INTO words (words) VALUES ('integrity-check')")
    with Library.open(path) as library:
        indexed = library.find(Field("Level", "", prefix=True)).total
        assert library.search().total == indexed == records
