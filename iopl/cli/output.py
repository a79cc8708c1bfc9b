"""What commands write: progress to standard error, and files."""

import os
from collections.abc import Sequence
from pathlib import Path

import click

from iopl.errors import InputError
from iopl.progress import Monitor, Update


def stages_to_stderr() -> Monitor:
    """Names each stage once."""
    seen = set()

    def report(update: Update) -> None:
        if update.stage not in seen:
            seen.add(update.stage)
            click.echo(f"{update.stage}…", err=True)

    return Monitor(report)


def check_writable(*paths: Path | None, inputs: Sequence[Path] = ()) -> None:
    """Refuse before the work is done, and never write over an input or another output."""
    taken = list(inputs)
    for path in filter(None, paths):
        if any(_same(path, other) for other in taken):
            raise InputError(f"“{path}” is already in use by this command. Write to another file.")
        if path.is_dir():
            raise InputError(f"“{path}” is a folder. Give the name of a file.")
        if not path.parent.is_dir():
            raise InputError(f"Cannot write “{path}”: its folder does not exist. Create it first.")
        if not os.access(path if path.exists() else path.parent, os.W_OK):
            raise InputError(f"Cannot write “{path}”: permission denied. Choose another place.")
        taken.append(path)


def _same(one: Path, other: Path) -> bool:
    return one.samefile(other) if one.exists() and other.exists() else one.resolve() == other.resolve()


def write_file(path: Path, content: bytes) -> None:
    try:
        path.write_bytes(content)
    except OSError as error:
        raise InputError(f"Cannot write “{path}”: {error.strerror}. Choose another place.") from error
