"""A list of patients in, and the same list out with a recommendation for each."""

from pathlib import Path

import pandas as pd
import streamlit as st

from iopl.errors import InputError
from iopl.evidence.wording import CAUTION
from iopl.lookup.batch import ADDED, Applied, apply_policy, as_written, blank_list, spreadsheet_csv
from iopl.lookup.wording import range_words, titled
from iopl.plots.flowchart import flowchart_svg
from iopl.plots.style import count, shorten
from iopl.policy import Column, Policy
from iopl.policy.matching import find_column
from iopl.ui.components import policy_source, widgets
from iopl.ui.components.file_reading import Upload, upload_and_read
from iopl.ui.components.verdict import show_verdict

_APPLIED = "many applied"
_PREVIEW = 500


def show() -> None:
    st.title("Many patients")
    source = policy_source.choose_policy()
    policy = source.policy
    show_verdict(policy.provenance, compact=True)
    if not policy.rules:
        widgets.notice(f"This policy has no rule, so every patient on a list gets {policy.outside.title}.")
        if source.result:
            policy_source.offer_other_sizes()
    upload = upload_and_read("List of patients, one on each row", "many list", list(policy.used))
    if upload is None:
        st.session_state.pop(_APPLIED, None)
        st.caption(
            "The list is not saved. It comes back with a recommendation, a rule and a note on each row."
        )
        _what_is_needed(policy)
    else:
        _apply(policy, upload)
    widgets.paragraph(CAUTION, small=True)
    widgets.next_step(("lookup", "See the reasons for one patient"))


def _what_is_needed(policy: Policy) -> None:
    if not policy.rules:
        return
    with st.grid(2, min_column_width=400):
        with st.container():
            widgets.heading("The columns that the list needs", 3)
            widgets.paragraph("\n".join(map(_describe, policy.used.values())))
            st.caption(
                "In any order and letter case. Other columns, such as an identifier, come back untouched."
            )
            widgets.download("Blank list (CSV)", spreadsheet_csv(blank_list(policy)), "patients.csv")
        _flowchart(policy)


def _describe(column: Column) -> str:
    meaning = "" if titled(column) == column.name else f"{titled(column)}; "
    if column.kind == "number":
        values = f"a number, {range_words(column)} in the trial" if range_words(column) else "a number"
    else:
        names = [v if column.level_title(v) == v else f"{v} ({column.level_title(v)})" for v in column.levels]
        values = f"one of {shorten(', '.join(names), 200)}"
    return f"• “{column.name}”: {meaning}{values}.{' Blank means not recorded.' * column.optional}"


def _flowchart(policy: Policy) -> None:
    svg = flowchart_svg(policy, dark=widgets.is_dark(), counts=False, width=520)
    widgets.show_svg(svg, f"Flowchart. {policy}")


def _apply(policy: Policy, upload: Upload) -> None:
    try:
        applied = _applied(policy, upload)
    except InputError as error:
        widgets.notice(str(error), "error", "The rules cannot be applied to this list")
        widgets.paragraph(f"The list has: {shorten(', '.join(upload.table.columns), 400)}.", small=True)
        _what_is_needed(policy)
        return
    widgets.heading(applied.summary(), 2)
    for warning in applied.warnings:
        widgets.notice(warning, "warning")
    widgets.download(
        "Download the list with recommendations (CSV)",
        lambda: spreadsheet_csv(applied.table),
        f"{Path(upload.name).stem}-recommendations.csv",
        type="primary",
    )
    _preview(policy, applied)
    if policy.rules:
        _flowchart(policy)


def _applied(policy: Policy, upload: Upload) -> Applied:
    """Remembered in this session alone, so that no control has a long list worked through again."""
    kept = st.session_state.get(_APPLIED)
    if kept is None or kept[0] != policy or kept[1] is not upload.table:
        written = as_written(policy, upload.content, upload.name, upload.options, upload.table)
        kept = st.session_state[_APPLIED] = policy, upload.table, apply_policy(policy, upload.table, written)
    return kept[2]


def _preview(policy: Policy, applied: Applied) -> None:
    table = applied.table
    if applied.to_check():
        widgets.notice(f"{applied.to_check()} No missing value was guessed.", "warning")
        if st.toggle("Show only the rows with a note"):
            table = table[table.iloc[:, -1] != ""]
    st.dataframe(_answers_first(policy, table.head(_PREVIEW)), hide_index=True, placeholder="")
    if len(table) > _PREVIEW:
        st.caption(f"The first {_PREVIEW} of {count(len(table), 'row')}. The download has every row.")


def _answers_first(policy: Policy, table: pd.DataFrame) -> pd.DataFrame:
    """After the first column, which usually names the patient. In a wide list they would be out of sight."""
    recommendation, rule, note = table.columns[-len(ADDED) :]
    used = [find_column(table, column) for column in policy.used.values()]
    order = [table.columns[0], recommendation, rule, *used, note, *table.columns]
    return table[[name for name in dict.fromkeys(order) if name is not None]]
