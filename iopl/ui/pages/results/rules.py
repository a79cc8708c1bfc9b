"""The tab on the rules: how they did, how many there should be, how stable they are, and whom they affect."""

import streamlit as st

from iopl.report.evaluated_policy import EvaluatedPolicy
from iopl.report.sections import robustness, rules, sizes, values
from iopl.report.sections.confirmation import confirmation
from iopl.result import Result
from iopl.ui import address, session
from iopl.ui.components import policy_in_view, widgets
from iopl.ui.components.job_progress import show_job
from iopl.ui.components.sections import show_body, show_heading, show_sections, show_table
from iopl.ui.pages.results.groups import show_groups
from iopl.ui.pages.results.source import file_label
from iopl.ui.pages.results.views import View, choose_view


def views(evaluated: EvaluatedPolicy) -> dict[str, View]:
    """Those that have something to say, by their name in the address."""
    result, has_rules = evaluated.result, bool(evaluated.policy.rules)
    offered: dict[str, View] = {}
    if has_rules:
        offered["evidence"] = ("Rule by rule", _show_evidence)
    if sizes.has_other_rules(result):
        offered["sizes"] = ("How many rules", _show_sizes)
    if result.policy.rules:
        offered["stability"] = ("Stability", _show_stability)
    if has_rules:
        offered["groups"] = ("Who gets what", show_groups)
    return offered


def show_rules(evaluated: EvaluatedPolicy) -> None:
    offered = views(evaluated)
    chosen = choose_view("About the rules", offered, **address.bound("view", offered))
    offered[chosen][1](evaluated)


def _show_evidence(evaluated: EvaluatedPolicy) -> None:
    sections = [values.differences(evaluated), *rules.rule_by_rule(evaluated), confirmation(evaluated)]
    show_sections(sections, file_label())


def _key_of(result: Result, position: int) -> str:
    return "" if result.sizes[position].chosen else policy_in_view.size_key(position)


def _show_sizes(evaluated: EvaluatedPolicy) -> None:
    result = evaluated.result
    keys = [_key_of(result, position) for position in range(len(result.sizes))]
    selected = keys.index(session.policy_key()) if session.policy_key() in keys else None
    section = sizes.how_many_rules(result, selected)
    assert section is not None

    def open_size(position: int | None) -> None:
        address.keep("view", "sizes")
        policy_in_view.show_policy("" if position is None else keys[position])

    show_heading(section.title, f"{section.lead} Choose a size to see its rules.")
    show_body(section, file_label(), on_pick=lambda position: open_size(int(position)))
    st.session_state["size on show"] = selected
    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.selectbox(
            "Open a size",
            range(len(keys)),
            index=None,
            format_func=lambda position: sizes.size_label(result.sizes[position]),
            key="size on show",
            on_change=lambda: open_size(st.session_state["size on show"]),
            help="A size is a limit: its policy may need fewer rules or conditions.",
            width=360,
        )
        if not evaluated.policy.rules and (closest := sizes.closest_size(result)) is not None:
            st.button("Explore the rules that came closest", on_click=open_size, args=(closest,))
    with st.container():
        if evaluated.policy.rules:
            show_body(rules.the_rules(evaluated), file_label())
    with st.expander("Every size in numbers"):
        show_table(sizes.sizes_table(result))


def _show_stability(evaluated: EvaluatedPolicy) -> None:
    if evaluated.result.stability is not None:
        if not evaluated.is_fitted:
            widgets.notice("Stability is that of the fitted policy, not of the one you are exploring.")
        show_sections(robustness.stability(evaluated.result), file_label())
        return
    workspace, analysis = session.workspace(), policy_in_view.finished_analysis()
    show_heading(
        "Would other patients have given the same rules?",
        "IOPL finds the rules again in many resamples of the patients. This runs in the background, and the "
        "answer appears here when it is ready.",
    )
    if jobs := workspace.jobs("stability", analysis.id):
        show_job(jobs[0])
    elif analysis.owner == workspace.user and st.button("Check stability"):
        workspace.start_job("stability", {}, analysis.id)
        st.rerun()
