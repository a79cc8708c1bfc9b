"""The cohort as a trial report gives it: every row accounted for, and the arms side by side."""

from typing import Any

import numpy as np
import pandas as pd

from iopl.cohort.cohort import Cohort, Exclusion
from iopl.cohort.groups import crossed, first_rows
from iopl.policy import Column


def display_order(arms: int) -> list[int]:
    """The arms' positions in the order in which they are shown. Trial reports put the control last."""
    return [*range(1, arms), 0]


def account_table(cohort: Cohort) -> pd.DataFrame:
    """Rows read, excluded for each reason, and analysed. Every cell is text."""
    arm = cohort.arm[np.unique(cohort.rows, return_index=True)[1]]  # Imputations can share a row of the file.
    analysed = Exclusion("Analysed", tuple(np.bincount(arm, minlength=len(cohort.arms)).tolist()))
    order, other = (
        display_order(len(cohort.arms)),
        "Neither arm" if len(cohort.arms) == 2 else "None of these",
    )
    lines = [(f"Excluded: {e.reason[0].lower()}{e.reason[1:]}", _counts(e)) for e in cohort.exclusions]
    lines.append((analysed.reason, _counts(analysed)))
    lines.insert(0, ("Rows read", np.sum([counts for _, counts in lines], axis=0)))
    table = pd.DataFrame(
        [(step, *(f"{count:,}" for count in counts)) for step, counts in lines],
        columns=["Rows", *(f"Arm: {cohort.arms[k].name}" for k in order), other, "All"],
    )
    return table if any(e.neither for e in cohort.exclusions) else table.drop(columns=other)


def baseline_table(cohort: Cohort) -> pd.DataFrame:
    """Each covariate by arm, as text. It has no p-values: in a trial any difference is chance."""
    patient = cohort.design.patient  # In a crossover trial a patient is counted in each arm.
    first = np.arange(len(cohort)) if patient is None else first_rows(crossed(patient, cohort.arm))
    arms = [(cohort.arms[k], first[cohort.arm[first] == k]) for k in display_order(len(cohort.arms))]
    lines = []
    for column in (*cohort.columns, *cohort.adjust_columns):
        values = cohort.covariates[column.name]
        summaries = [_summary(column, values.iloc[rows], _decimals(values)) for _, rows in arms]
        lines += [(cells[0][0], *(text for _, text in cells)) for cells in zip(*summaries, strict=True)]
    headings = [f"{arm.name} (n = {len(rows):,})" for arm, rows in arms]
    return pd.DataFrame(lines, columns=["Characteristic", *headings])


def _counts(exclusion: Exclusion) -> Any:
    by_arm = [exclusion.by_arm[k] for k in display_order(len(exclusion.by_arm))]
    return np.array([*by_arm, exclusion.neither, exclusion.total])


def _summary(column: Column, values: "pd.Series[Any]", decimals: int) -> list[tuple[str, str]]:
    def share(count: int) -> str:
        return f"{count:,} ({count / len(values):.0%})"

    if column.kind == "number":
        mean, spread = ("–" if np.isnan(x) else f"{x:,.{decimals}f}" for x in (values.mean(), values.std()))
        lines = [(", ".join(filter(None, [column.title, column.unit, "mean (SD)"])), f"{mean} ({spread})")]
    else:
        counts = values.value_counts()
        named = {column.level_title(level): level for level in column.levels}
        levels = [named["yes"]] if named.keys() == {"yes", "no"} else column.levels
        lines = [(f"{column.title}: {column.level_title(level)}", share(counts[level])) for level in levels]
    if column.optional:
        lines.append((f"{column.title}: not recorded", share(int(values.isna().sum()))))
    return lines


def _decimals(values: "pd.Series[Any]") -> int:
    """How many decimals show the standard deviation to two or three digits."""
    spread = values.std() if values.dtype.kind == "f" else 0
    return int(np.clip(np.ceil(1.3 - np.log10(spread)), 0, 8)) if spread > 0 else 0
