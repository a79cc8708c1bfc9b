"""Whether rules that are fitted afresh give patients like this one the same arm."""

from collections.abc import Mapping
from typing import Any

from iopl.lookup.observed import sharing
from iopl.phrases import counted, join_words
from iopl.plots.style import percent
from iopl.policy import Arm, Policy
from iopl.result import Result

_LEAST_PATIENTS = 10


def steadiness(result: Result, policy: Policy, patient: Mapping[str, Any], arm: Arm) -> str:
    """Refits use covariates that were not entered, so they are asked about the trial's own patients."""
    if result.stability is None:
        return "Not known: the rules have not been fitted again to resamples of the trial."
    cohort, used = result.cohort, policy.used
    assigned = policy.assign(cohort.covariates)
    group, whom = assigned == policy.arms.index(arm), "to whom these rules give it"
    if not group.any():
        return f"Not known: these rules give {arm.title} to nobody in the trial."
    alike, traits = sharing(cohort, {name: value for name, value in patient.items() if name in used})
    if traits and (group & alike)[cohort.first_rows].sum() >= _LEAST_PATIENTS:
        group, whom = group & alike, f"with {join_words(list(traits), 'and')} {whom}"
    share = float(result.stability.agreement(assigned)[group].mean())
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
    patients = counted(int(group[cohort.first_rows].sum()), "patient")
    return (
        f"{what} fitted afresh to {len(result.stability.policies)} resamples of the trial, and "
        f"{percent(share)} of those fits also give {arm.title} to the {patients} {whom}.{caveat}"
    )
