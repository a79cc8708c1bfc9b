"""A list of patients in, and the same list out with the policy's answer for each."""

from pathlib import Path

import pandas as pd
import streamlit as st

from iopl.errors import InputError
from iopl.evidence.wording import caution
from iopl.lookup.batch import Applied, apply_policy, blank_list
from iopl.lookup.cards import evidence_html
from iopl.lookup.column_matching import likely_columns, match_columns, match_further
from iopl.lookup.expected import further_columns
from iopl.lookup.expected_wording import NO_MODEL, reliability
from iopl.lookup.further_wording import further_reliability
from iopl.lookup.patient_list import PatientList
from iopl.lookup.spreadsheets import spreadsheet_csv
from iopl.lookup.wording import hidden_label, range_words, titled
from iopl.phrases import counted
from iopl.plots.flowchart import flowchart_svg
from iopl.plots.style import shorten
from iopl.policy import Column, Policy, as_text
from iopl.ui.components import exports, policy_source, widgets
from iopl.ui.components.file_reading import Upload, upload_and_read
from iopl.ui.components.picture import show_picture
from iopl.ui.components.policy_source import PolicySource

_APPLIED = "many applied"
_PREVIEW = 500


def show() -> None:
    source = policy_source.choose_policy("Many patients")
    policy = source.policy
    st.html(evidence_html(policy))
    if not policy.rules:
        default = policy.arms[policy.default].title
        widgets.paragraph(f"With no rule, every row of a list gets {default}, and a note of the evidence.")
        if source.result:
            policy_source.offer_other_sizes()
    upload = upload_and_read("List of patients, one on each row", "many list", list(policy.used))
    if upload is None:
        st.session_state.pop(_APPLIED, None)
        added = "an arm, a rule and the evidence"
        if policy.model:
            added = "an arm, a rule, the evidence and the outcomes to expect"
        st.caption(f"The list is not saved. It comes back with {added} on each row.")
        _what_is_needed(policy)
    elif (sources := _match_columns(policy, upload)) is not None:
        _apply(source, upload, sources | _match_further(policy, upload, sources))
    widgets.paragraph(caution(policy), small=True)
    widgets.next_step(("lookup", "See the reasons for one patient"))


def _what_is_needed(policy: Policy) -> None:
    further = further_columns(policy)
    if not (policy.rules or further):
        return
    with st.grid(2, min_column_width=400):
        with st.container():
            if policy.rules:
                widgets.heading("The columns that the list needs", 3)
                widgets.paragraph("\n".join(map(_describe, policy.used.values())))
            if further:
                with st.expander("Optional columns, which narrow the expected outcomes"):
                    widgets.paragraph("\n".join(map(_describe, further)))
            st.caption(
                "In any order. You can match other names by hand. Further columns come back as they were."
            )
            exports.download("Blank list (CSV)", spreadsheet_csv(blank_list(policy)), "patients.csv", of=None)
        if policy.rules:
            _flowchart(policy)


def _describe(column: Column) -> str:
    meaning = "" if titled(column) == column.name else f"{titled(column)}; "
    if column.kind == "number":
        values = f"a number, {range_words(column)} in the trial" if range_words(column) else "a number"
    else:
        values = f"one of {shorten(_values(column), 200)}"
    line = f"• “{column.name}”: {meaning}{values}."
    if column.optional:
        line += " Blank means not recorded."
    return line


def _flowchart(policy: Policy) -> None:
    widths = (760, 500, 320)
    show_picture(lambda width: flowchart_svg(policy, counts=False, width=width), "rules", widths=widths)


def _match_columns(policy: Policy, upload: Upload) -> dict[str, str] | None:
    """The list's column for each that the rules use. None while any is still to be chosen."""
    found = match_columns(policy, upload.table, {})
    if not found:
        return {}
    if None in found.values():
        place = st.container(border=True)
        with place:
            widgets.heading("Which column of the list is which?", 3)
            widgets.paragraph(
                "The list names some columns otherwise than the trial did. Check their units too."
            )
    else:
        place = st.expander("Which column of the list is which")
    with place:
        grid, chosen = st.grid(3, min_column_width=240), {}
        for name, column in sorted(policy.used.items(), key=lambda item: found[item[0]] is not None):
            with grid.container(gap="xxsmall"):
                chosen[name] = _choose_column(column, upload.table, found[name])
    sources = {name: source for name, source in chosen.items() if source is not None}
    return sources if len(sources) == len(chosen) else None


def _match_further(policy: Policy, upload: Upload, taken: dict[str, str]) -> dict[str, str]:
    """The list's column for each further covariate of the model. Those that it lacks can be named by hand."""
    found = match_further(policy, upload.table, {}, taken.values())
    absent = [column for column in further_columns(policy) if column.name not in found]
    free = upload.table.drop(columns=list({*taken.values(), *found.values()}))
    if not absent or free.columns.empty:
        return found
    with st.expander("Match more columns, to narrow the expected outcomes"):
        grid = st.grid(3, min_column_width=240)
        for column in absent:
            with grid.container(gap="xxsmall"):
                if (chosen := _choose_column(column, free, None)) is not None:
                    found[column.name] = chosen
    return found


