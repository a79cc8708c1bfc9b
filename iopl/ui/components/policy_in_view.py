"""The open analysis's result, and which of its policies is on show."""

from collections import Counter
from dataclasses import dataclass, replace
from typing import Literal

import streamlit as st

from iopl.errors import InputError
from iopl.evidence.findings import HeldOutEvaluation
from iopl.phrases import counted
from iopl.policy import Policy, Verdict
from iopl.policy.column import fold
from iopl.result import Result
from iopl.ui import session
from iopl.ui.components import widgets
from iopl.ui.components.job_progress import show_job
from iopl.workspace import Analysis


@dataclass(frozen=True)
class Shown:
    key: str
    label: str
    kind: Literal["fitted", "size", "variant"]
    policy: Policy
    check: HeldOutEvaluation | None
    """A variant has none: it never inherits the held-out value of the policy it was made from."""


def finished_analysis() -> Analysis:
    """The open analysis. If there is none, or it has no result yet, the page says so and ends."""
    analysis = session.current_analysis()
    if analysis is None:
        widgets.empty_state(
            "No analysis is open",
            "This page works on the rules that IOPL has found for a trial.",
            ("fit", "Fit rules to the open data set")
            if session.current_dataset()
            else ("data", "Choose data"),
            ("saved", "Open a saved analysis"),
        )
    if not analysis.has_result:
        with st.container(border=True):
            widgets.heading("This analysis has no result yet", 3)
            show_job(analysis.job)
            widgets.link("fit", "Go to the fit")
        st.stop()
    return analysis


def current_result() -> Result:
    return session.workspace().result(finished_analysis().id)


def size_key(position: int) -> str:
    """The key of `result.sizes[position]`. A variant's key is its id."""
    return f"{session.SIZE_PREFIX}{position}"


def policies() -> list[Shown]:
    """The fitted policy, the analysis's variants, and the other sizes on the trade-off chart."""
    workspace, analysis = session.workspace(), finished_analysis()
    result = current_result()
    found = [Shown("", f"Fitted policy ({size_words(result.policy)})", "fitted", result.policy, result.check)]
    fitted = result.policy.provenance
    for variant in workspace.variants(analysis.id):
        # An edit kept by an earlier release has no model, and may not name its population.
        about = replace(variant.policy.provenance, question=fitted.question, outcome=fitted.outcome)
        policy = replace(variant.policy, provenance=about, model=result.policy.model)
        found.append(Shown(variant.id, f"Your edit: {variant.name}", "variant", policy, None))
    for position, size in enumerate(result.sizes):
        if not size.chosen:
            label = f"Another size: {size_words(size.policy)}"
            policy = _not_recommended(size.policy, result.policy)
            found.append(Shown(size_key(position), label, "size", policy, size.check))
    return found


def _not_recommended(size: Policy, fitted: Policy) -> Policy:
    """The analysis's check is of its own choice of size, so only those rules may recommend an arm."""
    if not size.stance.recommends or (size.rules, size.default) == (fitted.rules, fitted.default):
        return size
    about = replace(
        size.provenance,
        verdict=Verdict.NOT_CHECKED,
        headline="This is not the policy that the analysis checked",
        sentence=(
            "This is another size of policy, opened for exploring. A size that is picked by its result "
            "looks better than it is, so only the fitted policy can be recommended."
        ),
        better_arm=None,
    )
    return replace(size, provenance=about)


def require_free_name(analysis_id: str, name: str, *, renaming: str = "") -> None:
    """Refuse a name that another edit of the analysis has. `renaming` is the id of one that may have it."""
    for variant in session.workspace().variants(analysis_id):
        if variant.id != renaming and fold(variant.name) == fold(name):
            raise InputError(f"Another edit is already called “{variant.name}”. Choose another name.")


def shown_policy() -> Shown:
    return _on_show(policies())


def show_policy(key: str) -> None:
    """Put a policy on show, on this page and the others."""
    session.open_analysis(finished_analysis().id, key)


def policy_picker() -> Shown:
    """The policy on show, by name, with a control to change it if there is a choice."""
    found = policies()
    shown = _on_show(found)
    if len(labels := _labels(found, shown)) > 1:
        st.session_state["policy on show"] = shown.key
        st.selectbox(
            "Which rules",
            list(labels),
            format_func=labels.__getitem__,
            key="policy on show",
            on_change=lambda: show_policy(st.session_state["policy on show"]),
            width=440,
        )
    else:
        widgets.labelled("Which rules", shown.label)
    return shown


def _labels(found: list[Shown], shown: Shown) -> dict[str, str]:
    """By key, the policies worth offering. Sizes that come to the same rules are listed once."""
    labels: dict[str, str] = {}
    listed, uses = set(), Counter[str]()
    for each in found:
        rules = each.policy.rules, each.policy.default
        if each.kind != "size" or each is shown or rules not in listed:
            listed.add(rules)
            uses[each.label] += 1
            # The browser tells options apart by their text.
            repeat = uses[each.label]
            labels[each.key] = f"{each.label} [{repeat}]" if repeat > 1 else each.label
    return labels


def _on_show(found: list[Shown]) -> Shown:
    return next((each for each in found if each.key == session.policy_key()), found[0])


def size_words(policy: Policy) -> str:
    rules, conditions = len(policy.rules), sum(len(rule.conditions) for rule in policy.rules)
    if not rules:
        return "no rule"
    return f"{counted(rules, 'rule')}, {counted(conditions, 'condition')}"
