"""The trade-off chart. Choosing a size, by pointer or keyboard, opens that policy."""

import streamlit as st

from iopl.plots.flowchart import flowchart_svg
from iopl.report.sections.values import TRADE_OFF, size_label, sizes_table
from iopl.report.showing import Showing
from iopl.report.trade_off import trade_off_figure
from iopl.result import Result
from iopl.ui import session
from iopl.ui.components import policy_in_view, widgets
from iopl.ui.components.verdict import show_verdict
from iopl.ui.pages.results.parts import show_heading, show_picture, show_table


def key_of(result: Result, position: int) -> str:
    return "" if result.sizes[position].chosen else policy_in_view.size_key(position)


def show_sizes(showing: Showing) -> None:
    result = showing.result
    if not result.sizes:
        show_heading(
            "How many rules?", "The fit was stopped before it compared sizes. Run it again to see them."
        )
        return
    show_heading("How many rules?", f"{TRADE_OFF} Choose a point to open that policy.")
    keys = [key_of(result, position) for position in range(len(result.sizes))]
    selected = keys.index(session.policy_key()) if session.policy_key() in keys else None
    # A chart remembers its last click. A new key forgets it, so that the same point can be chosen again.
    chart = f"sizes {session.policy_key()}"

    def open_clicked() -> None:
        for point in st.session_state[chart]["selection"]["points"][:1]:
            policy_in_view.show_policy(keys[int(point["x"])])

    widgets.show_chart(
        trade_off_figure(result, selected, showing.dark),
        chart,
        on_select=open_clicked,
        selection_mode="points",
        config={"displayModeBar": False},
        alt="Training and held-out value against the number of rules. The table below has the numbers.",
    )
    st.session_state["size on show"] = selected
    st.selectbox(
        "Open a size",
        range(len(keys)),
        index=None,
        format_func=lambda position: size_label(result, position),
        key="size on show",
        on_change=lambda: policy_in_view.show_policy(
            keys[k] if (k := st.session_state["size on show"]) is not None else ""
        ),
        help="A size is a limit: its policy may need fewer rules or conditions.",
        width=360,
    )
    with st.container():
        if not showing.is_fitted:
            show_verdict(showing.policy.provenance, compact=True)
        show_picture(flowchart_svg(showing.policy, dark=showing.dark))
    with st.expander("Every size in numbers"):
        show_table(sizes_table(result))
        widgets.paragraph(
            "The verdict judges the whole procedure, with any choice of size, so its value can differ a "
            "little from that of the fitted size.",
            small=True,
        )
