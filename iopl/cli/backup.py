"""`iopl backup`: copy the workspace to one file."""

from datetime import datetime
from pathlib import Path

import click

from iopl.places import home


@click.command("backup")
@click.argument("file", type=click.Path(path_type=Path), default=".")
def command(file: Path) -> None:
    """Copy all saved work to FILE.

    The dashboard may be running. Given a folder, or nothing, the backup is named after the date and time.
    It holds the patient data, and is not encrypted.
    """
    from iopl.workspace.backup import back_up

    if file.is_dir():
        file /= f"iopl-{datetime.now():%Y-%m-%d-%H%M%S}.sqlite3"
    back_up(home(), file)
    click.echo(f"Backed up to {file}")
