"""The Compare page: other methods on the same patients, beside our policy."""

from collections.abc import Sequence
from functools import partial

import streamlit as st

from iopl.codec import from_plain
from iopl.evidence.cautions import reason_not_to_judge
from iopl.evidence.net_scale import NetScale
from iopl.experiments.comparison import findings
from iopl.experiments.comparison.run import Comparison, Entry, own_entry
from iopl.learners.comparators import methods
from iopl.lookup.spreadsheets import spreadsheet_csv
from iopl.phrases import counted
from iopl.plots.intervals import outcome_unit
from iopl.plots.parts import NARROW
from iopl.report.agreement import OUTCOMES_ALONE
from iopl.result import Result
from iopl.ui import address, session
from iopl.ui.components import exports, widgets
from iopl.ui.components.chart import show_chart
from iopl.ui.components.job_progress import show_job
from iopl.ui.components.method_picker import pick_methods
from iopl.ui.components.picture import show_picture
from iopl.ui.components.policy_in_view import current_result, finished_analysis

_TABS = {"chart": "Does any help?", "models": "What each found", "values": "All the values"}


def show() -> None:
    st.title("Compare methods", anchor=False)
    result, analysis = current_result(), finished_analysis()
    widgets.paragraph(result.question.text, small=True)
    if reason := reason_not_to_judge(result.cohort):
        widgets.empty_state(
            "No method can be checked on this trial", reason, ("results", "Back to the results")
        )
    widgets.paragraph(
        "Would another way of choosing treatment do better? Each method learns from the same patients as "
        "this analysis, and is checked on the same held-out ones."
    )
    jobs = session.workspace().jobs("compare", analysis.id)
    done = next((job for job in jobs if job.status == "done"), None)
    if not (jobs and jobs[0].active):
        with st.expander("Compare again") if done else st.container(border=True):
            _controls(result, analysis.id)
    if jobs:
        show_job(jobs[0])
    if done and not jobs[0].active:
        _comparison(from_plain(session.workspace().output(done.id), Comparison), result)


def _controls(result: Result, analysis_id: str) -> None:
    chosen = pick_methods("compare", len(result.cohort.arms))
    smoothed = st.toggle(
        "Smooth out chance first, for every method",
        result.settings.smoothed,
        key=f"smoothed {analysis_id}",
        help=f"This analysis did{'' if result.settings.smoothed else ' not'}. The paper does not.",
    )
    limit = result.settings.max_conditions
    any_conditions = limit is not None and st.toggle(
        "Allow IOPL any number of conditions in a rule, as the paper does",
        help=f"This analysis allows {limit}.",
    )
    with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
        st.button(
            "Run the comparison",
            type="primary",
            disabled=not chosen,
            on_click=_start,
            args=({"methods": chosen, "any_conditions": any_conditions, "smoothed": smoothed}, analysis_id),
        )
        wait = "Within a budget, ten minutes or so" if result.settings.budget else "A minute or two"
        widgets.paragraph(f"{wait} for 1,000 patients. You can leave the page meanwhile.", small=True)


def _start(parameters: dict[str, object], analysis_id: str) -> None:
    workspace = session.workspace()
    if not any(job.active for job in workspace.jobs("compare", analysis_id)):
        workspace.start_job("compare", parameters, analysis_id)


def _comparison(comparison: Comparison, result: Result) -> None:
    entries = [own_entry(result), *comparison.entries]
    if not comparison.complete:
        widgets.notice("The comparison was stopped. These are the methods that had finished.")
    opened, tab = address.tabs(_TABS)
    with tab:
        if opened == "chart":
            _chart(entries, result, comparison.smoothed)
        elif opened == "models":
            _side_by_side(entries, result)
        else:
            _table(entries, result, comparison)


def _chart(entries: Sequence[Entry], result: Result, smoothed: bool) -> None:
    widgets.paragraph(findings.headline(entries, result))
    widgets.paragraph(
        "The best of many tries looks better than it is: do not switch to a method because it leads here.",
        small=True,
    )
    show_chart(
        findings.held_out_chart(entries, result),
        "comparison",
        file_name="comparison",
        caption=result.question.text,
    )
    widgets.paragraph(
        f"{findings.smoothing_words(smoothed, result)} Each was fitted afresh for each group of held-out "
        "patients, so it can differ from zero even where its final policy is one arm for all.",
        small=True,
    )


def _side_by_side(entries: Sequence[Entry], result: Result) -> None:
    own, *others = entries
    keys = list(dict.fromkeys(entry.method for entry in others))
    with st.container(horizontal=True, gap="medium"):
        first = next((key for key in keys if key != methods.OURS), keys[0])
        key = st.pills(
            "Method",
            keys,
            required=True,
            format_func=lambda key: methods.METHODS[key].title,
            wrap=True,
            **address.bound("method", keys, first),
        )
        sized = {str(entry.size): entry for entry in others if entry.method == key}
        size = list(sized)[len(sized) // 2]
        if len(sized) > 1:
            label = f"Most {methods.METHODS[key].unit}s (M)"
            size = st.segmented_control(label, sized, required=True, **address.bound("size", sized, size))
    cards = st.grid(2, min_column_width=420)
    for entry in (sized[size], own):
        with cards.container(border=True):
            _card(entry, result)


def _card(entry: Entry, result: Result) -> None:
    widgets.heading(entry.label, 2, size=3)
    widgets.paragraph(
        f"{methods.METHODS[entry.method].blurb} Size: {findings.size_words(entry)}.", small=True
    )
    widgets.paragraph(findings.held_out_words(entry, result))
    if entry.weights is None:
        show_picture(partial(findings.picture, entry, result), entry.label, widths=(760, 540, 420, NARROW))
    else:
        widgets.notice("There is nothing to draw: no one can read a network’s reasons from its weights.")


def _table(entries: Sequence[Entry], result: Result, comparison: Comparison) -> None:
    outcome, max_conditions = result.cohort.outcome, comparison.max_conditions
    widgets.paragraph(
        f"{outcome.label}{outcome_unit(outcome)}, with 95% intervals. "
        f"{outcome.better.capitalize()} is better."
    )
    if result.question.is_net:
        widgets.notice(NetScale(result.question).note)
    elif result.settings.budget:
        widgets.notice(OUTCOMES_ALONE)
    st.dataframe(findings.values_table(entries, result), hide_index=True, height="content")
    conditions = (
        f"up to {counted(max_conditions, 'condition')}" if max_conditions else "any number of conditions"
    )
    widgets.paragraph(
        "Go by the held-out column. Training values come from the patients that a method learned from, so "
        "they are too good, and the more so the larger it is. Jₙ is the paper’s empirical risk, for which "
        f"lower is always better. M is the most rules, clauses or levels. Each IOPL rule has {conditions}. "
        + findings.smoothing_words(comparison.smoothed, result),
        small=True,
    )
    content = spreadsheet_csv(findings.values_frame(entries, result))
    exports.download("Download the values", content, "comparison.csv", of=exports.open_analysis_id())
