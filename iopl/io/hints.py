"""What the file's other sheets or tables hold, for pointing the user to them."""

import pandas as pd

from iopl.io.identifiers import names_a_patient
from iopl.io.read_log import quote, some
from iopl.phrases import quoted
from iopl.policy.column import fold

_MOST_OFFERED = 4
"""A file with more such tables is likelier to be a collection of studies than one trial."""


def other_tables(table: pd.DataFrame) -> dict[str, list[str]]:
    """The column names of each of the file's tables that has been neither read nor joined."""
    joined = {join["table"] for join in table.attrs.get("joins", ())}
    elsewhere = table.attrs.get("reading", {}).get("elsewhere", {})
    return {sheet: headings.split("\n") for sheet, headings in elsewhere.items() if sheet not in joined}


def joinable_tables(table: pd.DataFrame) -> dict[str, list[str]]:
    """Of `other_tables`, those with the patient's identifier, each with the columns that it would add."""
    here = {fold(name) for name in table.columns}
    has_identifier = any(map(names_a_patient, map(str, table.columns)))

    def identifies(name: str) -> bool:
        return fold(name) == fold(table.columns[0]) or bool(has_identifier and names_a_patient(name))

    found = {
        sheet: new
        for sheet, names in other_tables(table).items()
        if any(map(identifies, names))
        and (new := [n for n in names if fold(n) not in here and not identifies(n)])
    }
    return found if len(found) <= _MOST_OFFERED else {}


def where_else(table: pd.DataFrame, wanted: str) -> str:
    """A sentence to follow "There is no column…", with its leading space. Empty if nothing is known."""
    if both := table.attrs.get("split_names", {}).get(fold(wanted)):
        return f" Both joined tables have one: choose {quoted(both, 'or')}."
    sheets = [sheet for sheet, names in other_tables(table).items() if fold(wanted) in map(fold, names)]
    if not sheets:
        return ""
    noun = "sheet" if table.attrs["reading"].get("format") == "workbook" else "table"
    return (
        f" It is in the file's {noun}{'s' if len(sheets) > 1 else ''} {some(sheets)}. Join that {noun} "
        f"(--join-table {quote(sheets[0])}, or join=[…] in Python), or read it instead."
    )
