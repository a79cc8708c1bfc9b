"""The Compare page: other methods on the same patients, beside our policy."""

from collections.abc import Sequence

import streamlit as st

from iopl.codec import from_plain
from iopl.evidence.wording import with_span
from iopl.experiments.comparison import findings
from iopl.experiments.comparison.run import Comparison, Entry, own_entry
from iopl.learners.comparators import methods
from iopl.lookup.batch import spreadsheet_csv
from iopl.plots.intervals import outcome_unit
from iopl.plots.style import count
from iopl.result import Result
from iopl.ui import session
from iopl.ui.components import widgets
from iopl.ui.components.job_progress import show_job
from iopl.ui.components.method_picker import pick_methods
from iopl.ui.components.policy_in_view import current_result, finished_analysis


def show() -> None:
    st.title("Compare methods")
    result, analysis = current_result(), finished_analysis()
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
        widgets.next_step(
            ("studies", "Ask colleagues which they can read"),
            ("simulation", "Compare the methods where the truth is known"),
        )


def _controls(result: Result, analysis_id: str) -> None:
    chosen = pick_methods("compare")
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
            args=({"methods": chosen, "any_conditions": any_conditions}, analysis_id),
        )
        widgets.paragraph("A minute or two for 1,000 patients. You can leave the page meanwhile.", small=True)


def _start(parameters: dict[str, object], analysis_id: str) -> None:
    workspace = session.workspace()
    if not any(job.active for job in workspace.jobs("compare", analysis_id)):
        workspace.start_job("compare", parameters, analysis_id)


def _comparison(comparison: Comparison, result: Result) -> None:
    entries = [own_entry(result), *comparison.entries]
    if not comparison.complete:
        widgets.notice("The comparison was stopped. These are the methods that had finished.")
    widgets.heading("Does any of them beat one treatment for all?")
    widgets.paragraph(findings.headline(entries, result))
    chart = findings.held_out_svg(entries, result, widgets.is_dark())
    widgets.show_svg(chart, "Each method against the better single arm. The table below has the values.")
    widgets.paragraph(
        "Each method was fitted afresh for each group of held-out patients, so it can differ from zero even "
        "where its final policy is one arm for all. IOPL's rows come from searches of their own, and can "
        "differ from this analysis at the same size. "
        "The best of many tries looks better than it is, and methods whose intervals overlap widely cannot "
        "be ranked. Do not switch to a method because it leads here.",
        small=True,
    )
    widgets.heading("What each method found")
    _side_by_side(entries, result)
    widgets.heading("All the values")
    _table(entries, result, comparison.max_conditions)


@st.fragment
def _side_by_side(entries: Sequence[Entry], result: Result) -> None:
    own, *others = entries
    keys = list(dict.fromkeys(entry.method for entry in others))
    with st.container(horizontal=True, gap="medium"):
        first = next((key for key in keys if key != methods.OURS), keys[0])
        key = st.pills(
            "Method",
            keys,
            default=first,
            required=True,
            format_func=lambda k: methods.METHODS[k].title,
            wrap=True,
        )
        sized = {entry.size: entry for entry in others if entry.method == key}
        size = list(sized)[len(sized) // 2]
        if len(sized) > 1:
            label = f"Most {methods.METHODS[key].unit}s (M)"
            size = st.segmented_control(label, list(sized), default=size, required=True)
    rival = sized[size]
    # A branching tree is too wide to be read at half the page's width.
    wide = rival.tree and rival.method != "decision_list" and len(rival.tree.questions) > 1
    cards = st.container() if wide else st.grid(2, min_column_width=460)
    for entry in (rival, own):
        with cards.container(border=True):
            _card(entry, result)


def _card(entry: Entry, result: Result) -> None:
    widgets.heading(entry.label, 3)
    widgets.paragraph(methods.METHODS[entry.method].blurb, small=True)
    with st.container(horizontal=True, gap="medium"):
        for label, text in (
            (
                "Held-out (95% interval)",
                with_span(entry.check.value, result.cohort.outcome) if entry.check else "Not checked",
            ),
            ("Training (not evidence)", with_span(entry.training, result.cohort.outcome)),
            ("Size", findings.size_words(entry)),
        ):
            with st.container(gap=None, width="content"):
                widgets.labelled(label, text)
    if svg := findings.picture(entry, result, widgets.is_dark()):
        widgets.show_svg(svg, f"{entry.label}: {findings.size_words(entry)}")
    else:
        widgets.notice("There is nothing to draw: no one can read a network’s reasons from its weights.")


def _table(entries: Sequence[Entry], result: Result, max_conditions: int | None) -> None:
    outcome = result.cohort.outcome
    widgets.paragraph(
        f"{outcome.label}{outcome_unit(outcome)}, with 95% intervals. "
        f"{outcome.better.capitalize()} is better."
    )
    st.dataframe(findings.values_table(entries, result), hide_index=True, height="content")
    conditions = (
        f"up to {count(max_conditions, 'condition')}" if max_conditions else "any number of conditions"
    )
    widgets.paragraph(
        "Go by the held-out column. Training values come from the patients a method learned from, so they "
        "flatter it, and the more so the larger it is. So does the paper’s value (its empirical policy "
        "value Jₙ, for which lower is always better). M is the most rules, clauses or levels. "
        f"Each IOPL rule has {conditions}.",
        small=True,
    )
    widgets.download(
        "Download the values", spreadsheet_csv(findings.values_frame(entries, result)), "comparison.csv"
    )
