"""R's rda and rds files.

rdata parses them. Data frames are converted here and not by rdata, which converts every object of a file,
drops haven's labels and missing codes, and takes a Python call for each cell.
"""

import re
import struct
from collections.abc import Iterator
from functools import cache, partial
from itertools import islice
from operator import itemgetter
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from rdata.parser import DEFAULT_ALTREP_MAP, CharFlags, RData, RObject, RObjectType, parse_data
from rdata.parser._parser import parse_r_object_info
from rdata.parser._xdr import ParserXDR

from iopl.errors import InputError
from iopl.io import limits
from iopl.io.formats.decoding import guess_code_page, is_utf8, known
from iopl.io.formats.stored_times import DAY, TimeScale
from iopl.io.formats.typed import TableBuilder
from iopl.io.options import ReadOptions
from iopl.io.read_log import ReadLog
from iopl.io.source import TableSource

# Flags that end in the type of a string, its length, and its bytes, none of which R lets be zero.
_STRING = re.compile(rb"\x00..\x09....[^\x00]*", re.DOTALL)
_SCALES = {"Date": TimeScale(DAY), "POSIXct": TimeScale(1)}
_UNITS = {
    **dict.fromkeys(("secs", "Duration", "Period"), "seconds"),
    "mins": "minutes",
    "hours": "hours",
    "days": "days",
    "weeks": "weeks",
}
_PERIOD = {"year": 365.25 * DAY, "month": 365.25 * DAY / 12, "day": DAY, "hour": 3600, "minute": 60}
_info = cache(parse_r_object_info)


class _Parser(ParserXDR):
    """A faster parser of string vectors, which makes one object for each distinct string."""

    def _parse_vector_value(self, reference_list: Any, bytecode_rep_list: Any = None) -> list[RObject]:
        length = self.parse_int()
        data, start = self.file.getbuffer(), self.file.tell()
        cells = []
        if length > 1 and _STRING.match(data, start):
            # The last is left to rdata, since only the next string's header shows where one ends.
            cells = list(map(itemgetter(0), islice(_STRING.finditer(data, start), length - 1)))
            self.file.seek(start + sum(map(len, cells)))
        strings = {cell: _string(cell) for cell in set(cells)}
        rest = [self.parse_R_object(reference_list, bytecode_rep_list) for _ in range(length - len(cells))]
        return [*map(strings.__getitem__, cells), *rest]


def _string(cell: bytes) -> RObject:
    flags, size = struct.unpack_from(">ii", cell)
    if max(size, 0) != len(cell) - 8:
        raise ValueError("A string is not as long as it says.")
    return RObject(_info(flags), None if size < 0 else cell[8:], None)


def _sequence(name: bytes, state: RObject) -> Any:
    """Expands a sequence such as 1:n, of which R stores only the ends."""
    limits.check_unpacked(8 * int(state.value[0]))
    return DEFAULT_ALTREP_MAP[name](state)


def _parse(content: bytes) -> RData:
    sequences = {name: partial(_sequence, name) for name in (b"compact_intseq", b"compact_realseq")}
    constructors: dict[bytes, Any] = {**DEFAULT_ALTREP_MAP, **sequences}
    if start := re.match(rb"(RDX[23]\n)?X\n", content):
        data = memoryview(content)[start.end() :]
        return _Parser(data, expand_altrep=True, altrep_constructor_dict=constructors).parse_all()
    extension = ".rda" if content.startswith(b"RD") else ".rds"
    return parse_data(content, altrep_constructor_dict=constructors, extension=extension)


def open_r(content: bytes, options: ReadOptions) -> list[TableSource]:
    root = _parse(content).object
    objects = _pairs(root) if root.info.type is RObjectType.LIST else {"": root}
    sources = []
    for path, frame in (found for name, value in objects.items() for found in _frames(name, value)):
        names = _strings(_pairs(frame.attributes).get("names"))
        rows = _length(frame.value[0]) if frame.value else 0
        read = partial(_read, frame, options)
        sources.append(TableSource(path, read, rows, len(names), tuple(map(str, names))))
    if not sources:
        raise InputError(
            "The R file holds no data frame. Save the patients as one, with saveRDS or write.csv."
        )
    return sources


def _pairs(node: RObject | None) -> dict[str, RObject]:
    """A tagged list, such as an object's attributes or the objects of a file."""
    pairs = {}
    while node is not None and node.info.type is RObjectType.LIST:
        if node.tag is not None:
            symbol = node.tag.referenced_object or node.tag
            pairs[symbol.value.value.decode(errors="replace")] = node.value[0]
        node = node.value[1]
    return pairs


def _frames(path: str, node: RObject) -> Iterator[tuple[str, RObject]]:
    """The object if it is a data frame, or those in it if it is a plain list."""
    if node.info.type is not RObjectType.VEC:
        return
    attributes = _pairs(node.attributes)
    classes = _strings(attributes.get("class"))
    if "data.frame" in classes:
        yield path, node
    elif not classes:
        names = _strings(attributes.get("names")) or [""] * len(node.value)
        for i, (name, inner) in enumerate(zip(names, node.value, strict=True)):
            yield from _frames(f"{path}${name or i + 1}".removeprefix("$"), inner)


def _length(node: RObject) -> int:
    return len(node.value) if isinstance(node.value, list | np.ndarray) else 0


