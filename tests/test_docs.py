"""The README and the docs show only what really happens."""

import doctest
import re
import shlex
import shutil
import subprocess
import sys

import pytest

from tests.support.commands import EXAMPLES, ROOT, environment, transcript

PAGES = [ROOT / "README.md", *sorted([*ROOT.glob("docs/**/*.md"), *ROOT.glob("spec/**/*.md")])]
BLOCK = re.compile(r"^```(console|pycon)\n(.*?)^```", re.MULTILINE | re.DOTALL)
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def name(page):
    return page.relative_to(ROOT).as_posix()


def text(page):
    return page.read_text(encoding="utf-8")


def first_command():
    """The README's first command and its output, less the installing that CI does for real."""
    pattern = r"```sh\n.*?&& (\.venv/bin/upi-gen .*?)\n```\n\n```text\n(.*?)```"
    command, output = re.search(pattern, text(ROOT / "README.md"), re.DOTALL).groups()
    return f"$ {command.replace('.venv/bin/', '')}\n{output}"


def output_of(command):
    """A command that needs nothing of the shell runs in this process."""
    line = command.replace("\\\n", " ")
    if line.startswith("upi-gen ") and not re.search(r"[|&;<>$`*?#~{]|--jobs", line):
        return transcript(*shlex.split(line)[1:])
    return subprocess.run(
        ["bash", "-c", f'upi-gen() {{ "{sys.executable}" -m upi_gen "$@"; }}\n{command}'],
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        env=environment(PYTHONUNBUFFERED="1"),
    ).stdout


def run_console(block):
    for step in re.split(r"^\$ ", block, flags=re.MULTILINE)[1:]:
        command, expected = re.match(r"((?:.*\\\n)*.*)\n((?s:.*))", step).groups()
        shown = output_of(command)
        assert doctest.OutputChecker().check_output(expected, shown, FLAGS), f"$ {command}\n{shown}"


@pytest.mark.skipif(not shutil.which("bash"), reason="the examples are written for bash")
@pytest.mark.parametrize("page", [page for page in PAGES if BLOCK.search(text(page))], ids=name)
def test_every_example_gives_the_output_shown(page, tmp_path, monkeypatch):
    shutil.copytree(EXAMPLES, tmp_path, dirs_exist_ok=True)
    shutil.copytree(EXAMPLES, tmp_path / "docs" / "examples")
    monkeypatch.chdir(tmp_path)
    names = {}
    if page.name == "README.md" and page.parent == ROOT:
        run_console(first_command())
    for language, block in BLOCK.findall(text(page)):
        if language == "console":
            run_console(block)
            continue
        test = doctest.DocTestParser().get_doctest(block, names, name(page), None, 0)
        result = doctest.DocTestRunner(optionflags=FLAGS).run(test, clear_globs=False)
        assert result.attempted
        assert not result.failed
        names = test.globs


@pytest.mark.parametrize("page", PAGES, ids=name)
def test_every_link_within_the_project_leads_somewhere(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", text(page))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_readmes_commands_fit_a_screen():
    blocks = re.findall(r"^```sh\n(.*?)^```", text(ROOT / "README.md"), re.MULTILINE | re.DOTALL)
    assert max(len(line) for block in blocks for line in block.splitlines()) <= 120
