"""The outcome to expect on each arm, for patients like one who is being looked up.

The similar patients' cross-fitted doubly robust scores give the overall level and the width of each range.
The differences between arms come from the shrunken estimates, as a small group's own are mostly chance.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from iopl.cohort.cohort import Cohort
from iopl.evidence.findings import Estimate
from iopl.evidence.intervals import mean_of
from iopl.evidence.wording import decimals, possible
from iopl.lookup.neighbours import Neighbours
from iopl.outcome import Outcome
from iopl.policy import Arm, Column, Policy
from iopl.result import Result

_LEAST_ON_ARM = 5
"""With fewer independent patients or clusters on an arm, a range would claim more than is known."""
_WANTED_ON_ARM = 50
_WANTED_EVENTS_ON_ARM = 15
_Z = 1.96


@dataclass(frozen=True, eq=False)
class Similar:
    rows: NDArray[np.bool_]
    patients: int
    outcomes: tuple[Estimate | None, ...]
    """For each arm. None where too few of these patients had it."""
    gaps: Literal["shrunken", "whole_trial", "raw"]
    """Where the differences between the arms come from. Older analyses have no shrunken estimates."""
    same_arm: Arm | None
    """If the group was kept to those for whom the rules recommend the same arm, that arm."""
    has_peer: bool

    @property
    def is_everyone(self) -> bool:
        return bool(self.rows.all())

    def decimals(self, outcome: Outcome) -> int:
        """For the sentence and the chart alike. A count in 100 is whole, unless it is near 0 or 100."""
        known = [estimate for estimate in self.outcomes if estimate]
        if outcome.counts_patients:
            return 0 if all(0.095 <= estimate.estimate <= 0.905 for estimate in known) else 1
        return decimals(known, outcome)


def similar_patients(result: Result, policy: Policy, patient: Mapping[str, Any], arm: Arm | None) -> Similar:
    """`arm` is the policy's answer. Only rules that were shown to help have a say in who is similar."""
    cohort, among = result.cohort, None
    if arm and policy.rules and policy.stance.recommends:
        among = policy.assign(cohort.covariates) == policy.arms.index(arm)
        among = among if among.any() else None
    rows, has_peer = Neighbours.of(result).nearest(policy, patient, group_size(cohort), among)
    gaps: Literal["shrunken", "whole_trial", "raw"] = "shrunken"
    if result.estimates is None:
        gaps = "whole_trial" if among is None else "raw"
    outcomes = _outcomes(result, rows, raw=gaps == "raw")
    patients = int(rows[cohort.first_rows].sum())
    return Similar(rows, patients, outcomes, gaps, None if among is None else arm, has_peer)


def group_size(cohort: Cohort) -> int:
    """A larger trial gives both a larger group and a closer one. A rare event needs more patients."""
    wanted = max(cohort.patients**0.75, _WANTED_ON_ARM * len(cohort.arms))
    if cohort.outcome.counts_patients:
        rate = float(cohort.y.mean())
        wanted = max(wanted, _WANTED_EVENTS_ON_ARM * len(cohort.arms) / max(min(rate, 1 - rate), 1e-9))
    return int(min(wanted, max(cohort.patients / 2, _WANTED_ON_ARM * len(cohort.arms))))


def _outcomes(result: Result, rows: NDArray[np.bool_], *, raw: bool) -> tuple[Estimate | None, ...]:
    cohort, scores = result.cohort, result.scores.by_arm
    if not rows.any():
        return (None,) * len(cohort.arms)
    observed = [mean_of(column, cohort.design, among=rows) for column in scores.T]
    centres = np.array([mean.estimate for mean in observed])
    weights, inside = (
        cohort.weights / cohort.weights.sum(),
        cohort.weights * rows / cohort.weights[rows].sum(),
    )
    if not raw:
        guess = weights @ scores
        if result.estimates:
            guess = guess + (inside - weights) @ result.estimates.expected
        centres = guess + np.bincount(cohort.arm, inside, len(cohort.arms)) @ (centres - guess)
    units, found = cohort.design.units(len(cohort)), []
    for arm, (centre, mean) in enumerate(zip(centres.tolist(), observed, strict=True)):
        on_arm = len(np.unique(units[rows & (cohort.arm == arm)]))
        found.append(_ranged(centre, mean, on_arm, cohort) if on_arm >= _LEAST_ON_ARM else None)
    return tuple(found)


def _ranged(centre: float, mean: Estimate, on_arm: int, cohort: Cohort) -> Estimate:
    margin = (mean.high - mean.low) / 2
    ranged = possible(Estimate(centre, centre - margin, centre + margin), cohort.outcome)
    if not cohort.outcome.counts_patients or cohort.design.cluster is not None:
        return ranged
    # With few events the scores barely vary, so the range is at least Wilson's for that many patients.
    share, prior = ranged.estimate, _Z**2 / on_arm
    middle = (share + prior / 2) / (1 + prior)
    reach = float(np.sqrt(prior * share * (1 - share) + prior**2 / 4)) / (1 + prior)
    return Estimate(share, max(0.0, min(ranged.low, middle - reach)), max(ranged.high, middle + reach))


def worth_asking(result: Result, policy: Policy) -> list[Column]:
    """Beyond the rules' own covariates, the few that say most about the outcome."""
    columns = {column.name: column for column in policy.columns}
    names = [name for name in Neighbours.of(result).relevance if name in columns and name not in policy.used]
    return [columns[name] for name in names[: 2 if policy.rules else 4]]


def trial_patient(result: Result, position: int) -> dict[str, Any]:
    row = result.cohort.covariates.iloc[position]
    return {name: None if pd.isna(value) else value for name, value in zip(row.index, row, strict=True)}
