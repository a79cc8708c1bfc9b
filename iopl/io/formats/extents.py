"""How far a workbook's sheets reach.

Calamine reserves a sheet's whole rectangle, and ends the process if it cannot. One stray value in a far
corner of a small file is enough, so the reach is measured first.
"""

import io
import re
import zipfile
from collections.abc import Iterator

from iopl.errors import InputError
from iopl.io import limits

_ODS_TAG = re.compile(rb"<table:(?:covered-)?table(-row|-cell|)(?=[\s/>])([^>]*)")
_REPEATED = re.compile(rb'-repeated="(\d+)"')


def check_extents(content: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        for name in archive.namelist():
            if re.fullmatch(r"xl/worksheets/[^/]+\.xml|content\.xml", name, re.IGNORECASE):
                for rows, columns in (_ods if name == "content.xml" else _xlsx)(archive.read(name)):
                    if rows * columns > limits.MAX_SHEET_CELLS:
                        raise InputError(
                            f"A sheet has values as far as row {rows:,} and column {columns:,}, past the "
                            f"limit of {limits.MAX_SHEET_CELLS:,} cells. Copy the patients to a new workbook."
                        )


def _xlsx(xml: bytes) -> Iterator[tuple[int, int]]:
    """How far the cells that hold values reach. Columns A to Z are never too many, and are not counted."""
    if columns := set(re.findall(rb' r="([A-Z]{2,})\d+"[^>/]*>', xml)):
        last = max(columns, key=lambda letters: (len(letters), letters))
        rows = max(map(int, set(re.findall(rb' r="[A-Z]+(\d+)"[^>/]*>', xml))))
        yield rows, sum((letter - 64) * 26**i for i, letter in enumerate(reversed(last)))


def _ods(xml: bytes) -> Iterator[tuple[int, int]]:
    """How far the sheet reaches at each value. Runs of empty rows and cells are stored with a count."""
    row = column = widest = 0
    for tag in _ODS_TAG.finditer(xml):
        kind, attributes = tag.groups()
        times = int(repeated[1]) if (repeated := _REPEATED.search(attributes)) else 1
        if kind == b"-cell":
            column += times
            if b"value" in attributes:
                widest = max(widest, column)
                yield row, widest
        elif kind == b"-row":
            row, column = row + times, 0
        else:
            row = widest = 0
