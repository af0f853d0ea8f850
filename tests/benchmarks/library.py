"""How the library scales: `python -m tests.benchmarks.library [--records N] [--folder DIR]`.

It imports N records, and every tenth of them, and holds the two against these limits:
the time for a record is the same at both sizes, within a half; it is at most 8 times that of
parsing the line and inserting it into a bare indexed table; memory stays under 200 MB; and a
look-up among N costs at most twice one among a tenth as many. Times are of the processor, which a
busy machine disturbs less than it does the clock.
"""

import argparse
import json
import multiprocessing
import random
import resource
import sqlite3
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from contextlib import closing
from itertools import chain, islice
from pathlib import Path

from upi_gen import request_from_record, resolve, to_json
from upi_gen.library import Library
from upi_gen.pipeline.catalog import products
from upi_gen.reference import product_key

LOOK_UPS = 10_000


def write_downloads(small, large, count):
    """Distinct records of every UPI product, each with a UPI of its own."""
    from tests.support.samples import Sampler, random_upi, with_identifier

    sampler = Sampler(seed=4)
    rng = sampler.rng
    requests = sampler.distinct(among=[p for p in products() if p.header.level == "UPI"])
    derived = (to_json(resolve(each, sampler.reference).unwrap().record) for each in requests)
    records = (dated(with_identifier(each, random_upi(rng)), rng) for each in derived)
    spare = count // 10 - len(sampler.swaps)
    chosen = set(random.Random(4).sample(range(len(sampler.swaps), count), spare))
    with small.open("w") as few, large.open("w") as many:
        for index, record in enumerate(islice(chain(sampler.swaps, records), count)):
            line = json.dumps(record) + "\n"
            many.write(line)
            if index < len(sampler.swaps) or index in chosen:
                few.write(line)


def dated(record, rng):
    moment = time.gmtime(1_700_000_000 + rng.randrange(50_000_000))
    record["Identifier"]["LastUpdateDateTime"] = time.strftime("%Y-%m-%dT%H:%M:%S", moment)
    return record


def insert_bare(download, path):
    with closing(sqlite3.connect(path)) as database, database, download.open() as lines:
        database.execute("CREATE TABLE records (upi TEXT PRIMARY KEY, json TEXT)")
        rows = ((json.loads(line)["Identifier"]["UPI"], line) for line in lines)
        database.executemany("INSERT OR REPLACE INTO records VALUES (?, ?)", rows)


def import_whole(download, path):
    with Library.open(path, create=True) as library:
        counts = library.import_files(download)
    assert set(counts) == {"files", "new"}, counts


def measured(work, *arguments):
    """Seconds of processor and of clock, and the peak of memory in MB."""
    processor, clock = time.process_time(), time.perf_counter()
    work(*arguments)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    megabytes = peak / (1e6 if sys.platform == "darwin" else 1e3)
    return time.process_time() - processor, time.perf_counter() - clock, megabytes


def apart(*call):
    """Run in a fresh process, so that its peak of memory is its own."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(*call).result()


def look_ups(download, path, count):
    """Microseconds for a look-up by product, and for a whole `resolve`, of random records."""
    with download.open() as lines:
        records = list(map(json.loads, islice(lines, 0, None, max(count // LOOK_UPS, 1))))
    random.Random(4).shuffle(records)
    with Library.open(path) as library:
        trials = (
            (library.matches, list(map(product_key, records))),
            (
                lambda request: resolve(request, library).unwrap().status == "found",
                list(map(request_from_record, records)),
            ),
        )
        return [min(each_of(*trial) for _ in range(3)) for trial in trials]


def each_of(find, inputs):
    start = time.process_time()
    assert all(map(find, inputs))
    return (time.process_time() - start) / len(inputs) * 1e6


def run(folder, records):
    sizes = records // 10, records
    downloads = [folder / f"{size}-of-{records}.records" for size in sizes]
    if not all(download.exists() for download in downloads):
        apart(write_downloads, *downloads, records)
    rows = []
    for size, download in zip(sizes, downloads, strict=True):
        with tempfile.TemporaryDirectory(dir=folder) as scratch:
            path = Path(scratch, "library.db")
            before, _, _ = apart(measured, insert_bare, download, Path(scratch, "before.db"))
            seconds, clock, memory = apart(measured, import_whole, download, path)
            after, _, _ = apart(measured, insert_bare, download, Path(scratch, "after.db"))
            bare = (before + after) / 2
            match, whole = apart(look_ups, download, path, size)
            print(
                f"{size:>9,} records: import {seconds:.1f} s ({clock:.1f} s on the clock), "
                f"bare {bare:.1f} s, file {path.stat().st_size / 1e6:,.0f} MB, "
                f"look-up {match:.1f} µs, resolve {whole:.1f} µs"
            )
        rows.append((seconds / size, seconds / bare, memory, match))
    small, large = rows
    return [
        ("import time for a record, large to small", large[0] / small[0], 1.5),
        ("import time to bare, small", small[1], 8),
        ("import time to bare, large", large[1], 8),
        ("peak memory in MB", max(small[2], large[2]), 200),
        ("look-up time, large to small", large[3] / small[3], 2),
    ]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--records", type=int, default=1_000_000, help="at least 10,000")
    parser.add_argument("--folder", type=Path, help="keep the made-up downloads here, for reuse")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        results = run(options.folder or Path(scratch), options.records)
    for what, figure, limit in results:
        print(f"{what}: {figure:.2f}, {'within' if figure <= limit else 'OVER'} {limit}")
    return int(any(figure > limit for _, figure, limit in results))


if __name__ == "__main__":
    sys.exit(main())
