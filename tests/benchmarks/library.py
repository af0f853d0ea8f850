"""How the library scales: `python -m tests.benchmarks.library [--records N] [--like FILE]`.

It imports N records, and holds that against a floor: parsing each line with orjson and inserting it
into a table with one unique index. The floor runs all the while on the same core, so that a busy
machine slows both alike. Times are of the processor. With `--flat` it also compares a look-up
among N records with one among a tenth as many.
"""

import argparse
import json
import multiprocessing
import os
import random
import resource
import sqlite3
import statistics
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor, wait
from contextlib import closing
from itertools import chain, islice
from pathlib import Path

import orjson
from stdnum import isin

from tests.support.commands import EXAMPLES
from upi_gen import resolve, to_json
from upi_gen.codes import currencies
from upi_gen.library import Library
from upi_gen.pipeline.catalog import products
from upi_gen.reference import product_key

LOOK_UPS = 10_000


def like(path, rng):
    """Records with the shapes of those in a file, each made another product where it can be."""
    from tests.support.samples import random_upi

    models = list(map(json.loads, path.read_text(encoding="utf-8").splitlines()))
    while True:
        record = rng.choice(models)
        attributes = record["Attributes"]
        for name in attributes:
            if name.endswith("TermValue"):
                attributes[name] = rng.randrange(1, 1000)
            elif name.endswith("Currency"):
                attributes[name] = rng.choice(currencies.VALUES)
            elif name.endswith("UPI"):
                attributes[name] = random_upi(rng)
            elif name.endswith("ISIN"):
                body = f"US{rng.randrange(10**9):09}"
                attributes[name] = body + isin.calc_check_digit(body)
        yield record


def of_every_product():
    from tests.support.samples import Sampler

    sampler = Sampler(seed=4)
    requests = sampler.distinct(among=[each for each in products() if each.has_upi])
    derived = (to_json(resolve(each, sampler.reference).unwrap().record) for each in requests)
    return chain(sampler.swaps, derived)


def write_download(path, count, models):
    from tests.support.samples import random_upi

    rng = random.Random(4)
    with path.open("wb") as file:
        for record in islice(like(models, rng) if models else of_every_product(), count):
            moment = time.gmtime(1_700_000_000 + rng.randrange(50_000_000))
            identifier = {
                "UPI": random_upi(rng),
                "Status": "New",
                "LastUpdateDateTime": time.strftime("%Y-%m-%dT%H:%M:%S", moment),
            }
            file.write(orjson.dumps(record | {"Identifier": identifier}) + b"\n")


def insert_bare(download, path):
    path.unlink(missing_ok=True)
    with closing(sqlite3.connect(path)) as database, database, download.open() as lines:
        database.execute("CREATE TABLE records (upi TEXT PRIMARY KEY, json TEXT)")
        rows = ((orjson.loads(line)["Identifier"]["UPI"], line) for line in lines)
        database.executemany("INSERT OR REPLACE INTO records VALUES (?, ?)", rows)


def import_whole(download, path):
    with Library.open(path, create=True) as library:
        counts = library.import_files(download)
    assert set(counts) == {"files", "new"}, counts


def measured(work, *arguments, one_core=False):
    """Seconds of processor, in all and on the main thread, and the peak of memory in MB."""
    if one_core and hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    processor, thread = time.process_time(), time.thread_time()
    work(*arguments)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    megabytes = peak / (1e6 if sys.platform == "darwin" else 1e3)
    return time.process_time() - processor, time.thread_time() - thread, megabytes


def apart():
    """A fresh process, so that its peak of memory is its own."""
    return ProcessPoolExecutor(1, multiprocessing.get_context("spawn"))


def against_the_floor(download, folder):
    path, floors = folder / "library.db", []
    with apart() as ours, apart() as theirs:
        importing = ours.submit(measured, import_whole, download, path, one_core=True)
        while not (floors and importing.done()):
            bare = theirs.submit(measured, insert_bare, download, folder / "bare.db", one_core=True)
            floors.append(bare.result()[0])
            wait([importing], floors[-1])
    seconds, main, memory = importing.result()
    floor = statistics.mean(floors)
    print(f"import {seconds:.1f} s; floor {floor:.2f} s ({min(floors):.2f} to {max(floors):.2f})")
    return [
        ("import time to the floor", seconds / floor, 4),
        ("that on the main thread, while SQLite has a second core", main / floor, 4),
        ("the library's size to the download's", path.stat().st_size / size_of(download), 0.75),
        ("peak memory in MB", memory, 200),
    ]


def size_of(path):
    return path.stat().st_size


def look_ups(download, count, folder):
    """A look-up among all the records, to one among their first tenth."""
    small = folder / "tenth.records"
    with download.open("rb") as lines:
        small.write_bytes(b"".join(islice(lines, count // 10)))
    trials = []
    for file, size in ((small, count // 10), (download, count)):
        seconds, _, memory = measured(import_whole, file, folder / f"{size}.db")
        print(f"{size:,} records: import {seconds:.1f} s, {memory:.0f} MB of memory")
        library = Library.open(folder / f"{size}.db")
        with file.open() as lines:
            keys = [product_key(json.loads(each)) for each in islice(lines, 0, None, 7)]
        random.Random(4).shuffle(keys)
        # Some shapes have too few attributes to vary, and so come many times over.
        alone = (key for key in keys if len(library.matches(key)) == 1)
        trials.append((library.matches, list(islice(alone, LOOK_UPS))))
    rounds = [[each_of(*trial) for trial in trials] for _ in range(5)]
    few, many = map(statistics.median, zip(*rounds, strict=True))
    print(f"look-up {few:.1f} µs and {many:.1f} µs")
    return [("look-up time, large to small", many / few, 1.5)]


def each_of(find, inputs):
    start = time.process_time()
    assert all(map(find, inputs))
    return (time.process_time() - start) / len(inputs) * 1e6


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--records", type=int, default=150_000)
    parser.add_argument("--like", type=Path, default=EXAMPLES / "dsb-download.records")
    parser.add_argument("--every-product", dest="like", action="store_const", const=None)
    parser.add_argument("--flat", action="store_true", help="measure look-ups instead")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        download = folder / "all.records"
        write_download(download, options.records, options.like)
        if options.flat:
            results = look_ups(download, options.records, folder)
        else:
            results = against_the_floor(download, folder)
    for what, figure, limit in results:
        print(f"{what}: {figure:.2f}, {'within' if figure <= limit else 'OVER'} {limit}")
    return int(any(figure > limit for _, figure, limit in results))


if __name__ == "__main__":
    sys.exit(main())
