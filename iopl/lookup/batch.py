"""A list of patients with the answer beside each, and tables that spreadsheets can safely open."""

import csv
import io
import re
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from iopl.io import ReadOptions, read_bytes
from iopl.phrases import join_words
from iopl.plots.style import count
from iopl.policy import Arm, Column, Decision, Policy, as_text
from iopl.policy.column import fold
from iopl.policy.matching import find_column

ADDED = ("recommendation", "rule", "note")
NO_RULE = "else"

_FORMULA = re.compile(r"[\t\r\n]|\s*[=+\-@＝＋－＠]")
_HARMLESS = re.compile(r"\s*[+\-](?:[\d.,]*|[\d.,]+[eE][+\-]?\d+|[\d.,]+ ?%)\s*")


@dataclass(frozen=True, eq=False)
class Applied:
    table: pd.DataFrame
    """Every row and column that came in, then the recommendation, the rule and the note."""
    counts: dict[Arm, int]
    undecided: int
    flagged: int
    """Rows that were decided, but have a note."""
    warnings: tuple[str, ...]

    def summary(self) -> str:
        parts = [f"{number:,} for {arm.title}" for arm, number in self.counts.items()]
        parts += [f"{self.undecided:,} undecided"] if self.undecided else []
        return f"{count(len(self.table))}: {join_words(parts, 'and')}."

    def to_check(self) -> str:
        noted = self.undecided + self.flagged
        return f"Read the note on {count(noted, 'row')}." if noted else ""


def as_written(
    policy: Policy, content: bytes, name: str, options: ReadOptions, table: pd.DataFrame
) -> pd.DataFrame:
    """The cells of `table` as its file spells them: "1.50" and "NA" must go back as they came."""
    return read_bytes(content, name, replace(options, as_written=tuple(table.columns)), list(policy.used))


def apply_policy(policy: Policy, table: pd.DataFrame, written: pd.DataFrame) -> Applied:
    patients = _in_the_trials_terms(policy, table, written)
    decisions: list[Decision] = policy.explain(patients)
    arms = [decision.arm.name if decision.arm else "" for decision in decisions]
    notes = [_note(decision) for decision in decisions]
    rules = [_rule(policy, decision) for decision in decisions]
    names = _free_names(table)
    undecided = sum(decision.arm is None for decision in decisions)
    return Applied(
        written.assign(**dict(zip(names, (arms, rules, notes), strict=True))),
        {arm: arms.count(arm.name) for arm in (policy.treated, policy.control)},
        undecided,
        sum(map(bool, notes)) - undecided,
        (*_renamed(names), *_doubts(policy, patients)),
    )


def _in_the_trials_terms(policy: Policy, table: pd.DataFrame, written: pd.DataFrame) -> pd.DataFrame:
    """A list may number its categories otherwise than the trial did, and then its labels decide.

    It may also be too short to show that a word such as "NA" is a category. The trial knows.
    """
    patients = table.copy(deep=False)
    for column in policy.used.values():
        source = find_column(table, column)
        if source is None or column.kind == "number":
            continue
        values = table[source].astype(object)
        values = values.mask(written[source].isin(column.levels), written[source].astype(object))
        if swaps := _swaps(column, table.attrs.get("value_labels", {}).get(source, {})):
            values = pd.Series([swaps.get(as_text(value), value) for value in values], table.index, object)
        patients[source] = values
    return patients


def _swaps(column: Column, labels: dict[str, str]) -> dict[str, str]:
    levels = {fold(column.level_title(level)): level for level in column.levels}
    if not column.level_labels and set(column.levels) & set(labels):
        return {}
    return {code: levels[fold(label)] for code, label in labels.items() if fold(label) in levels}


def _rule(policy: Policy, decision: Decision) -> str:
    if decision.rules:
        return str(decision.rules[0])
    if decision.arm is None:
        return ""
    return "one or another" if decision.arm == policy.inside else NO_RULE


def _note(decision: Decision) -> str:
    return str(decision) if decision.arm is None else " ".join(decision.notes)


def _free_names(table: pd.DataFrame) -> list[str]:
    taken = {fold(name) for name in table.columns}
    names = []
    for name in ADDED:
        while name in taken:
            name = f"iopl_{name}"
        names.append(name)
    return names


def _renamed(names: list[str]) -> list[str]:
    return [
        f"The list already has a column “{wanted}”. It is kept as it was, and the new one is called “{name}”."
        for wanted, name in zip(ADDED, names, strict=True)
        if name != wanted
    ]


def _doubts(policy: Policy, table: pd.DataFrame) -> list[str]:
    """A column that is mostly unlike the trial's is more likely in other units or codes than truly so."""
    doubts = []
    for name, cells in policy.match(table).cells.items():
        column = policy.used[name]
        strange = cells.foreign.copy()
        if column.kind == "number" and column.low is not None and column.high is not None:
            strange |= (cells.values < column.low) | (cells.values > column.high)
        if strange.sum() > max(1, (~cells.missing).sum() / 2):
            check = "units" if column.kind == "number" else "coding"
            doubts.append(f"Most values of {column.title} are unlike any in the trial. Check its {check}.")
    return doubts


def blank_list(policy: Policy) -> pd.DataFrame:
    """The headings of a list for this policy, to fill in."""
    identifier = [] if "patient" in map(fold, policy.used) else ["patient"]
    return pd.DataFrame(columns=[*identifier, *policy.used])


def spreadsheet_csv(frame: pd.DataFrame, *, mark: bool = True) -> bytes:
    """CSV in which no cell can run as a formula: such text gets a leading apostrophe. Numbers are untouched.

    With `mark`, text beyond ASCII brings a byte-order mark, without which Excel would garble it.
    """
    out = io.StringIO()
    writer = csv.writer(out)
    writer.writerow(map(_cell, frame.columns))
    writer.writerows(zip(*(_cells(values) for _, values in frame.items()), strict=True))
    text = out.getvalue()
    return text.encode("utf-8-sig" if mark and not text.isascii() else "utf-8", errors="replace")


def _cells(values: "pd.Series[Any]") -> list[str]:
    if values.dtype.kind == "M":
        values = values.astype(str).where(values.notna())
    items = values.to_numpy() if values.dtype == np.float32 else values.tolist()
    return [
        "" if missing else _cell(item) for item, missing in zip(items, values.isna().tolist(), strict=True)
    ]


def _cell(value: Any) -> str:
    if isinstance(value, int | float | np.number):
        # NumPy prints a single-precision 0.1 as "0.1"; widened, it would be 0.10000000149.
        return as_text(float(str(value)) if isinstance(value, np.float32) else value)
    text = str(value)
    return f"'{text}" if _FORMULA.match(text) and not _HARMLESS.fullmatch(text) else text
