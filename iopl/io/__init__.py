"""From the bytes of a file to a table, with an account of how it was read.

`reader` picks one of the `formats`, finds the table's `layout` and reads its `values`. `attachments` then
adds further files, through `join` and `dictionaries`. `paths.read_table` is the way in from Python.
"""

from iopl.io.formats.decoding import ENCODINGS
from iopl.io.limits import MAX_BYTES
from iopl.io.options import DECIMALS, SEPARATORS, AmbiguousFile, ReadOptions
from iopl.io.paths import read_table
from iopl.io.reader import list_tables, load_file, read_bytes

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
