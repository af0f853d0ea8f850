"""One auth.030 file of many trades, reconciled, beside merely parsing it.

    python -m tests.benchmarks.reports

The floor runs lxml's iterparse over the same file, and frees each trade. Both are whole processes,
in processor time. It needs a POSIX system.
"""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import click

from tests.benchmarks.blotters import cost_of
from tests.support.commands import COMMAND, EXAMPLES
from tests.support.reports import EURIBOR_6M, document, floating, report

PARSE = """
import sys
from lxml import etree

for _, trade in etree.iterparse(sys.argv[1], tag="{*}Rpt"):
    trade.clear()
    while trade.getprevious() is not None:
        del trade.getparent()[0]
"""
TRADES_A_PRODUCT = 100
UNREAD = {f"TxData/Part{a}/Detail{b}/Cd": "2026-01-01" for a in range(15) for b in range(4)}
"""A real report has about 200 tags, most of which do not bear on the product."""


def write_report(path, count):
    start, _, end = document("\0", count=count).partition("\0")
    trades = [
        report(EURIBOR_6M, UNREAD, floating(2, "EURI", term, "DAIL"), uti="\0")
        for term in range(1, min(count // TRADES_A_PRODUCT, 999) + 1)
    ]
    with path.open("w", encoding="utf-8") as file:
        file.write(start)
        file.writelines(
            f"{trades[at % len(trades)]}\n".replace("\0", f"U{at}") for at in range(count)
        )
        file.write(end)


@click.command(help=__doc__)
@click.option("--trades", default=100_000)
def main(trades):
    with TemporaryDirectory() as name:
        source, target, library = (Path(name, each) for each in ("in.xml", "out.csv", "dsb.db"))
        cost_of([*COMMAND, "import", EXAMPLES / "dsb-download.records", "--library", library])
        # Nearly every trade differs from its UPI, for which the command exits with 1.
        reconcile = [*COMMAND, "reconcile", source, "--library", library, "-o", target]
        costs = []
        for count in (trades // 10, trades):
            write_report(source, count)
            seconds, megabytes = cost_of(reconcile, exits=1)
            floor, _ = cost_of([sys.executable, "-c", PARSE, source])
            costs.append(seconds)
            click.echo(
                f"{count:9,} trades, {source.stat().st_size / 1e6:4.0f} MB: {seconds:5.1f} s,"
                f" {megabytes:3.0f} MB at peak, {seconds / floor:.1f}x as long as parsing"
            )
    click.echo(f"Ten times the trades take {costs[1] / costs[0]:.1f}x the time.")


if __name__ == "__main__":
    main()
