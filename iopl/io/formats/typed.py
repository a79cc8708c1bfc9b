"""Columns of formats that declare their types: R, Parquet, SAS, Stata and SPSS."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from iopl.io.durations import label_with_unit
from iopl.io.formats.stored_times import TimeScale, read_times
from iopl.io.layout.grid import EncodedTexts
from iopl.io.options import ReadOptions
from iopl.io.read_log import ReadLog, quote, some
from iopl.io.spelling import MISSING, REGIONS, tidy_all
from iopl.io.values.columns import Values, assemble
from iopl.policy.column import as_text


def from_arrow(values: pa.Array) -> Values | None:
    """An Arrow array as a column's values. None for a type that no cell can hold, such as a list."""
    kind = values.type
    if pa.types.is_dictionary(kind):
        levels = [as_text(level) for level in values.dictionary.to_pylist()]
        return categories(pc.fill_null(values.indices.cast(pa.int64()), -1).to_numpy(), levels, kind.ordered)
    if pa.types.is_float32(kind) or pa.types.is_decimal(kind):
        # By way of the shortest text, single precision gives back the 1.1 that was typed, not 1.10000002.
        values = values.cast(pa.string())
        return EncodedTexts.of(values) if pa.types.is_decimal(kind) else from_arrow(values.cast(pa.float64()))
    if (
        pa.types.is_integer(kind)
        and max(abs(end or 0) for end in pc.min_max(values).as_py().values()) >= 1e15
    ):
        return EncodedTexts.of(values.cast(pa.string()))
    if pa.types.is_integer(kind) or pa.types.is_floating(kind) or pa.types.is_null(kind):
        return values.cast(pa.float64()).to_numpy(zero_copy_only=False, writable=True)
    try:
        text = values.cast(pa.string())
    except (pa.ArrowInvalid, pa.ArrowNotImplementedError):
        return None
    if pa.types.is_boolean(kind):
        text = pc.utf8_upper(text)
    elif pa.types.is_temporal(kind):
        text = pc.replace_substring_regex(text, r"( 00:00:00)?(\.0+)?$", "")
    return EncodedTexts.of(text)


def _with_unit(values: pa.Array, unit: str) -> tuple[pa.Array, str]:
    """Arrow's durations as days, and its times of day as hours. Anything else stays, with `unit`."""
    if pa.types.is_duration(values.type):
        return pa.array(values.to_pandas() / pd.Timedelta(days=1)), "days"
    if pa.types.is_time(values.type):
        return pc.divide(values.cast(pa.time64("ns")).cast(pa.int64()), 3.6e12), "hours"
    return values, unit


def categories(codes: np.ndarray, levels: Sequence[str], ordered: bool) -> pd.Categorical:
    """A categorical in which levels that differ only in case or spaces are merged. -1 is missing."""
    levels = tidy_all(list(levels))
    counts = np.bincount(codes[codes >= 0], minlength=len(levels))
    usual = {levels[i].lower(): levels[i] for i in np.argsort(counts, kind="stable")}
    if len(usual) == 1:
        usual = {}
    missing = MISSING - {"na"} if REGIONS & set(usual) else MISSING
    spelled = [usual.get(level.lower(), level) for level in levels]
    kept = {level: i for i, level in enumerate(dict.fromkeys(s for s in spelled if s.lower() not in missing))}
    positions = np.array([*(kept.get(level, -1) for level in spelled), -1])
    return pd.Categorical.from_codes(positions[codes], pd.Index(list(kept), dtype="str"), ordered)


def declared_missing(values: pa.Array, ranges: Iterable[tuple[Any, Any]]) -> pa.Array:
    """The values, with those in any of the declared ranges (ends included) made missing."""
    for low, high in ranges:
        values = pc.if_else(pc.and_(pc.greater_equal(values, low), pc.less_equal(values, high)), None, values)
    return values


class TableBuilder:
    """Builds a table column by column, and logs the labels and types that the file declares."""

    def __init__(self, log: ReadLog) -> None:
        self.log = log
        self.names: list[str] = []
        self.values: list[Values] = []
        self._unreadable: list[str] = []
        self._coded: list[str] = []

    def add(
        self,
        name: str,
        values: pa.Array | None,
        label: str | None = None,
        value_labels: Mapping[Any, str] | None = None,
        missing: Sequence[tuple[Any, Any]] = (),
        *,
        scale: TimeScale | None = None,
        unit: str = "",
    ) -> None:
        """Adds a column. Numbers with a `scale` are dates or durations; those with a `unit` are durations."""
        if values is not None and missing and values.null_count < len(values):
            self._coded.append(name)
            values = declared_missing(values, missing)
        if values is not None and scale is not None and not pa.types.is_string(values.type):
            values, unit = read_times(name, values, scale, self.log)
            value_labels = None
        if values is not None:
            values, unit = _with_unit(values, unit)
        column = None if values is None else from_arrow(values)
        if values is None or column is None:
            self._unreadable.append(name)
            return
        self.names.append(name)
        self.values.append(column)
        if label and label.strip():
            self.log.labels[name] = " ".join(label.split())
        if unit:
            self.log.labels[name] = label_with_unit(self.log.labels.get(name, name), unit)
            self.log.notes.append(f"{quote(name)} was read as a number of {unit}.")
        is_text = pa.types.is_string(values.type)
        labels = {
            as_text(code): " ".join(text.split())
            for code, text in (value_labels or {}).items()
            # Stata and R label their kinds of missing value too, as letters or NaN.
            if isinstance(code, str) == is_text and code == code and text and text.strip()
            if not any(low <= code <= high for low, high in missing)
        }
        if labels:
            self.log.value_labels[name] = labels

    def table(self, options: ReadOptions) -> pd.DataFrame:
        if self._coded:
            self.log.notes.append(f"The codes declared missing in {some(self._coded)} were read as missing.")
        if self._unreadable:
            self.log.warnings.append(
                f"Left out {some(self._unreadable)}, where a cell holds something other than a single value."
            )
        return assemble(self.names, self.values, options, self.log)
