"""What a study has found so far, and beside it the published ratings."""

from collections import Counter
from collections.abc import Sequence

import pandas as pd
import streamlit as st

from iopl.experiments.reader_study import published
from iopl.experiments.reader_study import statistics as figures
from iopl.experiments.reader_study.charts import MEASURES, by_system_chart, differences_chart, in_words
from iopl.experiments.reader_study.design import SYSTEMS, Design
from iopl.experiments.reader_study.questionnaire import BACKGROUND, Response, Step, next_step, steps
from iopl.ui import session
from iopl.ui.components import widgets
from iopl.ui.components.chart import show_chart
from iopl.workspace.studies import Studies

_REFRESH = 10
_SECTIONS = {
    "rating": ("How clear did they find each system?", "Each dot is one participant's rating."),
    "accuracy": (
        "How often were they right?",
        "Each dot is one participant's share of correct answers. Guessing among the {arms} arms gets 1 in "
        "{arms} right.",
    ),
    "seconds": (
        "How long did they take?",
        "Each dot is one participant's median time, right or wrong. A patient interrupted by a reload is not "
        "timed.",
    ),
}


@st.fragment(run_every=_REFRESH)
def show_results(study_id: str, design: Design) -> None:
    studies = Studies(session.workspace())
    # In this order, someone who begins between the two reads is not taken for one who withdrew.
    enrolled, responses = studies.study(study_id).enrolled, studies.responses(study_id)
    finished = sum(next_step(design, response) is None for response in responses)
    withdrew = enrolled - sum(response.number <= enrolled for response in responses)
    widgets.paragraph(f"{finished} finished · {len(responses) - finished} not finished · {withdrew} withdrew")
    tables = figures.measures(design, responses)
    if tables["accuracy"].isna().all(axis=None):
        widgets.notice("No answers yet. They will appear here as they come in.")
        return
    _show_would_use(figures.would_use(responses))
    st.table(_overview(tables))
    widgets.paragraph(
        "Means, with 95% intervals. Unfinished participants count for what they answered. A difference "
        "compares each person with themselves; if its interval includes 0, neither system is shown to be "
        "ahead. An interval needs two or more answers that are not all the same.",
        small=True,
    )
    for measure, (title, explanation) in _SECTIONS.items():
        widgets.heading(title)
        widgets.paragraph(explanation.format(arms=len(design.arms)))
        _show_charts(tables[measure], measure, "study")


def _overview(tables: dict[str, pd.DataFrame]) -> pd.DataFrame:
    columns = {}
    for name, table in tables.items():
        digits = MEASURES[name].digits
        cells = {label: in_words(mean, digits) for label, mean in figures.means(table, name).items()}
        cells |= {
            label: in_words(mean, digits, True) for label, mean in figures.differences(table, name).items()
        }
        columns[MEASURES[name].title] = {
            label: f"**{mean}** ({span})" for label, (mean, span) in cells.items()
        }
    return pd.DataFrame(columns)


def _show_charts(table: pd.DataFrame, name: str, source: str) -> None:
    means, differences = figures.means(table, name), figures.differences(table, name)
    show_chart(by_system_chart(table, means, MEASURES[name]), f"{source} {name}")
    show_chart(differences_chart(differences, MEASURES[name]), f"{source} {name} differences")


def _show_would_use(answers: Sequence[bool]) -> None:
    if answers:
        share, span = in_words(figures.percent_yes(answers), 0)
        widgets.notice(
            f"{sum(answers)} of {len(answers)} would consider using recommendations shown as a flowchart: "
            f"{share}% (95% interval {span}%)."
        )


@st.fragment(run_every=_REFRESH)
def show_participants(study_id: str, design: Design, is_owner: bool) -> None:
    studies = Studies(session.workspace())
    responses = studies.responses(study_id)
    if not responses:
        widgets.notice("Nobody is taking part yet.")
        return
    st.dataframe([_about(design, response) for response in responses], hide_index=True)
    firsts = Counter(response.order[0] for response in responses)
    met = ", ".join(f"{SYSTEMS[key].lower()} {firsts[key]}" for key in design.systems)
    widgets.paragraph(f"Times that each system came first: {met}.", small=True)
    comments = {response.number: text for response in responses if (text := response.value(Step("comment")))}
    if comments:
        widgets.heading("Comments")
    for number, text in comments.items():
        widgets.labelled(f"Participant {number}", text)
    if is_owner:
        _offer_withdrawal(studies, study_id, [response.number for response in responses])


def _about(design: Design, response: Response) -> dict[str, int | str]:
    background = response.value(Step("background")) or {}
    return {
        "Participant": response.number,
        "Steps done": f"{len(response.answers)} of {len(steps(design, response.order))}",
        "Order": ", ".join(response.order),
        **{label: background.get(name, "") for name, label in BACKGROUND.items()},
    }


def _offer_withdrawal(studies: Studies, study_id: str, numbers: list[int]) -> None:
    with (
        st.expander("Withdraw someone at their request"),
        st.form("withdraw", border=False, clear_on_submit=True),
    ):
        number = st.selectbox("Their participant number", numbers, index=None, key="to withdraw", width=240)
        if st.form_submit_button("Delete their answers for good") and number:
            studies.withdraw(study_id, number)
            st.rerun()


def show_published() -> None:
    widgets.notice(
        f"{published.CAVEAT} They are in none of your study's figures, nor in its CSV.",
        title="For reference: not your participants",
    )
    widgets.paragraph(f"Source: {published.CREDIT}", small=True)
    _show_charts(published.ratings(), "rating", "published")
    _show_would_use(published.WOULD_USE)
