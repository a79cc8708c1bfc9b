"""Joining tables on the patient's identifier, with an account of who matched."""

import copy
import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import PurePath
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from iopl.errors import InputError
from iopl.io.durations import without_timedeltas
from iopl.io.identifiers import repeats, spelled
from iopl.io.join_keys import JoinSide, with_keys
from iopl.io.limits import check_shape
from iopl.io.read_log import quote, some
from iopl.phrases import counted, join_words
from iopl.policy.column import fold

_BY_COLUMN = ("labels", "value_labels", "formats")
"""The `attrs` that are keyed by column."""
_SAME_VARIABLE = 0.9
"""Two columns of one name that agree in this share of rows are one variable, entered twice."""


@dataclass(frozen=True)
class _Match:
    """For each row of the joined table, its row in either table. In the second, -1 stands for none."""

    first: NDArray[np.intp]
    second: NDArray[np.intp]


def join_tables(
    table: pd.DataFrame,
    others: pd.DataFrame | Sequence[pd.DataFrame],
    patient_id: str | None = None,
    *,
    join_id: str | None = None,
    leading_zeros: str | None = None,
) -> pd.DataFrame:
    """Add the columns of other tables to `table`, matching rows on the patient's identifier.

    `table` decides who is in the result. A patient whom another table lacks has missing values in its
    columns, and one whom only another table has is left out; both get a warning. Rows multiply only when a
    table of patients is joined with a table of visits, which gives a row for each visit.

    Parameters
    ----------
    table, others
        The tables, with the `attrs` of `read_table` if they have them.
    patient_id
        The identifier's column, if its name is not recognised.
    join_id
        Its name in the other tables, if that differs and is not recognised.
    leading_zeros
        "ignore" if 007 and 7 are one patient, or "keep" if not. Where it matters and is not given,
        `AmbiguousFile` is raised.

    Returns
    -------
    The joined table. Its `attrs` gain `patient_id`, and `joins` with the counts of who matched.
    """
    others = [others] if isinstance(others, pd.DataFrame | str | PurePath) else list(others)
    for each in (table, *others):
        if not isinstance(each, pd.DataFrame):
            raise InputError(
                f"A table to join must be a DataFrame, as iopl.read_table gives; got {type(each).__name__}.",
                "join",
            )
        if each.empty or not each.columns.astype(str).is_unique:
            raise InputError("A table to join must have rows, and a different name for each column.", "join")
    for other in others:
        table = _join(
            without_timedeltas(table), without_timedeltas(other), patient_id, join_id, leading_zeros
        )
    return table


def _join(
    table: pd.DataFrame,
    other: pd.DataFrame,
    patient_id: str | None,
    join_id: str | None,
    leading_zeros: str | None,
) -> pd.DataFrame:
    attrs: dict[str, Any] = {"notes": [], "warnings": [], "joins": [], **copy.deepcopy(table.attrs)}
    first, second = _side(table, other, "table 1"), _side(other, table, f"table {len(attrs['joins']) + 2}")
    first = replace(first, name=attrs.setdefault("first_table", first.name))
    for kind in ("notes", "warnings"):
        attrs[kind] += [f"{quote(second.name)}: {text}" for text in other.attrs.get(kind, ())]
    if copies := int(second.cells.astype(str).duplicated().sum()):
        second = replace(second, cells=second.cells[~second.cells.astype(str).duplicated()])
        attrs["notes"].append(
            f"Left out of {quote(second.name)}: {counted(copies, 'exact repeat')} of a row."
        )
    first, second = with_keys(first, second, patient_id, join_id, leading_zeros)
    match = _match(first, second)
    check_shape(len(match.first), first.cells.shape[1] + second.cells.shape[1] - len(second.key))
    _record_matches(first, second, match, attrs)

    left = first.cells.iloc[match.first].reset_index(drop=True)
    right = second.cells.drop(columns=list(second.key)).reset_index(drop=True).reindex(match.second)
    right = right.reset_index(drop=True)
    left_names, right_names = _settle_clashes(left, right, first.name, second.name, attrs)
    for key in _BY_COLUMN:
        attrs[key] = _merged(attrs.get(key, {}), left_names, other.attrs.get(key, {}), right_names)
    joined = pd.concat(
        [left.rename(columns=left_names), right[list(right_names)].rename(columns=right_names)], axis=1
    )
    attrs["patient_id"] = first.key[0]
    if sources := [frame.attrs["source"] for frame in (table, other) if frame.attrs.get("source")]:
        attrs["source"] = sources[0] if sources[-1] in sources[0].split(" + ") else " + ".join(sources)
    _combine_checksums(attrs, other.attrs.get("checksum"))
    joined.attrs = attrs
    return joined


def _side(table: pd.DataFrame, beside: pd.DataFrame, otherwise: str) -> JoinSide:
    source, sheet = table.attrs.get("source"), table.attrs.get("reading", {}).get("table")
    is_same_file = source in str(beside.attrs.get("source")).split(" + ") or str(source).startswith(
        f"{beside.attrs.get('source')} + "
    )
    cells = table.copy(deep=False)
    cells.attrs, cells.columns = {}, table.columns.astype(str)
    name = (sheet if is_same_file and sheet else source) or otherwise
    return JoinSide(name, cells.reset_index(drop=True), table.attrs.get("labels", {}))


def _match(first: JoinSide, second: JoinSide) -> _Match:
    known = np.flatnonzero(second.keys != "")
    pairs = pd.DataFrame({"key": first.keys, "first": np.arange(len(first.keys))}).merge(
        pd.DataFrame({"key": second.keys[known], "second": known}), how="left", on="key"
    )
    match = _Match(pairs["first"].to_numpy(), pairs["second"].fillna(-1).to_numpy(dtype=np.intp))
    if (match.second < 0).all():
        raise InputError(
            f"No patient is in both tables: {quote(first.key[0])} in {quote(first.name)} holds "
            f"{first.examples(first.keys != '')}, and {quote(second.key[0])} in {quote(second.name)} holds "
            f"{second.examples(second.keys != '')}. Check that they are from one trial, or join on another "
            "column.",
            "patient_id",
        )
    return match