def _choose_column(column: Column, table: pd.DataFrame, found: str | None) -> str | None:
    likely = likely_columns(column, table)
    names = list(dict.fromkeys([*likely, *table.columns]))
    widgets.paragraph(titled(column))
    chosen = st.selectbox(
        f"Column for {hidden_label(column)}",
        names,
        None if found is None else names.index(found),
        key=f"many column {column.name} {hash(tuple(table.columns))}",
        placeholder=f"Perhaps “{likely[0]}”" if likely else "Choose a column",
        label_visibility="collapsed",
    )
    glimpse = f"In the trial: {shorten(_values(column), 80)}."
    if chosen is not None:
        first = ", ".join(map(as_text, table[chosen].dropna().head(200).unique()[:4])) or "nothing"
        glimpse += f"\nIn the list: {shorten(first, 80)}."
    widgets.paragraph(glimpse, small=True)
    return chosen


def _values(column: Column) -> str:
    if column.kind == "number":
        return range_words(column) or "a number"
    return ", ".join(
        v if column.level_title(v) == v else f"{v} ({column.level_title(v)})" for v in column.levels
    )


def _apply(source: PolicySource, upload: Upload, sources: dict[str, str]) -> None:
    policy = source.policy
    try:
        applied = _applied(policy, upload, sources)
    except InputError as error:
        widgets.notice(str(error), "error", "The rules cannot be applied to this list")
        return
    stance = policy.stance
    heading, contents = applied.summary(), "recommendations"
    if not stance.recommends:
        heading, contents = f"{stance.label}. {heading}", "answers"
    widgets.heading(heading, 3)
    if applied.outside:
        widgets.notice(applied.outside, "warning", "The analysis may not speak for every row")
    for warning in applied.warnings:
        widgets.notice(warning, "warning")
    _downloads(applied, f"{Path(upload.name).stem}-{contents}", source)
    if left := applied.left_behind():
        widgets.paragraph(left, small=True)
    _preview(applied, [sources[name] for name in policy.used])
    if policy.model:
        widgets.paragraph(
            f"{applied.basis} They are averages for such patients, with 95% ranges, and never choose the "
            f"arm. {reliability(policy.model)} {further_reliability(policy)}".strip(),
            small=True,
        )
    else:
        widgets.paragraph(NO_MODEL, small=True)
    if policy.rules:
        _flowchart(policy)


def _downloads(applied: Applied, stem: str, source: PolicySource) -> None:
    """The form that the list came in is first."""
    forms = [("CSV", "csv", applied.csv), ("Excel", "xlsx", applied.workbook)]
    if applied.patients.is_workbook:
        forms.reverse()
    elif applied.patients.has_tabs:
        forms[0] = ("text with tabs", "tsv", applied.tsv)
    with st.container(horizontal=True):
        for k, (title, suffix, make) in enumerate(forms):
            exports.download(
                f"Download the list ({title})",
                make,
                f"{stem}.{suffix}",
                of=source.scope if source.result else None,
                type="secondary" if k else "primary",
            )


def _applied(policy: Policy, upload: Upload, sources: dict[str, str]) -> Applied:
    """Remembered in this session alone, so that no control has a long list worked through again."""
    asked, applied = st.session_state.get(_APPLIED, (None, None))
    same_list = applied is not None and applied.patients.table is upload.table
    # Two policies are equal whatever their models.
    if same_list and asked == (policy, policy.model, sources):
        return applied
    if same_list:
        patients = applied.patients
    else:
        patients = PatientList.of(upload.table, upload.content, upload.name, upload.options, [*policy.used])
    applied = apply_policy(policy, patients, sources)
    st.session_state[_APPLIED] = (policy, policy.model, sources), applied
    return applied


def _preview(applied: Applied, sources: list[str]) -> None:
    """The answers follow the first column, which usually names the patient. The evidence is said above."""
    table, (arm, rule, note, evidence) = applied.table, applied.answers.columns
    if said := f"{applied.to_check()} {applied.without_figures()}".strip():
        widgets.notice(f"{said} No missing value was guessed.", "warning")
        if st.toggle("Show only the rows with a note"):
            table = table[(table[note] != "") | applied.expected.isna().any(axis=1)]
    notes = [note, *applied.expected.columns[-1:]]
    order = dict.fromkeys(
        [table.columns[0], arm, rule, *sources, *applied.arm_columns, *notes, *table.columns]
    )
    shown = table.head(_PREVIEW)[[name for name in order if name != evidence]]
    st.dataframe(shown, hide_index=True, placeholder="", column_config={arm: "Arm by the rules"})
    if len(table) > _PREVIEW:
        st.caption(f"The first {_PREVIEW} of {counted(len(table), 'row')}. The download has every row.")
