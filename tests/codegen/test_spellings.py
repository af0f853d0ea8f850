"""The generator's checks on the tables of spellings."""

import shutil

import pytest

from codegen.render.spellings import render_spellings
from codegen.tables import SpecError
from tests.support.commands import ROOT
from tests.support.worked_examples import spec


@pytest.mark.parametrize(
    ("table", "row", "reason"),
    [
        ("spellings.csv", "OptionTyp,CALL,Right to buy", r"1 \(of\).*did you mean 'OptionType'"),
        ("spellings.csv", "OptionType,PUT,Right to sell", r"2 \(value\).*did you mean 'PUTO'"),
        ("spellings.csv", "OptionType,CALL,Right to buy", "has a row for 'CALL' already"),
        ("spellings.csv", "NotionalSchedule,Custom,", r"3 \(spellings\).*cannot be empty"),
        ("id-sources.csv", "RIC,[A-Z,", r"2 \(pattern\)"),
        ("id-sources.csv", "RIC,[A-Z]+,reuters.ric", "has no module 'reuters.ric'"),
    ],
)
def test_a_bad_row_is_refused_at_its_place(table, row, reason, tmp_path):
    for name in ("spellings.csv", "id-sources.csv"):
        shutil.copy(ROOT / "spec" / name, tmp_path)
    lines = [*(tmp_path / table).read_text("utf-8").splitlines(), row]
    (tmp_path / table).write_text("\n".join(lines), "utf-8")
    with pytest.raises(SpecError, match=f"{table}, line {len(lines)}, column .*{reason}"):
        render_spellings(tmp_path, spec())
