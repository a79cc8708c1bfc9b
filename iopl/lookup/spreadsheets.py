"""Tables as files that a spreadsheet can safely open: no text in them runs as a formula."""

import csv
import io
import re
from datetime import datetime
from typing import Any

import numpy as np
import pandas as pd

from iopl.policy.column import as_text, widened

_FORMULA = re.compile(r"[\t\r\n]|\s*[=+\-@＝＋－＠]")
_HARMLESS = re.compile(r"\s*[+\-](?:[\d.,]*|[\d.,]+[eE][+\-]?\d+|[\d.,]+ ?%)\s*")
_NOT_IN_SHEET_NAMES = re.compile(r"[\[\]:*?/\\'\x00-\x1f]")
_WIDEST_COLUMN = 60


def spreadsheet_csv(frame: pd.DataFrame, *, mark: bool = True, separator: str = ",") -> bytes:
    """CSV in which no cell can run as a formula: such text gets a leading apostrophe. Numbers are untouched.

    With `mark`, text beyond ASCII brings a byte-order mark, without which Excel would garble it.
    """
    out = io.StringIO()
    writer = csv.writer(out, delimiter=separator)
    writer.writerow(map(_cell, frame.columns))
    writer.writerows(zip(*(_cells(values) for _, values in frame.items()), strict=True))
    text = out.getvalue()
    return text.encode("utf-8-sig" if mark and not text.isascii() else "utf-8", errors="replace")


def _cells(values: "pd.Series[Any]") -> list[str]:
    if values.dtype.kind == "M":
        values = values.astype(str).where(values.notna())
    items = zip(widened(values).tolist(), values.isna().tolist(), strict=True)
    return ["" if missing else _cell(item) for item, missing in items]


def _cell(value: Any) -> str:
    if isinstance(value, int | float | np.number):
        return as_text(value)
    text = str(value)
    return f"'{text}" if _FORMULA.match(text) and not _HARMLESS.fullmatch(text) else text


def spreadsheet_xlsx(frame: pd.DataFrame, sheet_name: str = "") -> bytes:
    """A workbook of one sheet. Each cell keeps the type of its value, so text is stored as text."""
    import xlsxwriter

    out = io.BytesIO()
    # In memory, or the rows would pass through a temporary file.
    with xlsxwriter.Workbook(out, {"in_memory": True}) as book:
        sheet = book.add_worksheet(_NOT_IN_SHEET_NAMES.sub(" ", sheet_name)[:31].strip() or "Patients")
        heading = book.add_format({"bold": True, "quote_prefix": True})
        # The prefix is not shown. It keeps text from becoming a formula when someone edits the cell.
        inert = book.add_format({"quote_prefix": True})
        day, moment = (book.add_format({"num_format": f}) for f in ("yyyy-mm-dd", "yyyy-mm-dd hh:mm:ss"))
        for j, (name, values) in enumerate(frame.items()):
            sheet.write_string(0, j, str(name), heading)
            longest = max(len(str(value)) for value in (name, *values.head(200)))
            sheet.set_column(j, j, min(longest + 2, _WIDEST_COLUMN))
            for i, (value, missing) in enumerate(zip(values.tolist(), values.isna(), strict=True), 1):
                if missing or value == "":
                    continue
                if isinstance(value, bool):
                    sheet.write_boolean(i, j, value)
                elif isinstance(value, datetime):
                    sheet.write_datetime(i, j, value, moment if value.time() != value.min.time() else day)
                elif isinstance(value, int | float) and np.isfinite(value):
                    sheet.write_number(i, j, value)
                else:
                    sheet.write_string(i, j, str(value), inert if _FORMULA.match(str(value)) else None)
        sheet.freeze_panes(1, 0)
    return out.getvalue()
