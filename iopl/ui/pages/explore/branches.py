"""The flowchart, in which a click lights up a rule's patients, and the account of that rule."""

import streamlit as st

from iopl.lookup.edit_effects import branch_account
from iopl.lookup.group_card import group_card
from iopl.plots.flowchart import clickable_flowchart_svg
from iopl.policy import Policy, editing
from iopl.result import Result
from iopl.ui.components import widgets
from iopl.ui.components.picture import show_picture
from iopl.ui.pages.explore import group, plane
from iopl.ui.pages.explore.exploration import Exploration
from iopl.ui.pages.explore.rules import choose_arm

_LIT = "explore lit rule"
_WIDTHS = (500, 320, 260)


def show_flowchart(exploration: Exploration, policy: Policy, result: Result) -> None:
    lit = exploration.lit_branch

    def light(branch: int | None) -> None:
        exploration.light(branch)
        if branch is not None and branch < len(policy.rules):
            plane.turn_to(exploration, [condition.column for condition in policy.rules[branch].conditions])

    def clicked(pick: str) -> None:
        light(None if int(pick) == lit else int(pick))

    if policy.rules:
        names = [f"Rule {number}" for number in range(1, len(policy.rules) + 1)] + ["Everyone else"]
        st.session_state[_LIT] = lit
        st.selectbox(
            "Light up a rule's patients",
            range(len(names)),
            None,
            names.__getitem__,
            key=_LIT,
            on_change=lambda: light(st.session_state[_LIT]),
            placeholder="Choose, or click one below",
        )
    with st.container(key="explore_lit"):
        if lit is not None:
            widgets.notice(branch_account(policy, result.cohort, lit))
            _show_outcomes(policy, result, lit)
    show_picture(
        lambda width: clickable_flowchart_svg(policy, width, lit),
        "explored rules",
        widths=_WIDTHS,
        on_pick=clicked,
    )
    if not policy.rules:
        widgets.paragraph("To try a rule of your own, select a group and make it a rule.", small=True)


def _show_outcomes(policy: Policy, result: Result, branch: int) -> None:
    happened = st.popover("What happened to them", key="explore lit card", on_change="rerun", width="stretch")
    if happened.open:
        with happened:
            group.show_card(group_card(result, policy.branch(result.cohort.covariates) == branch))


def show_lit_branch(exploration: Exploration, policy: Policy, result: Result) -> None:
    branch, cohort = exploration.lit_branch, result.cohort
    if branch is None:
        return
    rule = exploration.draft.key_at(branch)
    with st.container(border=True, gap="xsmall"):
        if rule and (remark := editing.rule_remarks(policy, cohort.covariates)[branch]):
            widgets.notice(remark, "warning")
        choose_arm("Arm", "Arm of the lit patients", exploration.draft, rule, cohort)
