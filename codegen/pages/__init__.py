"""`docs/products/`: the product reference, from the descriptions that `upi-gen describe` shows.

A description needs the generated code, and the checkout's may be stale or missing. So the pages are
made in a process of their own, which imports a copy of `upi_gen` that has the new code.
"""

import json
import os
import subprocess
import sys
from pathlib import Path

from codegen.tables import SpecError

_CHECKOUT = Path(__file__).resolve().parents[2]


def render_pages(draft: Path, sources: dict[str, str]) -> dict[str, str]:
    """The text of each page, by its name. `draft` holds that copy; `sources` are their titles."""
    path = [str(draft), str(_CHECKOUT), *filter(None, [os.environ.get("PYTHONPATH")])]
    done = subprocess.run(
        [sys.executable, "-B", "-m", f"{__name__}.markdown"],
        input=json.dumps(sources),
        env=os.environ | {"PYTHONPATH": os.pathsep.join(path)},
        cwd=draft,
        capture_output=True,
        text=True,
        check=False,
    )
    if done.returncode:
        raise SpecError(f"the new code could not describe its products:\n{done.stderr}")
    pages: dict[str, str] = json.loads(done.stdout)
    return pages
