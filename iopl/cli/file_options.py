"""The options that say how a file is read, for every command that takes one."""

import functools
import os
from collections.abc import Callable, Sequence
from dataclasses import fields
from pathlib import Path
from typing import Any

import click
import pandas as pd

from iopl.io import AmbiguousFile, ReadOptions, load_file, read_bytes

_OPTIONS = [
    click.option("--table", metavar="NAME", help="The sheet or table to read. By default, the likeliest."),
    click.option("--encoding", metavar="NAME", help="The file's text encoding, such as utf-8 or cp1250."),
    click.option("--separator", metavar="MARK", help="comma, semicolon, tab, space, bar, or one character."),
    click.option("--decimal", metavar="MARK", help="point or comma. Settles numbers such as 1,234."),
    click.option("--header-row", type=int, metavar="N", help="The row of column names; 0 if there is none."),
    click.option("--last-row", type=int, metavar="N", help="The row of the last patient."),
    click.option(
        "--as-written", multiple=True, metavar="COL", help="Keep a column as text. May be repeated."
    ),
]


def file_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Adds the options, and passes them to the command as one argument, `reading`."""

    @functools.wraps(command)
    def gathered(*arguments: Any, **options: Any) -> Any:
        reading = ReadOptions(**{f.name: options.pop(f.name) for f in fields(ReadOptions)})
        return command(*arguments, reading=reading, **options)

    return functools.reduce(lambda inner, option: option(inner), reversed(_OPTIONS), gathered)


def read_file(
    path: str | os.PathLike[str], reading: ReadOptions, expected: Sequence[str] = ()
) -> pd.DataFrame:
    """Of several tables, one with the `expected` columns is preferred."""
    try:
        return read_bytes(load_file(path), Path(path).name, reading, expected)
    except AmbiguousFile as doubt:
        raise doubt.spelled(lambda option, value: f"--{option.replace('_', '-')} {value}") from None
