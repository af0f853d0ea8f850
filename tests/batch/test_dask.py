import re
import subprocess
import sys

from tests.support.commands import EXAMPLES, ROOT, answers, environment, run


def test_the_documented_recipes_give_on_a_cluster_what_one_process_does(tmp_path):
    run("import", "--library", tmp_path / "dsb.db", EXAMPLES / "dsb-download.records")
    lines = (EXAMPLES / "requests.jsonl").read_text(encoding="utf-8").splitlines()
    files = {"trades-1.jsonl": lines * 40, "trades-2.jsonl": ["{}", "", *lines]}
    for name, own in files.items():
        (tmp_path / name).write_text("\n".join(own), encoding="utf-8")
    page = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
    (recipe,) = re.findall(r"```python\n(import json\n[^`]*import dask\.bag[^`]*)```", page)
    (of_frames,) = re.findall(r"```python\n(.*map_partitions.*)\n```", page)
    frames = ON_FRAMES.format(export=str(EXAMPLES / "export.csv"), recipe=of_frames)
    # One cluster of one worker serves both, since starting each is most of the time.
    recipe = recipe.replace("    for result in results:", frames + "    for result in results:")
    recipe = recipe.replace("Client(", "Client(n_workers=1, threads_per_worker=2, ")
    (tmp_path / "recipe.py").write_text(recipe + SAME_AS_ONE_PROCESS, encoding="utf-8")

    script = [sys.executable, "recipe.py"]
    done = subprocess.run(script, cwd=tmp_path, env=environment(), capture_output=True, text=True)

    assert done.returncode == 0, done.stderr
    alone = answers(run("resolve", *files, "--library", "dsb.db", cwd=tmp_path))
    assert done.stdout.split() == [answer["status"] for answer in alone]
    assert set(done.stdout.split()) == {"found", "derived", "rejected"}


ON_FRAMES = """
        import dask.dataframe, pandas
        from upi_gen import resolve_frame
        export = pandas.read_csv({export!r}, index_col="Trade ID")
        trades = dask.dataframe.from_pandas(export, npartitions=3)
        {recipe}
        upis = checked["UPI"].compute().to_dict()
        assert upis == resolve_frame(export, library, profile="market")["UPI"].to_dict()
        assert upis["T-101"] == "QZLD2DP407JN"
"""
SAME_AS_ONE_PROCESS = """
    with Library.open("dsb.db") as library:
        texts = lines.compute(scheduler="synchronous")
        assert results == [resolve(json.loads(text), library) for text in texts]
"""
