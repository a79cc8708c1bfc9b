"""How the search ended. It is kept apart from the answer: a finished search is no evidence of benefit."""

import math

import pandas as pd

from iopl.earlier_releases import is_first_release
from iopl.plots.style import count
from iopl.report.sections.section import Section
from iopl.result import Result

_ENDINGS = {
    "work_limit": "used its fixed amount of work",
    "node_limit": "reached its limit on branches",
    "time_limit": "reached its time limit",
    "rounded": "finished its proof, and then rounded the cut-offs at a small cost",
    "stopped": "was stopped",
}
_LEAST_TELLING = 0.5
"""A bound that leaves room for more than twice the gain tells the reader nothing."""


def how_it_ended(result: Result) -> Section:
    summary = result.search
    lines = {"Empirical risk Jₙ (lower is better)": _figure(result.empirical_risk)}
    if summary.status != "no_rule":
        lines["Objective: mean gain over the control, less any penalty"] = _figure(summary.objective)
        if math.isfinite(summary.bound):
            lines["Proven upper bound on the objective"] = _figure(summary.bound)
        if not is_first_release(result):
            lines["Columns: candidate rules in the master problem"] = f"{summary.columns:,}"
            lines["Nodes of the branch-and-price tree"] = f"{summary.nodes:,}"
        if summary.certified is not None and result.policy.rules:
            lines["Certified share of the most that such rules could gain"] = (
                f"{math.floor(100 * summary.certified + 1e-9)}%"
            )
        lines["Time taken by the search"] = f"{summary.seconds:.1f} s"
    return Section(
        "How the search ended",
        _ending(result),
        table=pd.DataFrame(lines.items(), columns=["On the training patients", "Value"]),
        note="This is about the search alone. None of it shows that the rules help new patients: only the "
        "held-out check can.",
    )


def _figure(value: float) -> str:
    return f"{value:.5g}".replace("-", "−")


def _ending(result: Result) -> str:
    summary = result.search
    if summary.status == "no_rule":
        return "No rule was to be kept, so no final search was needed."
    if summary.status == "optimal":
        return "The search proved that no policy of this size and form does better by the same estimates."
    ending = f"The search {_ENDINGS.get(summary.status, 'ended')}."
    if summary.certified is None or summary.certified < _LEAST_TELLING or not result.policy.rules:
        return f"{ending} This is the best policy it found; it did not prove that none fits better."
    room = max(1, math.ceil(100 * (1 / summary.certified - 1) - 1e-9))
    allowed = next((point.rules for point in result.sizes if point.chosen), len(result.policy.rules))
    return (
        f"{ending} Its bound shows that no policy of {count(allowed, 'rule')} of this form can gain more "
        f"than {room}% above this one, by the same estimates and counting from the best single arm."
    )
