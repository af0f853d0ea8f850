"""`python -m codegen`: regenerate, or check that nothing needs it."""

import atexit
import gc
import sys
from pathlib import Path

import click

from codegen.diff.command import diff
from codegen.output import generate, outdated, write
from codegen.tables import SpecError

ROOT = Path(__file__).resolve().parent.parent


@click.group(invoke_without_command=True, context_settings={"help_option_names": ["-h", "--help"]})
@click.option("--check", is_flag=True, help="Write nothing. Exit 1 if any file is out of date.")
@click.pass_context
def main(context: click.Context, check: bool) -> None:
    """Write the generated code from the tables in spec/. Exit 2 if a table is at fault."""
    if context.invoked_subcommand:
        if check:
            raise click.UsageError(f"--check does not go with {context.invoked_subcommand}.")
        context.obj = ROOT
        return
    try:
        files = generate(ROOT)
    except SpecError as error:
        click.echo(error, err=True)
        sys.exit(2)
    names = outdated(ROOT, files)
    if not check:
        write(ROOT, files, names)
    for name in names:
        verb = "out of date:" if check else "wrote" if name in files else "removed"
        click.echo(f"{verb} {name}")
    if check and names:
        click.echo("Run `python -m codegen`.", err=True)
        sys.exit(1)


main.add_command(diff)

if __name__ == "__main__":
    gc.disable()  # All that is made lasts to the end.
    atexit.register(gc.freeze)
    main(prog_name="python -m codegen")
