"""Reads a file's content as a table, whatever its format."""

import hashlib
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import pandas as pd

from iopl.errors import InputError
from iopl.io import limits
from iopl.io.formats import detection
from iopl.io.formats.delimited import open_text
from iopl.io.formats.detection import NAMED, TITLES, Format
from iopl.io.options import ReadOptions
from iopl.io.read_log import ReadLog, quote
from iopl.io.source import TableSource, choose, ranked, warn_of_rivals
from iopl.phrases import counted

AUTOMATIC = ReadOptions()


def load_file(path: str | os.PathLike[str]) -> bytes:
    try:
        limits.check_size(Path(path).stat().st_size)
        with Path(path).open("rb") as file:
            return file.read(limits.MAX_BYTES + 1)  # A pipe has no size to check beforehand.
    except OSError as error:
        raise InputError(
            f"Cannot open “{path}”: {(error.strerror or 'it is not a file').lower()}."
        ) from error


def read_bytes(
    content: bytes,
    name: str,
    options: ReadOptions = AUTOMATIC,
    expected: Sequence[str] = (),
    offers_tables: bool = False,
) -> pd.DataFrame:
    """The file's table. Of several, one with the `expected` columns is preferred.

    A caller that `offers_tables` to the user needs no warning that another might be the right one.
    """
    log = ReadLog(expected)
    with _plain_errors(name):
        kind, inner_name, sources = _open(content, name, options)
        named = NAMED.get(detection.extension(inner_name), kind)
        source = choose(sources, options.table, log)
        if options.table is None and not offers_tables:
            warn_of_rivals(source, sources, log)
        table = source.read(log)
    if named != kind:
        if kind == "text" and table.shape[1] == 1:
            raise _unreadable(inner_name)
        log.warnings.append(f"{quote(inner_name)} is named as {TITLES[named]}, but is {TITLES[kind]}.")
    size = f"{counted(len(table), 'row')} and {counted(table.shape[1], 'column')}"
    table.attrs = {
        "labels": log.labels,
        "value_labels": log.value_labels,
        **({"formats": log.formats} if log.formats else {}),
        "source": name,
        "checksum": hashlib.sha256(content).hexdigest(),
        "notes": [f"Read as {TITLES[kind]}: {size}.", *log.notes],
        "warnings": log.warnings,
        "reading": {"format": kind, **log.found},
    }
    return table


def list_tables(content: bytes, name: str, expected: Sequence[str] = ()) -> list[str]:
    """The names of a file's sheets or tables, likeliest first. Empty for a format that has no such names."""
    with _plain_errors(name):
        return [source.name for source in ranked(_open(content, name, AUTOMATIC)[2], expected) if source.name]


def _open(content: bytes, name: str, options: ReadOptions) -> tuple[Format, str, list[TableSource]]:
    limits.check_size(len(content))
    content, name = detection.unpack(content, name)
    if not content or content.isspace():
        raise InputError(f"{quote(name)} is empty. Check that it was saved, and copied whole.")
    kind = detection.identify(content)
    # Each library is loaded only for its own format: rdata alone takes most of a second.
    match kind:
        case "text":
            sources = open_text(content, options)
        case "workbook":
            from iopl.io.formats.workbooks import open_workbook

            sources = open_workbook(content, options)
        case "r":
            from iopl.io.formats.r_data import open_r

            sources = open_r(content, options)
        case "parquet":
            from iopl.io.formats.parquet import open_parquet

            sources = open_parquet(content, options)
        case _:
            from iopl.io.formats.statistical import open_statistical

            sources = open_statistical(kind, content, options)
    return kind, name, sources


@contextmanager
def _plain_errors(name: str) -> Iterator[None]:
    """Turns whatever a library raises on a damaged file, even a Rust panic, into an InputError."""
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:
        raise _unreadable(name) from error


def _unreadable(name: str) -> InputError:
    named = NAMED.get(detection.extension(name))
    return InputError(
        f"{quote(name)} cannot be read{f' as {TITLES[named]}' if named else ''}. It seems to be damaged, "
        "cut short or wrongly named. Copy or export it again, or save it as CSV."
    )
