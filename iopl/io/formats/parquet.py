"""Parquet files."""

from functools import partial

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from iopl.io import limits
from iopl.io.formats.typed import TableBuilder
from iopl.io.options import ReadOptions
from iopl.io.read_log import ReadLog
from iopl.io.source import TableSource


def open_parquet(content: bytes, options: ReadOptions) -> list[TableSource]:
    return [TableSource("", partial(_read, content, options))]


def _read(content: bytes, options: ReadOptions, log: ReadLog) -> pd.DataFrame:
    file = pq.ParquetFile(pa.BufferReader(content))
    about = file.metadata
    limits.check_shape(about.num_rows, about.num_columns)
    limits.check_unpacked(sum(about.row_group(i).total_byte_size for i in range(about.num_row_groups)))
    # A long text that every row repeats is small in the file, so the size is checked as it unfolds.
    batches, size = [], 0
    for batch in file.iter_batches(batch_size=4096, use_threads=False):
        batches.append(batch)
        limits.check_unpacked(size := size + batch.nbytes)
    table = pa.Table.from_batches(batches, file.schema_arrow)
    # A table that IOPL has read keeps its labels in pandas's `attrs`. Other programs put anything there.
    saved = (table.schema.pandas_metadata or {}).get("attributes") or {}
    saved = saved if "checksum" in saved and "reading" in saved else {}
    columns = TableBuilder(log)
    for name, values in zip(table.column_names, table.columns, strict=True):
        if not name.startswith("__index_level_"):
            columns.add(name, values.combine_chunks(), saved.get("labels", {}).get(name))
            if labels := saved.get("value_labels", {}).get(name):
                log.value_labels[name] = labels
    return columns.table(options)
