"""Past a limit, the refusal is quick and clear. Each run is capped in memory and processor time."""

import subprocess
import sys
from zipfile import ZIP_DEFLATED, ZipFile

import pytest

from tests.support.blotters import SWAP, as_csv, refusal, save, table
from tests.support.commands import environment, limited

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's resource limits")

SHEET = "xl/worksheets/sheet1.xml"
HEADINGS, LINE = (as_csv([row]) for row in table([SWAP]))


def capped(*arguments, megabytes=250):
    command = [*limited(DATA=megabytes << 20, CPU=20), "resolve", *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, env=environment(), text=True)
    assert "Traceback" not in done.stderr, done.stderr
    return done


def workbook_with(folder, rows, before=b""):
    """A workbook of one trade, with more of its sheet's XML after that."""
    path = folder / "in.xlsx"
    with (
        ZipFile(save(folder / "plain.xlsx", SWAP)) as plain,
        ZipFile(path, "w", ZIP_DEFLATED, compresslevel=1) as changed,
    ):
        for part in set(plain.namelist()) - {SHEET}:
            changed.writestr(part, plain.read(part))
        start, mark, end = plain.read(SHEET).partition(b"</sheetData>")
        with changed.open(SHEET, "w") as sheet:
            sheet.writelines([before, start, *rows, mark, end])
    return path


def test_a_workbook_that_unpacks_too_large_is_refused_unread(tmp_path):
    done = capped(workbook_with(tmp_path, [b" " * 1_000_000] * 251))
    assert done.returncode == 2
    assert "unpacks to 251 MB, and the limit is 250 MB" in done.stderr


@pytest.mark.parametrize(
    ("row", "reason"),
    [
        (b'<row r="1048576"><c r="XFD1048576"><v>1</v></c></row>', "16,384 columns"),
        (b'<row r="99999999999"><c><v>1</v></c></row>', "1,048,576 rows"),
        (b'<row r="3"><c r="A3"><v>1</v></row>', "not a readable XLSX"),
    ],
)
def test_a_stray_cell_far_away_or_broken_xml_is_refused(row, reason, tmp_path):
    done = capped(workbook_with(tmp_path, [row]))
    assert done.returncode == 2
    assert reason in done.stderr


def test_a_row_of_millions_of_cells_is_refused_unparsed(tmp_path):
    done = capped(workbook_with(tmp_path, [b"<row>", b"<c><v>1</v></c>" * 2_000_000, b"</row>"]))
    assert done.returncode == 2
    assert "10 MB for each" in done.stderr


def test_a_workbook_that_declares_entities_is_refused(tmp_path):
    assert "DOCTYPE" in refusal(workbook_with(tmp_path, [], b'<!DOCTYPE a [<!ENTITY b "c">]>'))


def test_too_many_columns_are_refused(tmp_path):
    (path := tmp_path / "in.csv").write_text("x," * 100_000 + HEADINGS + LINE)
    done = capped(path)
    assert done.returncode == 2
    assert "100,007 columns, and the limit is 1,000" in done.stderr


def test_a_line_longer_than_memory_is_skipped(tmp_path):
    with (path := tmp_path / "in.csv").open("w") as text:
        text.writelines([HEADINGS, *["x" * 1_000_000] * 120, "\n", LINE])
    assert capped(path, megabytes=100).stderr == "2 requests: 1 derived, 1 rejected\n"
    path.unlink()


def test_more_trades_than_excel_has_rows_are_refused_before_any_is_written(tmp_path):
    (path := tmp_path / "in.csv").write_text("Product\n" + "x\n" * 1_048_576)
    done = capped(path, "-o", tmp_path / "out.xlsx")
    assert done.returncode == 2
    assert "at most 1,048,575 trades; write CSV" in done.stderr
    assert list(tmp_path.iterdir()) == [path]


def test_a_cell_too_long_for_excel_is_refused_and_not_cut(tmp_path):
    path = save(tmp_path / "in.csv", {"Note": "x" * 32_768, **SWAP})
    assert "cell A2 is past Excel's limits" in refusal(path, "-o", tmp_path / "out.xlsx")


def test_a_full_disk_is_one_clear_error(tmp_path):
    done = capped(save(tmp_path / "in.csv", SWAP), "--format", "xlsx", "-o", "/dev/full")
    assert (done.returncode, done.stderr) == (2, "Error: No space left on device\n")


def test_csv_larger_than_memory_streams_through(tmp_path):
    with (path := tmp_path / "in.csv").open("w") as text:
        text.write(f"Note,{HEADINGS}")
        text.writelines(f"{number:04000},{LINE}" for number in range(30_000))
    done = capped(path, "--format", "csv", "-o", "/dev/null", megabytes=100)
    assert done.stderr == "30,000 requests: 30,000 derived\n"
    path.unlink()
