"""The options that say how a file is read, for every command that takes one."""

import functools
import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Any

import click
import pandas as pd

from iopl.errors import InputError
from iopl.io import AmbiguousFile, ReadOptions, list_tables, load_file, read_bytes
from iopl.io.attachments import Attachment, attach
from iopl.io.join_keys import LEADING_ZEROS
from iopl.phrases import quoted
from iopl.policy.column import fold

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
_JOIN_OPTIONS = [
    click.option(
        "--join",
        type=Path,
        multiple=True,
        metavar="FILE",
        help="Add another file's columns, matched on the patient's identifier. May be repeated.",
    ),
    click.option("--join-table", multiple=True, metavar="NAME", help="Likewise, another sheet or table."),
    click.option("--join-id", metavar="COL", help="The identifier's name there, if it is not recognised."),
    click.option(
        "--leading-zeros",
        type=click.Choice(LEADING_ZEROS, case_sensitive=False),
        help="In a join, ignore them if 007 and 7 are one patient.",
    ),
    click.option(
        "--labels",
        type=Path,
        multiple=True,
        metavar="FILE",
        help="A REDCap data dictionary or a SAS format catalogue.",
    ),
]


@dataclass(frozen=True)
class JoinOptions:
    """The further files and sheets that a command was given."""

    join: tuple[Path, ...] = ()
    join_table: tuple[str, ...] = ()
    join_id: str | None = None
    leading_zeros: str | None = None
    labels: tuple[Path, ...] = ()

    @property
    def files(self) -> list[Path]:
        return [*self.join, *self.labels]


_ONE_FILE = JoinOptions()


def file_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Adds the options for reading a file, and passes them to the command as one argument, `reading`."""
    return _gathered(command, _OPTIONS, ReadOptions, "reading")


def join_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Adds the options for further files, and passes them to the command as one argument, `joining`."""
    return _gathered(command, _JOIN_OPTIONS, JoinOptions, "joining")


def _gathered(command: Callable[..., Any], flags: list[Any], kind: Any, argument: str) -> Callable[..., Any]:
    @functools.wraps(command)
    def gathered(*arguments: Any, **options: Any) -> Any:
        options[argument] = kind(**{f.name: options.pop(f.name) for f in fields(kind)})
        return command(*arguments, **options)

    return functools.reduce(lambda inner, flag: flag(inner), reversed(flags), gathered)


def read_file(
    path: str | os.PathLike[str],
    reading: ReadOptions,
    expected: Sequence[str] = (),
    joining: JoinOptions = _ONE_FILE,
    patient_id: str | None = None,
) -> pd.DataFrame:
    """The file's table, with any others joined. Of several, one with the `expected` columns is preferred."""
    content, name = load_file(path), Path(path).name
    try:
        attachments = _attachments(content, name, reading, joining, patient_id)
        if reading.table is None and (sheets := {a.options.table for a in attachments if not a.content}):
            rest = [sheet for sheet in list_tables(content, name, expected) if sheet not in sheets]
            reading = replace(reading, table=next(iter(rest), None))
        table = read_bytes(content, name, reading, expected)
        if any(not a.content and a.options.table == table.attrs["reading"].get("table") for a in attachments):
            raise InputError("A table cannot be joined with itself. Name another in --join-table.", "join")
        return attach(table, content, attachments, expected)
    except AmbiguousFile as doubt:
        raise doubt.spelled(lambda option, value: f"--{option.replace('_', '-')} {value}") from None


def _attachments(
    content: bytes, name: str, reading: ReadOptions, joining: JoinOptions, patient_id: str | None
) -> list[Attachment]:
    """A table is looked for in the first file, and then in the joined ones."""
    options = ReadOptions(encoding=reading.encoding, decimal=reading.decimal)
    first = Attachment(name, b"", options, False, patient_id, joining.join_id, joining.leading_zeros)
    files = [replace(first, name=path.name, content=_loaded(path)) for path in joining.join]
    tables = [
        (file, sheet)
        for file in ([first, *files] if joining.join_table else [])
        for sheet in list_tables(file.content or content, file.name)
    ]
    sheets = []
    for wanted in joining.join_table:
        if not (found := [(file, sheet) for file, sheet in tables if fold(sheet) == fold(wanted)]):
            has = (
                f"The tables are {quoted([s for _, s in tables], most=30)}" if tables else "The file has one"
            )
            raise InputError(f"There is no table “{wanted}” to join. {has}.", "join_table")
        file, sheet = found[0]
        sheets.append(replace(file, options=replace(options, table=sheet)))
        files = [each for each in files if each is not file]
    labels = [Attachment(path.name, _loaded(path), options, labels_only=True) for path in joining.labels]
    return [*sheets, *files, *labels]


def _loaded(path: Path) -> bytes:
    if not (content := load_file(path)):
        raise InputError(f"“{path}” is empty. Check that it was saved, and copied whole.")
    return content
