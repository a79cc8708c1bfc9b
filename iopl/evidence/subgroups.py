"""Who falls under each rule, how they fared, and who is recommended which arm."""

from itertools import pairwise, product
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from iopl.cohort.cohort import Cohort
from iopl.evidence.findings import BranchEffect, GroupShare, SurvivalCurve
from iopl.evidence.intervals import mean_of
from iopl.policy import Policy, as_text
from iopl.scores.scores import Scores
from iopl.scores.survival import kaplan_meier

LEAST_IN_ARM = 5
"""With fewer patients on an arm, an interval for the effect would claim more than is known."""
_MOST_GROUPS = 20
_MOST_NUMBERS_AS_GROUPS = 8


def effect_among(
    cohort: Cohort, scores: Scores, mask: NDArray[np.bool_], rule: int | None = None, flattered: bool = False
) -> BranchEffect:
    treated, control = mask & cohort.is_treated, mask & ~cohort.is_treated
    counts = int(treated.sum()), int(control.sum())
    effect = mean_of(scores.gain()[mask]) if min(counts) >= LEAST_IN_ARM else None
    return BranchEffect(
        rule, *counts, _observed(cohort, treated), _observed(cohort, control), effect, flattered
    )


def _observed(cohort: Cohort, mask: NDArray[np.bool_]) -> float | None:
    """The plain mean outcome; for time to event, the area under the Kaplan–Meier curve up to the horizon."""
    if not mask.any():
        return None
    if cohort.event is None:
        return float(cohort.y[mask].mean())
    times, survival = _curve(cohort, mask)
    return float(np.diff(times, append=cohort.outcome.horizon or times[-1]) @ survival)


def _curve(cohort: Cohort, mask: NDArray[np.bool_]) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    assert cohort.event is not None
    time, horizon = cohort.y[mask], cohort.outcome.horizon or np.inf
    times, survival = kaplan_meier(np.minimum(time, horizon), cohort.event[mask] & (time <= horizon))
    return np.insert(times, 0, 0.0), np.insert(survival, 0, 1.0)


def branch_effects(
    cohort: Cohort, scores: Scores, policy: Policy, learned: bool = True
) -> tuple[BranchEffect, ...]:
    """One for each rule, of the patients it takes, and last the "else" branch."""
    branch = policy.branch(cohort.covariates)
    numbers = [*range(1, len(policy.rules) + 1), None]
    flattered = learned and bool(policy.rules)
    return tuple(effect_among(cohort, scores, branch == j, rule, flattered) for j, rule in enumerate(numbers))


def survival_curves(cohort: Cohort, policy: Policy) -> tuple[SurvivalCurve, ...]:
    """By arm, inside and outside the rules, up to the horizon. Empty groups are left out."""
    if cohort.event is None:
        return ()
    held = policy.branch(cohort.covariates) < len(policy.rules)
    curves = []
    for inside, treated in product((True, False), repeat=2):
        mask = (held == inside) & (cohort.is_treated == treated)
        if mask.any():
            curves.append(SurvivalCurve(inside, treated, int(mask.sum()), *_curve(cohort, mask)))
    return tuple(curves)


def shares(groups: "pd.Series[Any]", treats: NDArray[np.bool_]) -> tuple[GroupShare, ...]:
    """The share recommended the treated arm in each group. A number with many values is cut into bands."""
    masks = _bands(groups) if _needs_bands(groups) else _categories(groups)
    masks.append(("Not recorded", groups.isna().to_numpy()))
    return tuple(
        GroupShare(name, int(mask.sum()), float(treats[mask].mean())) for name, mask in masks if mask.any()
    )


def _needs_bands(groups: "pd.Series[Any]") -> bool:
    return groups.dtype.kind in "fiu" and groups.nunique() > _MOST_NUMBERS_AS_GROUPS


def _bands(groups: "pd.Series[Any]") -> list[tuple[str, NDArray[np.bool_]]]:
    values = groups.to_numpy(dtype=float, na_value=np.nan)
    finite = values[np.isfinite(values)]
    quartiles = np.quantile(finite, [0.25, 0.5, 0.75], method="lower")
    spread = (quartiles[2] - quartiles[0]) or np.ptp(finite)
    cuts = np.unique(np.round(quartiles, -int(np.floor(np.log10(spread / 3)))))
    bands = [(f"At most {as_text(cuts[0])}", values <= cuts[0])]
    bands += [
        (f"Above {as_text(a)}, at most {as_text(b)}", (values > a) & (values <= b)) for a, b in pairwise(cuts)
    ]
    return [*bands, (f"Above {as_text(cuts[-1])}", values > cuts[-1])]


def _categories(groups: "pd.Series[Any]") -> list[tuple[str, NDArray[np.bool_]]]:
    codes, names = pd.factorize(groups, sort=True)
    commonest = np.sort(np.argsort(-np.bincount(codes[codes >= 0]), kind="stable")[:_MOST_GROUPS])
    masks = [(as_text(names[code]), codes == code) for code in commonest]
    return [*masks, ("All others", (codes >= 0) & ~np.isin(codes, commonest))]
