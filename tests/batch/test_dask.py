import json
import re

from distributed import Client, LocalCluster

from tests.support.commands import EXAMPLES, ROOT, run
from upi_gen import resolve


def test_the_documented_recipe_gives_the_same_results_as_one_process(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    run("import", "--library", "dsb.db", EXAMPLES / "dsb-download.records")
    lines = (EXAMPLES / "requests.jsonl").read_text(encoding="utf-8").splitlines()
    files = {"trades-1.jsonl": lines * 40, "trades-2.jsonl": ["{}", *lines]}
    for name, own in files.items():
        (tmp_path / name).write_text("\n".join(own), encoding="utf-8")
    page = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
    (recipe,) = re.findall(r"```python\n(import json\n\nimport dask.*?)```", page, flags=re.DOTALL)
    names = {}
    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=2, threads_per_worker=1, **loopback) as cluster, Client(cluster):
        exec(recipe, names)

    with names["library"] as library:
        alone = [resolve(json.loads(line), library) for own in files.values() for line in own]
    assert names["results"] == alone
    statuses = {result.map(lambda each: each.status).value_or("rejected") for result in alone}
    assert statuses == {"found", "derived", "rejected"}
