from tests.support.commands import ROOT


def test_each_snapshot_file_is_named_for_exactly_one_test_file():
    """syrupy goes by the name alone, so an update from a namesake would empty the file."""
    owners = {
        path.name: len(list((ROOT / "tests").rglob(f"{path.stem}.py")))
        for path in (ROOT / "snapshots").iterdir()
    }
    assert set(owners.values()) == {1}, owners
