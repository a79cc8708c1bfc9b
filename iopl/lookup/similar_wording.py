"""What the lookup says of the trial's patients who are like the one in hand."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from iopl.cohort.baseline_table import display_order
from iopl.cohort.cohort import Cohort
from iopl.evidence import wording
from iopl.lookup.neighbours import Neighbours
from iopl.lookup.similar import Similar
from iopl.lookup.wording import rounded_span
from iopl.phrases import counted, join_words
from iopl.plots.style import percent
from iopl.policy import Arm, Column, Policy
from iopl.result import Result

_STEADINESS_GROUP = 25
_GAPS = {
    "shrunken": "The gap between treatments is drawn towards the whole trial's, as small groups mislead.",
    "whole_trial": "The gap between treatments is the whole trial's. Fit again to let it vary by patient.",
    "raw": "The rules were made from these same patients, so the gap between treatments may be overstated.",
}


def title(similar: Similar) -> str:
    return (
        "What to expect for patients overall"
        if similar.is_everyone
        else "What to expect for similar patients"
    )


def expectation(similar: Similar, cohort: Cohort) -> str:
    """The outcome on each arm, as one sentence."""
    outcome = cohort.outcome
    known = [(cohort.arms[k], e) for k in display_order(len(cohort.arms)) if (e := similar.outcomes[k])]
    if not known:
        return "Too few patients like this one were in the trial to say."
    digits = similar.decimals(outcome)
    values = [f"{wording.number(e.estimate, outcome, digits)} with {arm.title}" for arm, e in known]
    if outcome.counts_patients:
        return f"In 100 such patients, “{outcome.label}” would occur in about {join_words(values, 'and')}."
    arm, first = known[0]
    values[0] = f"{wording.amount(first.estimate, outcome, digits=digits)} with {arm.title}"
    return f"{outcome.measure}: about {join_words(values, 'and')}."


def disagreement(similar: Similar, result: Result) -> str:
    """Says why, if the rules recommend one arm and the figures beside them favour another."""
    cohort, arm = result.cohort, similar.same_arm
    values = {k: cohort.outcome.sign * e.estimate for k, e in enumerate(similar.outcomes) if e}
    if arm is None or (own := cohort.arms.index(arm)) not in values or values[own] == max(values.values()):
        return ""
    best, settings = max(values, key=values.__getitem__), result.settings
    costs, ahead = settings.costs(cohort.arms), f"{cohort.arms[best].title} looks better on this outcome"
    if values[best] - values[own] < costs[best] - costs[own]:
        return f"{ahead}, but by less than the least worthwhile benefit."
    if settings.budget is not None and settings.costly(cohort.arms)[best]:
        return f"{ahead}, but only a limited share of patients can have it."
    return f"{ahead} here. The rules were shown to help on average, not for every kind of patient."


def basis(similar: Similar, result: Result, patient: Mapping[str, Any]) -> list[str]:
    """A line on where the figures come from, then the details of who the similar patients are."""
    cohort = result.cohort
    caveat = "Averages, not a forecast for one person."
    if cohort.observational:
        caveat += " Treatment was not randomised."
    if similar.is_everyone:
        hint = "The trial is too small to narrow down." if patient else "Enter any value to narrow them down."
        return [f"From all {counted(similar.patients, 'patient')} in the trial. {hint} {caveat}"]
    who = f"the {counted(similar.patients, 'trial patient')} most like this one"
    if similar.same_arm:
        who += f" who are also recommended {similar.same_arm.title}"
    traits = [_trait(column, result, similar, patient) for column in cohort.columns if column.name in patient]
    return [f"From {who}. {caveat}", *(f"{trait}." for trait in traits), _GAPS[similar.gaps]]


def _trait(column: Column, result: Result, similar: Similar, patient: Mapping[str, Any]) -> str:
    cells = Neighbours.of(result).cells(column.name)
    values, own = cells.values[similar.rows], patient[column.name]
    if own is None or np.isnan(values).all():
        return f"{column.title}: not recorded in {percent(cells.missing[similar.rows].mean())}"
    if column.kind == "number":
        low, high = np.nanquantile(values, [0.1, 0.9], method="nearest")
        return f"{column.title}: mostly {rounded_span(low, high)} {column.unit}".strip()
    share = (values == column.levels.index(own)).mean() if own in column.levels else 0.0
    return f"{column.title}: the same in {percent(share)}"


def steadiness(result: Result, policy: Policy, patient: Mapping[str, Any], arm: Arm) -> str:
    """Refits use covariates that were not entered, so they are asked about the nearest trial patients."""
    if result.stability is None:
        return "Not known: the rules have not been fitted again to resamples of the trial."
    assigned = policy.assign(result.cohort.covariates)
    alike = assigned == policy.arms.index(arm)
    near = Neighbours.of(result).nearest(policy, patient, _STEADINESS_GROUP, alike).rows
    if not near.any():
        return f"Not known: these rules give {arm.title} to nobody in the trial."
    share = float(result.stability.agreement(assigned)[near].mean())
    if share >= 0.85:
        word = "Steady"
    elif share >= 0.7:
        word = "Fairly steady"
    else:
        word = "Unsteady"
    what = f"{word}. Rules were"
    if (policy.rules, policy.default) != (result.policy.rules, result.policy.default):
        what = "Not checked for these rules. The analysis's own rules were"
    caveat = "" if policy.stance.recommends else " That does not show that the rules help."
    patients = counted(int(near[result.cohort.first_rows].sum()), "patient")
    return (
        f"{what} fitted afresh to {len(result.stability.policies)} resamples of the trial. For the "
        f"{patients} most like this one, {percent(share)} of those fits also give {arm.title}.{caveat}"
    )
