"""The tab on who benefits: overall, in subgroups, above a threshold, and what the trial could have shown."""

import streamlit as st

from iopl.report.evaluated_policy import EvaluatedPolicy
from iopl.report.sections import arms, variation, weights, worth
from iopl.ui import address
from iopl.ui.components.sections import show_sections
from iopl.ui.pages.results.source import file_label
from iopl.ui.pages.results.variation import show_variation
from iopl.ui.pages.results.views import View, choose_view
from iopl.ui.pages.results.weights import show_weights
from iopl.ui.pages.results.worth import show_worth

_KEY = "view of benefit"


def views(evaluated: EvaluatedPolicy) -> dict[str, View]:
    """Those that have something to say. Each is a `tab` of the address in its own right."""
    result, detectable = evaluated.result, variation.could_it_have_shown(evaluated.result)
    offered: dict[str, View] = {}
    if weights.weighable(result):
        offered["weights"] = ("Your weights", show_weights)
    if evaluated.policy.rules or weights.weighable(result):
        offered["arms"] = ("Which arm?", lambda _: show_sections([arms.which_arm(result)], file_label()))
    if result.check is not None:
        offered["vary"] = ("Does benefit vary?", show_variation)
    if worth.applies(result):
        offered["worth"] = ("Who gains enough?", show_worth)
    if detectable is not None:
        offered["power"] = ("Was it big enough?", lambda _: show_sections([detectable], file_label()))
    return offered


def open_view(offered: dict[str, View]) -> str:
    """The one that the address names, or else the first."""
    return address.choice("tab", offered, next(iter(offered)))


def show_benefit(evaluated: EvaluatedPolicy) -> None:
    offered = views(evaluated)
    st.session_state[_KEY] = open_view(offered)
    chosen = choose_view(
        "About who benefits", offered, key=_KEY, on_change=lambda: address.keep("tab", st.session_state[_KEY])
    )
    offered[chosen][1](evaluated)
