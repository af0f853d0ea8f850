"""Blotters that repeat their products, beside blotters that never do.

    python -m tests.benchmarks.blotters

Each figure is for a whole `upi-gen resolve` process, from a CSV file of all products mixed, in
which every row has a trade ID and a notional of its own. It needs a POSIX system.
"""

import csv
import os
import random
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor
from itertools import islice
from pathlib import Path
from tempfile import TemporaryDirectory

import click

from tests.support.commands import COMMAND, environment


def write_blotters(folder, rows, products, distinct):
    """Run in a process of its own, since a child's peak memory starts from its parent's."""
    from tests.support.samples import Sampler
    from upi_gen import resolve
    from upi_gen.pipeline import catalog
    from upi_gen.trades.form.flattening import flatten

    among = [each for each in catalog.products() if each.header.level == "UPI"]
    requests = (each for each in Sampler(seed=7).distinct(None, among) if resolve(each).value_or(0))
    trades = list(map(flatten, islice(requests, max(distinct, products))))
    headings = list(dict.fromkeys(heading for trade in trades for heading in trade))
    trades = [[trade.get(heading, "") for heading in headings] for trade in trades]
    rng = random.Random(7)
    blotters = {
        "distinct": trades[:distinct],
        "repeated": rng.choices(trades[:products], k=rows),
        "a tenth": rng.choices(trades[:products], k=rows // 10),
    }
    for name, chosen in blotters.items():
        with (folder / f"{name}.csv").open("w", encoding="utf-8", newline="") as text:
            writer = csv.writer(text)
            writer.writerow(["TradeID", "Notional", *headings])
            writer.writerows(
                [f"T{number:08}", rng.randrange(10**9), *trade]
                for number, trade in enumerate(chosen)
            )
    return len(headings) + 2


def measure(source, target):
    return cost_of([*COMMAND, "resolve", source, "-o", target])


def cost_of(command, exits=0):
    """The processor seconds and the peak megabytes of one run."""
    process = subprocess.Popen(command, stderr=subprocess.DEVNULL, env=environment())
    _, status, usage = os.wait4(process.pid, 0)
    assert os.waitstatus_to_exitcode(status) == exits, f"{command} failed"
    unit = 1 if sys.platform == "darwin" else 1024
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss * unit / 1e6


@click.command(help=__doc__)
@click.option("--rows", default=1_000_000, help="Rows of the blotter that repeats its products.")
@click.option("--products", default=5_000, help="How many products those rows are of.")
@click.option("--distinct", default=100_000, help="Rows of the blotter that repeats none.")
def main(rows, products, distinct):
    with TemporaryDirectory() as name:
        folder = Path(name)
        with ProcessPoolExecutor(1) as pool:
            columns = pool.submit(write_blotters, folder, rows, products, distinct).result()
        runs = {
            "distinct rows": ("distinct.csv", "out.csv", distinct),
            "repeated rows": ("repeated.csv", "out.csv", rows),
            "a tenth as many": ("a tenth.csv", "out.csv", rows // 10),
        }
        click.echo(f"{columns} columns; the repeated rows are of {products:,} products")
        costs = {}
        for label, (source, target, count) in runs.items():
            seconds, megabytes = measure(folder / source, folder / target)
            costs[label] = seconds / count
            figures = f"{seconds:6.1f} s {costs[label] * 1e6:6.1f} µs a row {megabytes:5.0f} MB"
            click.echo(f"{label:22}{count:10,} rows {figures}")
    click.echo(f"A repeated row is {costs['distinct rows'] / costs['repeated rows']:.1f}x as fast.")
    growth = 10 * costs["repeated rows"] / costs["a tenth as many"]
    click.echo(f"Ten times the rows take {growth:.1f}x the time.")


if __name__ == "__main__":
    main()
