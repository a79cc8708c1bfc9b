"""Results that leave the room. Each file is made only when it is asked for."""

import streamlit as st

from iopl.lookup.calculator.document import calculator_html
from iopl.plots.flowchart import flowchart_svg
from iopl.report.document import report_html
from iopl.report.evaluated_policy import EvaluatedPolicy
from iopl.report.sections.rules import for_export
from iopl.report.text import policy_text
from iopl.ui import session
from iopl.ui.components import exports, policy_in_view, widgets
from iopl.ui.components.overlay_axes import chosen_axes
from iopl.ui.components.sql_export import sql_export
from iopl.ui.pages.results.source import file_stem, source_of


def show_downloads(evaluated: EvaluatedPolicy) -> None:
    with st.popover("Download", icon=":material/download:"):
        _show_files(evaluated)


def show_example_download() -> None:
    """An example has no file, so the command that repeats its analysis needs this one."""
    workspace, dataset = session.workspace(), session.current_dataset()
    if dataset and dataset.example is not None:
        exports.download(
            "The simulated patients (CSV)",
            lambda: workspace.table(dataset.id).to_csv(index=False),
            f"{file_stem()}.csv",
            of=dataset.id,
        )


@st.fragment
def _show_files(evaluated: EvaluatedPolicy) -> None:
    workspace, analysis = session.workspace(), policy_in_view.finished_analysis()
    policy, stem = for_export(evaluated), file_stem()
    above = st.container()
    patient_level = st.checkbox(
        "Plot single patients in the report", help="Otherwise the report holds only totals and averages."
    )
    axes = chosen_axes(evaluated.result.policy) if patient_level else None

    def report() -> str:
        # Read afresh: stability may have arrived since the page was drawn.
        result = workspace.result(analysis.id)
        source = source_of(workspace, analysis, with_options=True)
        explored = None if evaluated.is_fitted else evaluated
        return report_html(result, source=source, patient_level=patient_level, explored=explored, axes=axes)

    with above:
        name = f"{stem}-report.html"
        exports.download("Report (HTML)", report, name, of=analysis.id, type="primary", width="stretch")
        if evaluated.result.policy.rules and evaluated.result.stability is None:
            widgets.paragraph("Until the check of stability has run, the report goes without it.", small=True)
    files = {
        "Calculator for a colleague (HTML)": ("calculator.html", lambda: calculator_html(policy)),
        "Flowchart (SVG)": ("flowchart.svg", lambda: flowchart_svg(policy, caption=True)),
        "Policy file (JSON)": ("policy.json", policy.to_json),
        "Rules as text": ("policy.txt", lambda: policy_text(policy)),
    }
    for label, (name, make) in files.items():
        exports.download(label, make, f"{stem}-{name}", of=analysis.id, width="stretch")
    if policy.rules:
        sql_export(policy, f"{stem}-policy", of=analysis.id, stretch=True)
    st.caption(
        "The report and the calculator open offline, and print on A4.  \n"
        "Patient lookup opens the policy file without the data."
    )
