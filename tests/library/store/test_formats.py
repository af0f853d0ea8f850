"""Libraries that people already have: each format opens whole, and version 1 migrates safely."""

import gzip
import os
import signal
import sqlite3
import subprocess
import sys
from contextlib import closing

import pytest

from tests.support.commands import ROOT, environment, run
from tests.support.libraries import (
    BOND,
    BOND_NAME,
    DOWNLOAD,
    FORWARD,
    LATER,
    RECORDS,
    SOFR_SWAP,
    SOFR_SWAP_IN_CASH,
    Shelf,
    asking,
    assert_sound,
    changed,
    write,
)
from tests.support.requests import ISIN, LEI, resolution
from upi_gen.library import AllOf, Field, Library, Not, Word

posix = pytest.mark.skipif(os.name != "posix", reason="uses signals and limits")

HELD = 14
"""The sample download, and a sandbox code for its forward in cash."""


def released(folder, version):
    """The fixtures are never to be made again: they stand for what was released."""
    packed = (ROOT / "tests" / "fixtures" / f"library-v{version}.db.gz").read_bytes()
    return write(folder / "library.db", gzip.decompress(packed))


def version_of(path):
    with closing(sqlite3.connect(path)) as database:
        return database.execute("PRAGMA user_version").fetchone()[0]


def assert_whole(library):
    held = {each.upi: each.json for each in library.records() if each.upi and not each.sandbox}
    assert held == RECORDS
    assert resolution(asking(SOFR_SWAP), library).record.identifier.upi == SOFR_SWAP
    assert resolution(asking(FORWARD, DeliveryType="CASH"), library).status == "issued"
    assert (library.name(BOND), library.name(LEI)) == (BOND_NAME, "A Bank")
    assert library.isin("CUSIP", "459200101") == ISIN
    assert list(library.index_classes("11423-BCRIHGDU")) == ["Credit"]
    sofr = Field("ReferenceRate", "usd-sofr-ois", prefix=True)
    query = AllOf(sofr, Word("ois comp", prefix=True), Not(Field("UPI", SOFR_SWAP)))
    assert [each.upi for each in library.find(query).records] == [SOFR_SWAP_IN_CASH]
    assert FORWARD in library.nearest(changed(FORWARD, DeliveryType="OPTL"))[0].message
    assert library.holding("USD-SOFR-OIS Compound") == 2


@pytest.mark.parametrize("create", [False, True])
@pytest.mark.parametrize("version", [1, 2])
def test_a_released_library_opens_whole_and_reading_leaves_it_as_it_is(tmp_path, version, create):
    path = released(tmp_path, version)
    before = path.read_bytes()
    with Library.open(path, create=create) as library:
        assert_whole(library)
    assert path.read_bytes() == before


def test_a_library_of_version_2_holds_an_otc_isin(tmp_path):
    with Library.open(released(tmp_path, 2)) as library:
        (record,) = library.search(fields=[("Parents/UPI", FORWARD)]).records
    assert (record.isin, record.field("UseCase")) == ("EZ0000000003", "Non_Standard")


@pytest.mark.parametrize("version", [1, 2])
def test_a_released_library_takes_updates(tmp_path, version):
    path = released(tmp_path, version)
    shelf = Shelf(tmp_path)
    with shelf.library:
        assert shelf.load(DOWNLOAD) == {"files": 1, "unchanged": len(RECORDS)}
        assert_whole(shelf.library)
        shelf.add([changed(FORWARD, Status="Deleted", LastUpdateDateTime=LATER)])
        assert FORWARD not in shelf.found(Status="New")
        assert shelf.found(Status="Deleted") == [FORWARD]
    assert version_of(path) == 2
    assert_sound(path, HELD + (version == 2))


def test_a_sandbox_code_migrates_a_library_under_a_reader_that_carries_on(tmp_path):
    path = released(tmp_path, 1)
    with Library.open(path) as reader:
        assert_whole(reader)
        with Library.open(path, create=True) as writer:
            writer.issue(resolution(asking(FORWARD, NotionalCurrency="CHF")))
        assert version_of(path) == 2
        assert_whole(reader)


def test_import_says_that_it_migrates(tmp_path):
    path = released(tmp_path, 1)
    said = [run("import", DOWNLOAD, "--library", path).stderr for _ in range(2)]
    assert [b"Migrating" in each for each in said] == [True, False]


MIGRATION = """
import os, resource, signal, sys
from upi_gen.library import Library, LibraryError
from upi_gen.library.store import database
database._CACHE_KIB = 1
with Library.open(sys.argv[1], create=True) as library:
    try:
        library.migrate(lambda done, total: done and {})
    except LibraryError as error:
        sys.exit(str(error))
"""


def migrating(path, mishap):
    """A migration that meets a mishap when its records are written and are not yet committed."""
    command = [sys.executable, "-c", MIGRATION.format(mishap), path]
    return subprocess.run(command, env=environment(), capture_output=True, timeout=60)


def assert_still_version_1_and_able_to_migrate(path):
    with Library.open(path, create=True) as library:
        assert_whole(library)
        assert library.migrate()
        assert_whole(library)
    assert_sound(path, HELD)


@posix
def test_a_killed_migration_leaves_version_1_whole(tmp_path):
    path = released(tmp_path, 1)
    assert migrating(path, "os.kill(os.getpid(), signal.SIGKILL)").returncode == -signal.SIGKILL
    assert path.with_name("library.db-wal").stat().st_size > 0
    assert_still_version_1_and_able_to_migrate(path)


@posix
def test_a_full_disk_during_a_migration_leaves_version_1_whole(tmp_path):
    path = released(tmp_path, 1)
    done = migrating(path, "resource.setrlimit(resource.RLIMIT_FSIZE, (40_000, 40_000))")
    assert done.stderr.endswith(b"is full. The library keeps what it had\n")
    assert_still_version_1_and_able_to_migrate(path)
