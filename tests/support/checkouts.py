"""A copy of the checkout, whose tables a test may edit and generate from."""

import csv
import shutil
import subprocess
import sys
from itertools import accumulate

from tests.support.commands import ROOT, environment

_HALF_WRITTEN_BYTECODE = shutil.ignore_patterns("*.pyc.*")
_OF_EACH_LAYOUT = {
    "Rates.Swap.Basis.InstRefDataReporting",
    "Rates.Swap.Non_Standard.InstRefDataReporting",
    "Other.Forward.Non_Standard.InstRefDataReporting",
    "Other.Option.Non_Standard.InstRefDataReporting",
    "Other.Option.Non_Standard.InstRefDataReporting.Flat",
}


class Checkout:
    def __init__(self, root):
        self.root = root
        self._tables = {}
        for folder in ("spec", "codegen", "upi_gen", "docs"):
            shutil.copytree(ROOT / folder, root / folder, ignore=_HALF_WRITTEN_BYTECODE)

    def lightened(self):
        """Without most OTC ISIN products, and with no example but the starters: twice as quick."""
        rows = self.rows("products.csv")
        kept = {row["product"] for row in rows if row["level"] == "UPI"} | _OF_EACH_LAYOUT
        gone = {row["product"] for row in rows} - kept
        for path in (self.root / "spec").rglob("*.csv"):
            with path.open(encoding="utf-8", newline="") as file:
                heading, *rows = csv.reader(file)
            if path.parent.name == "examples":
                names = accumulate((row[0] for row in rows), lambda above, own: own or above)
                rows = [row for name, row in zip(names, rows, strict=True) if name in kept]
            with path.open("w", encoding="utf-8", newline="") as file:
                writer = csv.writer(file, lineterminator="\n")
                writer.writerows([heading, *(row for row in rows if row[0] not in gone)])
            self._tables[path] = path.read_bytes()
        return self

    def python(self, *arguments, stdin="", **variables):
        # Bytecode is dated to the second, and a test may generate a module twice within one.
        done = subprocess.run(
            [sys.executable, "-B", *arguments],
            input=stdin,
            cwd=self.root,
            env=environment(PYTHONPATH=str(self.root), **variables),
            capture_output=True,
            encoding="utf-8",
        )
        assert "Traceback" not in done.stderr, done.stderr
        return done

    def codegen(self, *arguments, **variables):
        return self.python("-m", "codegen", *arguments, **variables)

    def files(self):
        """Everything but the tables and Python's caches, by path."""
        return {
            path.relative_to(self.root).as_posix(): path.read_bytes()
            for path in self.root.rglob("*")
            if path.is_file()
            and not {"__pycache__", "spec"} & set(path.relative_to(self.root).parts)
        }

    def rows(self, table):
        with (self.root / "spec" / table).open(encoding="utf-8", newline="") as file:
            return list(csv.DictReader(file))

    def save(self, table, rows):
        with (self.root / "spec" / table).open("w", encoding="utf-8", newline="") as file:
            writer = csv.DictWriter(file, rows[0], lineterminator="\n")
            writer.writeheader()
            writer.writerows(rows)

    def add(self, table, **cells):
        """Append a row, and return its line."""
        rows = [*self.rows(table), cells]
        self.save(table, rows)
        return len(rows) + 1

    def change(self, table, where, **cells):
        """Change the first row that has the cells `where`, and return its line."""
        rows = self.rows(table)
        index = next(index for index, row in enumerate(rows) if where.items() <= row.items())
        rows[index] |= cells
        self.save(table, rows)
        return index + 2

    def restore(self, table):
        path = self.root / "spec" / table
        path.write_bytes(self._tables.get(path) or (ROOT / "spec" / table).read_bytes())
