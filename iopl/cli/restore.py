"""`iopl restore`: put a backup in place of the workspace."""

import sys
from pathlib import Path

import click

from iopl.errors import InputError
from iopl.places import home


@click.command("restore")
@click.argument("file", type=click.Path(path_type=Path))
@click.option("--yes", "-y", is_flag=True, help="Replace what the workspace holds without asking.")
def command(file: Path, yes: bool) -> None:
    """Replace all saved work with the backup in FILE.

    The dashboard may be running. Whatever was saved after the backup is lost, so back that up first.
    """
    from iopl.workspace.backup import restore

    def confirm() -> None:
        warning = f"This replaces the data sets, analyses and studies in “{home()}”."
        if not sys.stdin.isatty():
            raise InputError(f"{warning} To go ahead, add --yes.")
        click.confirm(f"{warning} Go ahead?", abort=True, err=True)

    restore(home(), file, (lambda: None) if yes else confirm)
    click.echo(f"Restored from {file}")
