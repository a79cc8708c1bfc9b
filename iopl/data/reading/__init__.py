"""From the bytes of a file to a table, with an account of how it was read."""

from iopl.data.reading.decoding import ENCODINGS
from iopl.data.reading.limits import MAX_BYTES
from iopl.data.reading.options import DECIMALS, SEPARATORS, AmbiguousFile, ReadOptions
from iopl.data.reading.reader import list_tables, load_file, read_bytes, read_table

__all__ = [
    "DECIMALS",
    "ENCODINGS",
    "MAX_BYTES",
    "SEPARATORS",
    "AmbiguousFile",
    "ReadOptions",
    "list_tables",
    "load_file",
    "read_bytes",
    "read_table",
]
