"""SAS, Stata and SPSS files."""

import io
import re
from collections.abc import Callable
from functools import partial
from typing import Any

import pandas as pd
import pyarrow as pa
import pyreadstat

from iopl.errors import InputError
from iopl.io import limits
from iopl.io.formats.decoding import guess_code_page, is_utf8, known, title
from iopl.io.formats.detection import Format
from iopl.io.formats.stored_times import scale_of
from iopl.io.formats.typed import TableBuilder
from iopl.io.options import ReadOptions
from iopl.io.read_log import ReadLog
from iopl.io.source import TableSource

_READERS: dict[Format, Callable[..., Any]] = {
    "sas": pyreadstat.read_sas7bdat,
    "xport": pyreadstat.read_xport,
    "stata": pyreadstat.read_dta,
    # SPSS's missing codes are asked for, so that their labels can go with them.
    "spss": partial(pyreadstat.read_sav, user_missing=True),
    "portable": pyreadstat.read_por,
}
_RECORD = 80


def open_statistical(kind: Format, content: bytes, options: ReadOptions) -> list[TableSource]:
    parts = _members(content) if kind == "xport" else [content]
    if len(parts) == 1:
        return [TableSource("", partial(_read, kind, content, options))]
    sources = []
    for part in parts:
        _, about = _load(kind, part, "iso8859-1", metadataonly=True)
        rows = len(part) // sum(about.variable_storage_width.values())
        headings = tuple(about.column_names)
        read = partial(_read, kind, part, options)
        sources.append(TableSource(about.table_name, read, rows, len(headings), headings))
    return sources


def _members(content: bytes) -> list[bytes]:
    """A transport file's data sets, each as a file of its own: pyreadstat would run them together."""
    if len(content) % _RECORD:
        raise EOFError
    starts = [m.start() for m in re.finditer(rb"HEADER RECORD\*{7}MEMB", content) if m.start() % _RECORD == 0]
    return [content[: starts[0]] + content[a:b] for a, b in zip(starts, [*starts[1:], None], strict=True)]


def _load(kind: Format, content: bytes, encoding: str | None, **how: Any) -> tuple[dict[str, Any], Any]:
    if encoding and kind != "portable":
        how["encoding"] = {"mac-roman": "macintosh"}.get(encoding, encoding.replace("iso8859", "iso-8859"))
    # pyreadstat's own conversion wraps durations at 24 hours, and gives up on a file for one bad date.
    return _READERS[kind](io.BytesIO(content), output_format="dict", disable_datetime_conversion=True, **how)


def _read(kind: Format, content: bytes, options: ReadOptions, log: ReadLog) -> pd.DataFrame:
    _, about = _load(kind, content, "iso8859-1", metadataonly=True)
    limits.check_shape(about.number_rows or 0, about.number_columns)
    most = min(limits.MAX_ROWS, limits.MAX_CELLS // max(1, about.number_columns)) + 1
    data, about = _decoded(partial(_load, kind, content, row_limit=most), options.encoding, log)
    if kind == "xport":
        _check_whole(content, about)
    columns = TableBuilder(log)
    for name in about.column_names:
        values = pa.array(data.pop(name), from_pandas=True)
        if about.readstat_variable_types[name] == "float" and pa.types.is_floating(values.type):
            values = values.cast(pa.float32())
        format = about.original_variable_types.get(name)
        if format and kind in ("sas", "xport"):
            log.formats[name] = format
        columns.add(
            name,
            values,
            about.column_names_to_labels.get(name),
            about.variable_value_labels.get(name),
            [(span["lo"], span["hi"]) for span in about.missing_ranges.get(name, ())],
            scale=scale_of(kind, format),
        )
    return columns.table(options)


def _decoded(load: Callable[..., Any], encoding: str | None, log: ReadLog) -> tuple[dict[str, Any], Any]:
    """Transport files and older Stata files do not say their encoding, and others can say it wrongly."""
    log.found["encoding"] = None
    if encoding is None:
        try:
            return load(None)
        except (UnicodeDecodeError, pyreadstat.ReadstatError):
            data, about = load("iso8859-1")
        texts = {value for values in data.values() for value in values if isinstance(value, str)}
        texts.update(filter(None, about.column_labels), *(v.values() for v in about.value_labels.values()))
        raw = "\n".join(sorted(texts)).encode("latin-1")
        encoding = "utf-8" if is_utf8(raw) else guess_code_page(raw, log)
    encoding = log.found["encoding"] = known(encoding)
    log.notes.append(f"The text is encoded as {title(encoding)}.")
    try:
        return load(encoding)
    except (UnicodeDecodeError, pyreadstat.ReadstatError) as error:
        raise InputError(
            f"The file's text is not {title(encoding)}. Choose another encoding.", "encoding"
        ) from error


def _check_whole(content: bytes, about: Any) -> None:
    """A transport file does not count its rows, but a whole one ends in a whole row and spaces."""
    start = content.index(b"HEADER RECORD*******OBS") + _RECORD
    left_over = (len(content) - start) % sum(about.variable_storage_width.values())
    if left_over and content[-left_over:].strip(b" \x00"):
        raise EOFError
