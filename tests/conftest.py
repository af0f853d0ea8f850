import gc
import json
import os
import signal
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings
from syrupy.extensions.amber import AmberSnapshotExtension

DSB_DATA = os.environ.get("UPI_GEN_DSB_DATA")
SNAPSHOTS = str(Path(__file__).resolve().parents[1] / "snapshots")

settings.register_profile(
    "seeded",
    max_examples=100,
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.register_profile("deep", settings.get_profile("seeded"), max_examples=1500)
settings.load_profile("seeded")


class Snapshots(AmberSnapshotExtension):
    """A test file's snapshots are `snapshots/<its name>.ambr`, however deep the test file is."""

    @classmethod
    def dirname(cls, *, test_location):
        return SNAPSHOTS


def pytest_collection_modifyitems(config, items):
    """Conformance tests need the DSB's own files, which we cannot ship."""
    if not DSB_DATA:
        left_out = [item for item in items if item.get_closest_marker("conformance")]
        config.hook.pytest_deselected(items=left_out)
        items[:] = [item for item in items if not item.get_closest_marker("conformance")]


def pytest_configure(config):
    # A run keeps millions of objects, which Python would look through again and again.
    gc.set_threshold(20_000)
    sys.dont_write_bytecode = False  # Or each worker would compile everything, on every run.
    # A shell's background job ignores Ctrl-C, and so would the commands that tests interrupt.
    signal.signal(signal.SIGINT, signal.default_int_handler)


def pytest_collection_finish(session):
    gc.freeze()


def pytest_sessionfinish(session):
    gc.freeze()


@pytest.fixture(scope="session")
def dsb():
    """The folder that holds the DSB's templates/, issued/ and tables/."""
    return Path(DSB_DATA).resolve()


@pytest.fixture(scope="session")
def issued(dsb):
    """Records that the DSB really issued. Tests share them, so copy one before changing it."""
    lines = (dsb / "issued" / "records.jsonl").read_text(encoding="utf-8").splitlines()
    return [json.loads(line) for line in lines]


@pytest.fixture(scope="session")
def issued_library(dsb, tmp_path_factory):
    """The path of a library that holds the issued records."""
    from tests.support.commands import invoke

    path = tmp_path_factory.mktemp("issued") / "dsb.db"
    assert invoke("import", "--library", path, dsb / "issued" / "records.jsonl").exit_code == 0
    return path


@pytest.fixture
def shelf(tmp_path):
    """An empty library."""
    from tests.support.libraries import Shelf

    shelf = Shelf(tmp_path)
    with shelf.library:
        yield shelf


@pytest.fixture
def stocked(shelf):
    """A library that holds the sample download."""
    from tests.support.libraries import DOWNLOAD

    shelf.load(DOWNLOAD)
    return shelf
