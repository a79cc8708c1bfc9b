"""From the bytes of a file to a table, with an account of how it was read."""

from iopl.data.reading.formats import EXTENSIONS
from iopl.data.reading.options import AmbiguousFile, ReadOptions
from iopl.data.reading.reader import list_tables, load_file, read_bytes, read_table

__all__ = [
    "EXTENSIONS",
    "AmbiguousFile",
    "ReadOptions",
    "list_tables",
    "load_file",
    "read_bytes",
    "read_table",
]
