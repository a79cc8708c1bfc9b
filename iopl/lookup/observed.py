"""What happened to the trial's patients who share the values that were entered."""

from collections.abc import Mapping
from dataclasses import astuple, dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from iopl.cohort.baseline_table import display_order
from iopl.cohort.cohort import Cohort
from iopl.evidence.calibration import wilson_interval
from iopl.evidence.findings import Estimate
from iopl.evidence.intervals import mean_of
from iopl.evidence.survival_curves import survival_curve
from iopl.evidence.wording import possible
from iopl.lookup.expected_wording import Rounding, at_horizon
from iopl.lookup.wording import number_words, value_words
from iopl.phrases import counted, join_words
from iopl.policy import Column
from iopl.policy.bounds import read_bound
from iopl.result import Result

Flags = NDArray[np.bool_]

LEAST_ON_ARM = 20
TOO_FEW = "Too few of the trial's patients share all these values, so this rests on the model alone."
_LEAST_CLUSTERS = 5
_BAND = 0.4
"""How far a number may lie from the patient's, in standard deviations, before that is made round."""


class Sharing(NamedTuple):
    rows: Flags
    """Over the rows of the cohort."""
    traits: tuple[str, ...]
    """What they share, such as "age 65 to 75 years"."""


class ArmOutcome(NamedTuple):
    patients: int
    mean: Estimate
    free_of_event: float | None
    """For a time to an event, the Kaplan–Meier share at the horizon, where it can be given."""
    competing: float | None = None
    """Likewise, the share who had the competing event."""


@dataclass(frozen=True)
class Observed:
    traits: tuple[str, ...]
    by_arm: tuple[ArmOutcome | None, ...]
    """None for an arm that too few of these patients had."""


def sharing(cohort: Cohort, patient: Mapping[str, Any]) -> Sharing:
    """Those with the same categories, and with each number within a band or a bound."""
    rows, traits = np.ones(len(cohort), dtype=bool), []
    for column in (*cohort.columns, *cohort.adjust_columns):
        if column.name in patient:
            alike, words = _alike(column, cohort.covariates[column.name], patient)
            rows &= alike
            traits.append(f"{column.title} {words}")
    return Sharing(rows, tuple(traits))


def _alike(column: Column, trial: "pd.Series[Any]", patient: Mapping[str, Any]) -> tuple[Flags, str]:
    value, words, theirs = patient[column.name], value_words(column, patient), column.read(trial)
    (own,), (missing,), (foreign,) = column.read(pd.Series([value], dtype=object))
    if missing:
        return theirs.missing, words
    if column.kind != "number":
        return theirs.values == own, words
    if foreign and (bound := read_bound(column.name, value)):
        return bound.admits(theirs.values, column) & ~theirs.missing, f"{words} {column.unit}".strip()
    band = float(f"{_BAND * np.nanstd(theirs.values):.1g}")
    # The ends are applied as they are written.
    low, high = float(f"{own - band:.12g}"), float(f"{own + band:.12g}")
    if column.low is not None and low < column.low <= own:
        low = column.low  # Nobody has −1 lymph nodes.
    span = f"{number_words(low)} to {number_words(high, column.unit)}"
    return (low <= theirs.values) & (theirs.values <= high), span


def observed_among(result: Result, patient: Mapping[str, Any]) -> Observed | None:
    """None unless something is entered, and at least two arms have enough such patients."""
    rows, traits = sharing(result.cohort, patient)
    if not traits:
        return None
    by_arm = tuple(_on_arm(result, rows, arm) for arm in range(len(result.cohort.arms)))
    return Observed(traits, by_arm) if sum(each is not None for each in by_arm) >= 2 else None


def _is_confounded(cohort: Cohort) -> bool:
    """Whether the patients on one arm differ from those on another by more than chance."""
    return cohort.observational or cohort.design.stratum is not None


def _on_arm(result: Result, rows: Flags, arm: int) -> ArmOutcome | None:
    cohort, design = result.cohort, result.cohort.design
    own = rows & (cohort.arm == arm)
    patients = int(own[cohort.first_rows].sum())
    if patients < LEAST_ON_ARM:
        return None
    if design.cluster is not None and len(np.unique(design.cluster[own])) < _LEAST_CLUSTERS:
        return None
    if _is_confounded(cohort) or cohort.outcome.needs_scores:
        # The scores allow for who got which arm, for censoring and for time at risk. A plain mean does not.
        mean = mean_of(result.scores.by_arm[:, arm], design, rows)
    else:
        mean = mean_of(cohort.y, design, own)
    mean = possible(mean, cohort.outcome)
    if cohort.exposure is not None:
        mean = Estimate(*(max(0.0, rate) for rate in astuple(mean)))
    if cohort.outcome.counts_patients:
        low, high = wilson_interval(mean.estimate, patients)
        mean = Estimate(mean.estimate, min(mean.low, low), max(mean.high, high))
    free = competing = None
    if cohort.outcome.has_follow_up and not _is_confounded(cohort):
        free = survival_curve(cohort, own).at_horizon
        competing = _competing_share(cohort, own)
    return ArmOutcome(patients, mean, free, competing)


def _competing_share(cohort: Cohort, rows: Flags) -> float | None:
    for position, further in enumerate(cohort.further):
        if further.is_competing:
            without = survival_curve(cohort.with_outcome(position), rows).at_horizon
            return None if without is None else max(0.0, 1 - without)
    return None


def observed_words(observed: Observed, cohort: Cohort, rounding: Rounding) -> str:
    """`rounding` is that of the model's figures, which these stand beside."""
    parts, free, competing, patients = [], [], [], 0
    for k in display_order(len(cohort.arms)):
        found, arm = observed.by_arm[k], cohort.arms[k].title
        if found is None:
            parts.append(f"too few to say with {arm}")
            continue
        mean, low, high = astuple(found.mean)
        patients += found.patients
        parts.append(f"{rounding.amount(mean)} ({rounding.span(low, high)}) with {arm}")
        if found.free_of_event is not None:
            free.append(f"{100 * found.free_of_event:.0f} in 100 with {arm}")
        if found.competing is not None:
            competing.append(f"{100 * found.competing:.0f} in 100 with {arm}")
    allowed = []
    if _is_confounded(cohort):
        allowed.append("who got which treatment")
    if cohort.outcome.has_follow_up:
        allowed.append("follow-up that ended early")
    if cohort.exposure is not None:
        allowed.append("time at risk")
    whom = f"{counted(patients, 'patient')} with {join_words(list(observed.traits), 'and')}"
    if allowed:
        whom += f", allowing for {join_words(allowed, 'and')}"
    subject = f"“{cohort.outcome.label}”, " if cohort.further else ""
    words = f"What happened in the trial to {whom}: {subject}{join_words(parts, 'and')}."
    if free:
        state = "Had not had the event" if cohort.outcome.competing else "Free of the event"
        words += f" {state} {at_horizon(cohort.outcome)}: {join_words(free, 'and')}."
    if competing:
        words += f" Had the competing event ({cohort.outcome.competing}): {join_words(competing, 'and')}."
    ranges = [found.mean for found in observed.by_arm if found]
    if max(each.low for each in ranges) < min(each.high for each in ranges):
        words += " Among so few, the gap between arms may be chance."
    return words