def _strings(node: RObject | None, encoding: str = "utf-8") -> list[str]:
    """A vector's strings, with NA as the empty string."""
    if node is None or node.info.type is not RObjectType.STR:
        return []
    texts = {
        key: (c.value or b"").decode(_declared(c) or encoding, "replace")
        for key, c in _distinct(node).items()
    }
    return list(map(texts.__getitem__, map(id, node.value)))


def _distinct(node: RObject) -> dict[int, RObject]:
    return dict(zip(map(id, node.value), node.value, strict=True))


def _declared(cell: RObject) -> str | None:
    if cell.info.gp & CharFlags.UTF8:
        return "utf-8"
    if cell.info.gp & CharFlags.LATIN1:
        return "cp1252"
    return None


def _undeclared(node: RObject | None) -> Iterator[bytes]:
    """The strings under a node that are in whatever encoding the writer's computer had."""
    if node is None:
        return
    if node.info.type is RObjectType.STR:
        cells = _distinct(node).values()
        yield from (cell.value for cell in cells if cell.value and not _declared(cell))
    inner = node.value if node.info.type is RObjectType.VEC else []
    for child in (*inner, *_pairs(node.attributes).values()):
        yield from _undeclared(child)


def _read(frame: RObject, options: ReadOptions, log: ReadLog) -> pd.DataFrame:
    limits.check_shape(min(map(_length, frame.value), default=0), len(frame.value))
    encoding = "utf-8"
    if not (raw := b"\n".join(_undeclared(frame))).isascii():
        encoding = known(options.encoding or ("utf-8" if is_utf8(raw) else guess_code_page(raw, log)))
        log.found["encoding"] = encoding
    about = _pairs(frame.attributes)
    names = _strings(about.get("names"), encoding)
    # The package foreign keeps the variables' labels on the frame, where haven and Hmisc use each column.
    labels = _strings(about.get("variable.labels") or about.get("var.labels"), encoding)
    columns = TableBuilder(log)
    row_names = _strings(about.get("row.names"), encoding)
    if not all(name.isdigit() for name in row_names):
        columns.add("row", pa.array(row_names))
    for j, (name, node) in enumerate(zip(names, frame.value, strict=True)):
        _add(columns, name, node, labels[j] if len(labels) == len(names) else None, encoding)
    return columns.table(options)


def _add(columns: TableBuilder, name: str, node: RObject, label: str | None, encoding: str) -> None:
    about = _pairs(node.attributes)
    values = _typed(_vector(node, encoding), about, encoding)
    if values is not None and "dim" in about and (shape := about["dim"].value)[0] < len(values):
        # A matrix in one column, such as the time and status of a Surv object.
        parts = _strings(about["dimnames"].value[1], encoding) if "dimnames" in about else []
        for j in range(len(values) // shape[0]):
            columns.add(f"{name}.{parts[j] if parts else j + 1}", values.slice(j * shape[0], shape[0]))
        return

    def listed(attribute: str) -> list[Any]:
        vector = _vector(about[attribute], encoding) if attribute in about else None
        return [] if vector is None else vector.to_pylist()

    codes = about.get("labels") or about.get("value.labels")
    meanings = _strings(_pairs(codes.attributes).get("names"), encoding) if codes else []
    value_labels = dict(zip(listed("labels") or listed("value.labels"), meanings, strict=False))
    missing = [(code, code) for code in listed("na_values")]
    if ends := listed("na_range"):
        missing.append((ends[0], ends[1]))
    label = next(iter(_strings(about.get("label"), encoding)), label)
    classes = _strings(about.get("class"))
    units = _strings(about.get("units")) if "difftime" in classes else []
    columns.add(
        name,
        values,
        label,
        {code: meaning for code, meaning in value_labels.items() if code is not None},
        missing,
        scale=next((_SCALES[each] for each in classes if each in _SCALES), None),
        unit=next((_UNITS[each] for each in (*units, *classes) if each in _UNITS), ""),
    )


def _vector(node: RObject, encoding: str) -> pa.Array | None:
    if node.info.type is RObjectType.STR:
        return pa.array(_strings(node, encoding), pa.string())
    if node.info.type in (RObjectType.LGL, RObjectType.INT, RObjectType.REAL):
        values = np.ma.getdata(node.value)
        if "integer64" in _strings(_pairs(node.attributes).get("class")):
            return pa.array(values.view(np.int64), mask=values.view(np.int64) == np.iinfo(np.int64).min)
        return pa.array(values, mask=np.ma.getmaskarray(node.value) | np.isnan(values))
    return None


def _typed(values: pa.Array | None, about: dict[str, RObject], encoding: str) -> pa.Array | None:
    """A plain vector converted according to its R class."""
    classes = _strings(about.get("class"))
    if values is None or not classes or pa.types.is_string(values.type):
        return values
    numbers = values.to_numpy(zero_copy_only=False)
    if "factor" in classes:
        codes = pa.array(numbers - 1, pa.int32(), from_pandas=True)
        levels = pa.array(_strings(about["levels"], encoding), pa.string())
        return pa.DictionaryArray.from_arrays(codes, levels, ordered="ordered" in classes)
    if "Period" in classes:  # lubridate keeps the seconds in the vector, and larger units beside it.
        parts = (about[part].value * size for part, size in _PERIOD.items() if part in about)
        return pa.array(numbers + sum(parts), from_pandas=True)
    return values
