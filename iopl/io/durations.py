"""Durations, which are read as numbers with a unit at the end of their label."""

import re

import pandas as pd

_HAS_UNIT = re.compile(r"\s*[(\[]\s*(h+|hrs?|hours?|days?|d|\[?h+\]?:mm(:ss)?|mm:ss)\s*[)\]]$", re.IGNORECASE)


def label_with_unit(title: str, unit: str) -> str:
    """ "Stay (hours)", from "Stay" or "Stay (h:mm)"."""
    return f"{_HAS_UNIT.sub('', title).removesuffix(f' ({unit})')} ({unit})"


def without_timedeltas(table: pd.DataFrame) -> pd.DataFrame:
    """With each timedelta column as a number of days. A table that has none is given back as it is."""
    positions = [j for j, dtype in enumerate(table.dtypes) if dtype.kind == "m"]
    if not positions:
        return table
    table = table.copy(deep=False)
    labels = dict(table.attrs.get("labels", {}))
    for j in positions:
        name = str(table.columns[j])
        table.isetitem(j, (table.iloc[:, j] / pd.Timedelta(days=1)).astype(float))
        labels[name] = label_with_unit(labels.get(name) or name, "days")
    table.attrs = {**table.attrs, "labels": labels}
    return table
