"""The Simulation page: the methods on simulated trials whose best policy is known."""

from typing import Any

import streamlit as st

from iopl.codec import from_plain, to_plain
from iopl.datasets.scenarios import SCENARIOS
from iopl.errors import InputError
from iopl.experiments.simulation.boxes_chart import boxes_charts
from iopl.experiments.simulation.design import SIZES, SimulationDesign, SimulationFindings
from iopl.experiments.simulation.regret_chart import regret_chart
from iopl.experiments.simulation.wording import design_words, headline, regret_by_seed, regret_table
from iopl.lookup.spreadsheets import spreadsheet_csv
from iopl.settings import METHODS, OUTCOME_MODELS, titles
from iopl.ui import address, session
from iopl.ui.components import exports, widgets
from iopl.ui.components.chart import show_chart
from iopl.ui.components.job_progress import show_job
from iopl.ui.components.method_picker import pick_methods
from iopl.workspace import Job


def show() -> None:
    st.title("Simulation study", anchor=False)
    widgets.paragraph(
        "In a simulated trial the best treatment for every patient is known, so each method can be marked. "
        "Its regret is how far the mean outcome under its policy falls short of the best possible. "
        "Zero is perfect."
    )
    jobs = session.workspace().jobs("simulate")
    if jobs and jobs[0].active:
        widgets.paragraph(design_words(_design(jobs[0])), small=True)
        show_job(jobs[0])
        return
    done = [job for job in jobs if job.status == "done"]
    with st.expander("Run another study") if done else st.container(border=True):
        _controls()
    if jobs:
        show_job(jobs[0])
    if done:
        job = _pick(done)
        _findings(from_plain(session.workspace().output(job.id), SimulationFindings), job.id)


def _design(job: Job) -> SimulationDesign:
    return from_plain(job.parameters, SimulationDesign)


def _fields() -> dict[str, Any]:
    """The user's choices, as the fields of a `SimulationDesign`."""
    keep: dict[str, Any] = {"persist_state": "session"}
    fields = st.grid(3, min_column_width=220)
    scenario = fields.selectbox(
        "Scenario", list(SCENARIOS), format_func=lambda key: SCENARIOS[key].title, key="scenario", **keep
    )
    scores = fields.selectbox(
        "How gains are estimated",
        METHODS,
        format_func=titles("method").__getitem__,
        key="simulated scores",
        **keep,
    )
    model = fields.selectbox(
        "Expected outcomes and chance of each arm",
        [None, *OUTCOME_MODELS],
        format_func=lambda name: f"Estimated, with the {name} model" if name else "Known exactly",
        help="The nuisance functions. The paper takes them as known. With real data they are estimated.",
        key="simulated nuisance",
        **keep,
    )
    sizes = fields.pills(
        "Sizes (M)",
        [1, 2, 3, 4, 5, 10],
        default=SIZES,
        selection_mode="multi",
        help="The most rules, clauses or levels of a tree. The optimal tree goes up to 4, which is slow.",
        key="simulated sizes",
        **keep,
    )
    repeats = fields.number_input(
        "Simulated trials", 1, 100, SimulationDesign.repeats, key="simulated trials", **keep
    )
    seed = fields.number_input("Seed of the first", 0, 2**32 - 1, key="simulated seed", **keep)
    smoothed = st.toggle(
        "Smooth the gains first, for every method",
        help="As an automatic fit does. The paper does not.",
        key="simulated smoothing",
        **keep,
    )
    return {
        "smoothing": "on" if smoothed else "auto",
        "scenario": scenario,
        "rules": tuple(sorted(sizes)),
        "repeats": repeats,
        "scores": scores,
        "nuisance": "estimated" if model else "exact",
        "outcome_model": model or "default",
        "methods": tuple(pick_methods("simulate")),
        "seed": seed,
    }


def _controls() -> None:
    chosen = _fields()
    if not chosen["rules"] or not chosen["methods"]:
        widgets.notice("Choose at least one size and one method.")
        return
    try:
        design = SimulationDesign(**chosen)
    except InputError as error:
        widgets.notice(str(error), "warning")
        return
    with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
        clicked = st.button("Run the study", type="primary")
        widgets.paragraph("Ten trials take a few minutes. You can leave the page meanwhile.", small=True)
    # Not in a callback, whose arguments date from before a number that was typed just now.
    if clicked:
        session.workspace().start_job_once("simulate", to_plain(design))
        address.keep("run", "")
        st.rerun()


def _pick(done: list[Job]) -> Job:
    if len(done) == 1:
        return done[0]
    labels = {}
    for position, job in enumerate(done):
        asked = _design(job)
        how = f"{asked.scores.upper()}, {asked.nuisance}"
        if asked.smoothing == "on":
            how += ", smoothed"
        labels[job.id] = f"{len(done) - position}. {SCENARIOS[asked.scenario].title} · {how}"
    chosen = st.selectbox(
        "Which study", labels, format_func=labels.__getitem__, width=480, **address.bound("run", labels)
    )
    return done[list(labels).index(chosen)]


def _findings(findings: SimulationFindings, job_id: str) -> None:
    widgets.heading("Regret against size")
    widgets.paragraph(headline(findings))
    show_chart(regret_chart(findings), "regret", file_name="regret")
    caption = design_words(findings.design)
    if findings.design.repeats > 1:
        caption += " Bands are 95% intervals for the mean."
    widgets.paragraph(caption, small=True)
    if findings.policies:
        widgets.heading("IOPL’s rules over the true boundary")
        widgets.paragraph("Each rectangle is a rule, learned from the first simulated trial.")
        with st.grid(3, min_column_width=300, gap="medium"):
            for k, chart in enumerate(boxes_charts(findings), 1):
                with st.container():
                    show_chart(chart, f"boxes {k}", file_name=f"rules-{k}", caption=chart.title)
    widgets.heading("All the values")
    st.dataframe(regret_table(findings), hide_index=True, height="content", width=720)
    exports.download(
        "Download each trial’s regret", spreadsheet_csv(regret_by_seed(findings)), "regret.csv", of=job_id
    )
