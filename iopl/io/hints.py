"""Where a column is, when a table does not have it."""

import pandas as pd

from iopl.io.read_log import quote, some
from iopl.phrases import quoted
from iopl.policy.column import fold


def where_else(table: pd.DataFrame, wanted: str) -> str:
    """A sentence to follow "There is no column…", with its leading space. Empty if nothing is known."""
    if both := table.attrs.get("split_names", {}).get(fold(wanted)):
        return f" Both joined tables have one: choose {quoted(both, 'or')}."
    joined = {join["table"] for join in table.attrs.get("joins", ())}
    sheets = [
        sheet
        for sheet, headings in table.attrs.get("reading", {}).get("elsewhere", {}).items()
        if sheet not in joined and fold(wanted) in headings.split("\n")
    ]
    if not sheets:
        return ""
    noun = "sheet" if table.attrs["reading"].get("format") == "workbook" else "table"
    return (
        f" It is in the file's {noun}{'s' if len(sheets) > 1 else ''} {some(sheets)}. Join that {noun} "
        f"(--join-table {quote(sheets[0])}, or join=[…] in Python), or read it instead."
    )