def _record_matches(first: JoinSide, second: JoinSide, match: _Match, attrs: dict[str, Any]) -> None:
    both = set(first.patients[match.first[match.second >= 0]])
    here, there = quote(first.name), quote(second.name)
    only_first, only_second = (~pd.Index(side.patients).isin([*both, ""]) for side in (first, second))
    counts = {
        "matched": len(both),
        "only_first": len(set(first.patients[only_first])),
        "only_second": len(set(second.patients[only_second])),
    }
    summary = f"Joined with {there} on {some(first.key)}: {counted(len(both), 'patient')} in both tables."
    if len(match.first) > len(first.keys):
        summary += f" {there} has several rows for a patient, and so has the joined table."
    if first.ignore_zeros:
        summary += " Leading zeros were ignored."
    attrs["joins"].append(
        {"table": second.name, "on": [first.key[0], second.key[0]], "summary": summary} | counts
    )
    attrs["notes"].append(summary)
    if only_first.any():
        attrs["warnings"].append(
            f"{there} has no row for {counted(counts['only_first'], 'patient')} of {here} "
            f"({first.examples(only_first)}), so its columns are missing for them."
        )
    if only_second.any():
        attrs["warnings"].append(
            f"Left out {counted(counts['only_second'], 'patient')} of {there} "
            f"({second.examples(only_second)}), for whom {here} has no row."
        )
    unused = ~np.isin(np.arange(len(second.keys)), match.second) & ~only_second & (second.keys != "")
    if unused.any():
        attrs["warnings"].append(
            f"Left out {counted(int(unused.sum()), 'row')} of {there}, for which {here} has no row with "
            f"the same {some(first.key)}."
        )
    for side in (first, second):
        if blank := int((side.keys == "").sum()):
            attrs["warnings"].append(
                f"{quote(side.key[0])} is blank in {counted(blank, 'row')} of {quote(side.name)}, which "
                "could not be matched."
            )


def _settle_clashes(
    left: pd.DataFrame, right: pd.DataFrame, first: str, second: str, attrs: dict[str, Any]
) -> tuple[dict[str, str], dict[str, str]]:
    """Each table's names in the joined one. A mere copy of a column is dropped.

    Two different variables of one name, such as a score at baseline and at follow-up, are both renamed, so
    that neither is analysed in the belief that it is the other.
    """
    left_names = {name: name for name in left.columns}
    right_names: dict[str, str] = {}
    by_fold = {fold(name): name for name in left.columns}
    taken = {*by_fold, *map(fold, right.columns)}
    copies = []

    def renamed(name: str, table: str) -> str:
        new = f"{name} ({PurePath(table).stem if '.' in table[-9:] else table})"
        while fold(new) in taken:
            new += " (2)"
        taken.add(fold(new))
        return new

    for name in right.columns:
        if (mine := by_fold.get(fold(name))) is None:
            right_names[name] = name
            continue
        a, b = spelled(left[mine], True), spelled(right[name], True)
        shared = (a != "") & (b != "")
        differ = int((a != b)[shared].sum())
        if not differ and shared.sum() == (b != "").sum():
            copies.append(name)
            continue
        right_names[name] = renamed(name, second)
        if shared.any() and (differ <= (1 - _SAME_VARIABLE) * shared.sum() or _recoded(a[shared], b[shared])):
            attrs["warnings" if differ else "notes"].append(
                f"Both tables have {quote(mine)}, and it differs in {counted(differ, 'row')}. That of "
                f"{quote(first)} keeps the name, and the other is {quote(right_names[name])}."
            )
        else:
            left_names[mine] = renamed(mine, first)
            attrs.setdefault("split_names", {})[fold(name)] = [left_names[mine], right_names[name]]
            attrs["warnings"].append(
                f"Both tables have {quote(mine)}, with different values. They are now "
                f"{join_words([f'“{left_names[mine]}”', f'“{right_names[name]}”'], 'and')}."
            )
    if copies:
        attrs["notes"].append(f"The tables agree on {some(copies)}, so each was kept once.")
    return left_names, right_names


def _recoded(a: NDArray[np.object_], b: NDArray[np.object_]) -> bool:
    """Whether one column is the other in different words, as "drug" and "placebo" are for 1 and 2."""
    pairs = int((~repeats(a + "\x00" + b)).sum())
    return pairs == len(set(a)) == len(set(b)) and 1 < pairs <= len(a) / 5 and not set(a) & set(b)


def _merged(
    left: dict[str, Any], left_names: dict[str, str], right: dict[str, Any], right_names: dict[str, str]
) -> dict[str, Any]:
    """A column that was kept once takes the second table's label if the first has none."""
    by_fold = {fold(name): new for name, new in left_names.items()}
    merged = {
        new: entry for name, entry in right.items() if (new := right_names.get(name, by_fold.get(fold(name))))
    }
    return copy.deepcopy(merged) | {
        left_names[name]: entry for name, entry in left.items() if name in left_names
    }


def _combine_checksums(attrs: dict[str, Any], other: str | None) -> None:
    """Keeps a checksum only if both tables have one. Otherwise the cohort computes its own."""
    mine = attrs.pop("checksum", None)
    if mine and other:
        attrs["checksum"] = mine if mine == other else combined_checksum(mine, other)


def combined_checksum(first: str, second: str) -> str:
    return hashlib.sha256((first + second).encode()).hexdigest()
