"""A workbook of trades in and a checked one out, beside merely copying it.

    python -m tests.benchmarks.workbooks

The floor reads the sheet with python-calamine and writes its filled cells with XlsxWriter. Both are
whole processes, in processor time, and take turns. It needs a POSIX system.
"""

import csv
import sys
from concurrent.futures import ProcessPoolExecutor
from datetime import date, timedelta
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import click

from tests.benchmarks.blotters import cost_of, measure, write_blotters

COPY = """
import sys
from python_calamine import CalamineWorkbook
from xlsxwriter import Workbook

source, target, mode = sys.argv[1:]
options = {"constant_memory": mode == "streamed", "default_date_format": "yyyy-mm-dd"}
sheet = CalamineWorkbook.from_path(source).get_sheet_by_index(0)
with Workbook(target, options) as book:
    page = book.add_worksheet()
    for row, cells in enumerate(sheet.iter_rows()):
        for column, cell in enumerate(cells):
            if cell != "":
                (page.write_string if type(cell) is str else page.write)(row, column, cell)
"""


def write_workbook(folder, rows, products):
    """As Excel saves one: with shared strings, and with numbers and dates in their formats."""
    from xlsxwriter import Workbook

    write_blotters(folder, rows, products, 0)
    with (folder / "repeated.csv").open(encoding="utf-8", newline="") as text:
        headings, *trades = csv.reader(text)
    with Workbook(folder / "in.xlsx") as book:
        page = book.add_worksheet("Trades")
        amount, day = (book.add_format({"num_format": built_in}) for built_in in (4, 14))
        page.write_row(0, 0, ["TradeDate", *headings])
        for row, (trade_id, notional, *cells) in enumerate(trades, 1):
            page.write(row, 0, date(2026, 1, 1) + timedelta(row % 365), day)
            page.write(row, 1, trade_id)
            page.write(row, 2, int(notional) / 100, amount)
            for column, cell in enumerate(cells, 3):
                if cell:
                    page.write_string(row, column, cell)
    return len(headings) + 1


@click.command(help=__doc__)
@click.option("--rows", default=60_000)
@click.option("--products", default=2_000, help="How many products the rows are of.")
@click.option("--rounds", default=3)
def main(rows, products, rounds):
    with TemporaryDirectory() as name:
        source, target = Path(name, "in.xlsx"), Path(name, "out.xlsx")
        with ProcessPoolExecutor(1) as pool:
            columns = pool.submit(write_workbook, Path(name), rows, products).result()
        click.echo(f"{rows:,} trades of {products:,} products, in {columns} columns")
        ratios = []
        for _ in range(rounds):
            costs = {"upi-gen": measure(source, target)}
            for mode in ("streamed", "held"):
                costs[f"copy, {mode}"] = cost_of([sys.executable, "-c", COPY, source, target, mode])
            ours, *copies = (seconds for seconds, _ in costs.values())
            ratios.append(ours / min(copies))
            click.echo("; ".join(f"{who} {s:.1f} s, {mb:.0f} MB" for who, (s, mb) in costs.items()))
    spread = f"{min(ratios):.2f} to {max(ratios):.2f}"
    click.echo(f"upi-gen takes {median(ratios):.2f}x ({spread}) the time of the faster copy.")


if __name__ == "__main__":
    main()
