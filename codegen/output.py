"""Making every generated file in memory, and only then touching the checkout."""

import shutil
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from codegen.composition import Composer
from codegen.examples import read_examples
from codegen.market.modules import render_market
from codegen.market.reports import render_reports
from codegen.pages import render_pages
from codegen.render.codes import render_codes
from codegen.render.messages import render_messages
from codegen.render.products import render_products
from codegen.render.spellings import render_labels, render_spellings
from codegen.render.starters import render_starters
from codegen.tables import SpecError, read_table

GENERATED = ("upi_gen/codes", "upi_gen/products", "docs/products")
"""Folders that hold generated files and nothing else."""

_RUFF = ["--isolated", "--no-cache", "--quiet", "--line-length=100", "--target-version=py311"]
_TIDY = [
    "check",
    "--fix-only",
    "--select=F401,I",
    "--config=lint.isort.known-first-party=['upi_gen']",
]


def generate(root: Path) -> dict[str, str]:
    """The text of every generated file, by its path from `root`."""
    rendered = render(root)
    sources = read_table(root / "spec", "sources.csv", "source title")
    with TemporaryDirectory() as folder:
        draft = Path(folder)
        files = _formatted(draft, rendered)
        _copy_handwritten(root, draft)
        pages = render_pages(draft, {row["source"]: row["title"] for row in sources})
    return files | {f"docs/products/{name}": text for name, text in pages.items()}


def render(root: Path) -> dict[str, str]:
    """The files that come straight from the tables, before they are formatted."""
    composer = Composer(root)
    spec = composer.compose()
    files = {f"upi_gen/codes/{name}": text for name, text in render_codes(spec)}
    files["upi_gen/codes/spellings.py"] = render_spellings(root / "spec", spec)
    files["upi_gen/codes/labels.py"] = render_labels(root / "spec", spec)
    market = render_market(root / "spec", spec)
    files |= {f"upi_gen/codes/market/{name}": text for name, text in market}
    files["upi_gen/codes/auth030.py"] = render_reports(root / "spec", spec)
    products = dict(render_products(composer, spec))
    products |= render_starters(spec, read_examples(composer.folder, spec).values())
    files |= {f"upi_gen/products/{name}": text for name, text in products.items()}
    return files | {"docs/codes.md": render_messages(spec.vocabulary)}


def outdated(root: Path, files: dict[str, str]) -> list[str]:
    """The paths that are missing, different, or no longer generated."""
    present = {
        path.relative_to(root).as_posix(): path
        for folder in GENERATED
        for path in (root / folder).rglob("*")
        if path.is_file() and "__pycache__" not in path.parts
    }
    changed = [
        name
        for name, text in files.items()
        if not (root / name).is_file() or (root / name).read_bytes() != text.encode()
    ]
    return sorted({*changed, *(present.keys() - files.keys())})


def write(root: Path, files: dict[str, str], names: list[str]) -> None:
    """Bring these paths up to date."""
    for name in names:
        path = root / name
        if name in files:
            path.parent.mkdir(parents=True, exist_ok=True)
            draft = path.with_name(f"{path.name}.new")
            draft.write_bytes(files[name].encode())
            draft.replace(path)
            continue
        path.unlink()
        for compiled in path.parent.glob(f"__pycache__/{path.stem}.*"):
            compiled.unlink()
    for folder in GENERATED:
        for path in sorted((root / folder).rglob("*"), reverse=True):
            if path.is_dir() and not any(path.iterdir()):
                path.rmdir()


def _formatted(draft: Path, files: dict[str, str]) -> dict[str, str]:
    """Write the code into an empty folder, and have ruff tidy it there."""
    for name, text in files.items():
        (draft / name).parent.mkdir(parents=True, exist_ok=True)
        (draft / name).write_bytes(text.encode())
    for command in (
        _TIDY,
        ["format", "--config=format.skip-magic-trailing-comma=true", "--exclude=*.md"],
    ):
        ruff = [sys.executable, "-m", "ruff", *command, *_RUFF, "."]
        done = subprocess.run(ruff, cwd=draft, capture_output=True, text=True, check=False)
        if done.returncode:
            raise SpecError(f"ruff, from the dev extra, could not format the code:\n{done.stderr}")
    return {name: (draft / name).read_bytes().decode() for name in files}


def _copy_handwritten(root: Path, draft: Path) -> None:
    """Make the new code in `draft` a whole package."""
    generated = {root / folder for folder in GENERATED}

    def ignore(folder: str, names: list[str]) -> list[str]:
        return [name for name in names if Path(folder, name) in generated or name == "__pycache__"]

    shutil.copytree(root / "upi_gen", draft / "upi_gen", ignore=ignore, dirs_exist_ok=True)
