"""The cohort as a trial report gives it: every row accounted for, and the arms side by side."""

from typing import Any

import numpy as np
import pandas as pd

from iopl.cohort.cohort import Cohort, Exclusion
from iopl.policy import Column


def account_table(cohort: Cohort) -> pd.DataFrame:
    """Rows read, excluded for each reason, and analysed. Every cell is text."""
    treated = int(cohort.is_treated.sum())
    analysed = Exclusion("Analysed", (len(cohort) - treated, treated))
    lines = [(f"Excluded: {e.reason[0].lower()}{e.reason[1:]}", _counts(e)) for e in cohort.exclusions]
    lines.append((analysed.reason, _counts(analysed)))
    lines.insert(0, ("Rows read", np.sum([counts for _, counts in lines], axis=0)))
    table = pd.DataFrame(
        [(step, *(f"{count:,}" for count in counts)) for step, counts in lines],
        columns=["Rows", f"Arm: {cohort.treated.name}", f"Arm: {cohort.control.name}", "Neither arm", "All"],
    )
    return table if any(e.neither for e in cohort.exclusions) else table.drop(columns="Neither arm")


def baseline_table(cohort: Cohort) -> pd.DataFrame:
    """Each covariate by arm, as text. It has no p-values: in a trial any difference is chance."""
    arms = [(cohort.treated, cohort.is_treated), (cohort.control, ~cohort.is_treated)]
    lines = []
    for column in (*cohort.columns, *cohort.adjust_columns):
        values = cohort.covariates[column.name]
        first, second = (_summary(column, values[rows], _decimals(values)) for _, rows in arms)
        lines += [(line, a, b) for (line, a), (_, b) in zip(first, second, strict=True)]
    headings = [f"{arm.name} (n = {rows.sum():,})" for arm, rows in arms]
    return pd.DataFrame(lines, columns=["Characteristic", *headings])


def _counts(exclusion: Exclusion) -> Any:
    return np.array([*exclusion.by_arm[::-1], exclusion.neither, exclusion.total])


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
    """Enough to show the spread to two or three digits."""
    spread = values.std() if values.dtype.kind == "f" else 0
    return int(np.clip(np.ceil(1.3 - np.log10(spread)), 0, 8)) if spread > 0 else 0
