"""Reading a trial from a path, for callers in Python."""

import os
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from iopl.io.dictionaries import with_labels
from iopl.io.options import AmbiguousFile, ReadOptions
from iopl.io.reader import load_file, read_bytes


def read_table(
    path: str | os.PathLike[str],
    *,
    table: str | None = None,
    encoding: str | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    header_row: int | None = None,
    last_row: int | None = None,
    as_written: Sequence[str] = (),
    labels: str | os.PathLike[str] | None = None,
) -> pd.DataFrame:
    r"""Read a trial file as a table, with its labels.

    The format, encoding, separator, decimal mark and header are worked out from the content. Each option
    overrides one of those decisions. Dates become text such as "2024-01-31", and durations become numbers
    with their unit at the end of their label.

    Parameters
    ----------
    path
        A text, Excel, OpenDocument, SAS, Stata, SPSS, R or Parquet file, which may be compressed.
    table
        The sheet or table, in a file that has several. By default, the likeliest to hold the patients.
    encoding
        The text's encoding, such as "cp1250".
    separator
        "comma", "semicolon", "tab", "bar", "space", or one character.
    decimal
        "point" or "comma". Settles numbers such as 1,234, which have two readings.
    header_row
        The row of column names, counted from 1; 0 if there is none.
    last_row
        The row of the last patient. Nothing above it is taken for a note.
    as_written
        Columns to keep as text, in which only a blank is missing.
    labels
        A REDCap data dictionary or a SAS format catalogue, from which to take labels.

    Returns
    -------
    pandas.DataFrame
        Labelled variables hold their codes. The frame's `attrs` hold the `labels` and `value_labels`, the
        file's name (`source`) and `checksum`, `notes` on how it was read, and `warnings` of what to check.

    Raises
    ------
    InputError
        If the file cannot be read, or can be read in two ways. The message says which option settles it.

    Examples
    --------
    >>> from pathlib import Path
    >>> import iopl
    >>> text = "id;arm;weight;stay\n1;drug;71,5;36:15\n2;placebo;80,2;08:30\n"
    >>> _ = Path("trial.csv").write_text(text)
    >>> trial = iopl.read_table("trial.csv")
    >>> trial
       id      arm  weight   stay
    0   1     drug    71.5  36.25
    1   2  placebo    80.2   8.50
    >>> trial.attrs["labels"]
    {'stay': 'stay (hours)'}
    """
    kept = (as_written,) if isinstance(as_written, str) else tuple(as_written)
    options = ReadOptions(table, encoding, separator, decimal, header_row, last_row, kept)
    try:
        read = read_bytes(load_file(path), Path(path).name, options)
        if labels is None:
            return read
        return with_labels(read, load_file(labels), Path(labels).name, ReadOptions(encoding=encoding))
    except AmbiguousFile as doubt:
        raise doubt.spelled(lambda option, value: f"{option}={value!r}") from None
