"""Results that leave the room. Each file is made only when it is asked for."""

from dataclasses import replace

import streamlit as st

from iopl.plots.flowchart import flowchart_svg
from iopl.policy.sql import policy_sql
from iopl.report.document import policy_text, report_html
from iopl.report.showing import Showing
from iopl.ui.components import widgets


def show_downloads(showing: Showing) -> None:
    with st.popover("Download", icon=":material/download:"):
        _show_files(showing)


@st.fragment
def _show_files(showing: Showing) -> None:
    policy = showing.policy
    if showing.caveat:
        origin = f"{policy.provenance.origin} {showing.caveat}".strip()
        policy = replace(policy, provenance=replace(policy.provenance, origin=origin))
    report = st.container()
    patient_level = st.checkbox(
        "Plot single patients in the report", help="Otherwise the report holds only totals and averages."
    )
    with report:
        widgets.download(
            "Report (HTML)",
            lambda: report_html(
                showing.result, patient_level=patient_level, explored=replace(showing, dark=False)
            ),
            "report.html",
            type="primary",
            width="stretch",
        )
    files = {
        "Flowchart (SVG)": ("flowchart.svg", lambda: flowchart_svg(policy, caption=True)),
        "Policy file (JSON)": ("policy.json", policy.to_json),
        "Rules as text": ("policy.txt", lambda: policy_text(policy)),
        "Rules as SQL": ("policy.sql", lambda: policy_sql(policy)),
    }
    for label, (name, make) in files.items():
        widgets.download(label, make, name, width="stretch")
    st.caption(
        "The report opens offline and prints on A4.  \nPatient lookup opens the policy file without the data."
    )
