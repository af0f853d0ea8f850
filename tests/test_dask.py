import re

from distributed import Client, LocalCluster

from tests.running import EXAMPLES, ROOT, run
from upi_gen.library import Library


def test_the_documented_recipe_gives_the_same_answers_as_one_process(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    run("import", "--library", "dsb.db", EXAMPLES / "dsb-download.records")
    lines = (EXAMPLES / "requests.jsonl").read_text(encoding="utf-8").splitlines()
    (tmp_path / "trades-1.jsonl").write_text("\n".join(lines * 40), encoding="utf-8")
    (tmp_path / "trades-2.jsonl").write_text("\n".join(["{oops", *lines]), encoding="utf-8")
    page = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
    (recipe,) = re.findall(r"```python\n(import dask.*?)```", page, flags=re.DOTALL)
    names = {}
    loopback = {"host": "127.0.0.1", "dashboard_address": None}
    with LocalCluster(n_workers=2, threads_per_worker=1, **loopback) as cluster, Client(cluster):
        exec(recipe, names)

    with Library.open("dsb.db") as library:
        resolver = names["Resolver"](library=library)
        alone = [resolver.answer_text(line) for line in [*lines * 40, "{oops", *lines]]
    assert names["answers"] == alone
    assert {answer.status for answer in alone} == {"found", "derived", "rejected"}
