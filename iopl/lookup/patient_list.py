"""A list of patients as it came in, so that it can go back in the same form."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any

import pandas as pd

from iopl.io import ReadOptions, list_tables, read_bytes
from iopl.policy import as_text

_DIGITS = re.compile(r"[-+−]?[\d.,]+")
_PLAIN_NUMBER = re.compile(r"-?(0|[1-9]\d{0,14})(\.\d+)?(e[-+]\d\d)?")
_BRACKETED = re.compile(r"[(\[]([^()\[\]]+)[)\]]\s*$")
_DATE = re.compile(r"(19|2\d)\d\d-\d\d-\d\d( \d\d:\d\d:\d\d)?")


@dataclass(frozen=True, eq=False)
class PatientList:
    table: pd.DataFrame
    """As it was understood."""
    written: pd.DataFrame
    """As the file spells it: "1.50" and "NA" must go back as they came."""
    sheets: tuple[str, ...] = ()
    """The names of a workbook's sheets."""

    @staticmethod
    def of(
        table: pd.DataFrame, content: bytes, name: str, options: ReadOptions, expected: Sequence[str]
    ) -> "PatientList":
        """`table` is what `read_bytes` made of the other arguments."""
        verbatim = replace(options, as_written=tuple(table.columns))
        sheets = (
            list_tables(content, name, expected) if table.attrs["reading"]["format"] == "workbook" else ()
        )
        return PatientList(table, read_bytes(content, name, verbatim, expected), tuple(sheets))

    @property
    def is_workbook(self) -> bool:
        return bool(self.sheets)

    @property
    def sheet_name(self) -> str:
        return self.table.attrs["reading"].get("table") or next(iter(self.sheets), "")

    @property
    def separator(self) -> str:
        """A spreadsheet that writes semicolons also expects them. Any other list goes back with commas."""
        return ";" if self.table.attrs["reading"].get("separator") in ("semicolon", ";") else ","

    @property
    def has_decimal_commas(self) -> bool:
        return self.table.attrs["reading"].get("decimal") in ("comma", ",")

    @property
    def has_tabs(self) -> bool:
        return self.table.attrs["reading"].get("separator") in ("tab", "\t")

    def unit(self, name: str) -> str:
        """The unit in brackets after a column's label or name. Readers put a unit from the cells there."""
        bracketed = _BRACKETED.search(self.table.attrs["labels"].get(name, "")) or _BRACKETED.search(name)
        return bracketed[1].strip() if bracketed else ""

    def typed(self) -> pd.DataFrame:
        """The cells for a workbook: numbers and dates as such, and all else as written."""
        columns = {
            name: list(map(_typed, written.tolist(), self.table[name].tolist()))
            for name, written in self.written.items()
        }
        return pd.DataFrame(columns, index=self.written.index, dtype=object)


def _typed(written: Any, understood: Any) -> Any:
    if not isinstance(written, str):
        return written
    if isinstance(understood, int | float) and pd.notna(understood) and _DIGITS.fullmatch(written):
        return understood
    # In a column that also has words, only what reads back letter for letter: 007 stays text.
    if written == understood and _PLAIN_NUMBER.fullmatch(written) and as_text(float(written)) == written:
        return float(written)
    if _DATE.fullmatch(written):
        with suppress(ValueError):
            return datetime.fromisoformat(written)
    return {"TRUE": True, "FALSE": False}.get(written, written)
