"""Groups of patients: how to form them from a column, how each fared, and what each gains."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from iopl.cohort.cohort import Cohort
from iopl.evidence.findings import Estimate, Overlap
from iopl.evidence.intervals import mean_of
from iopl.evidence.survival_curves import survival_curve
from iopl.policy import Column, as_text
from iopl.scores.nuisance import CLIP
from iopl.scores.scores import Scores

Mask = NDArray[np.bool_]
Contrast = tuple[int, int]
"""An arm, and the arm that it is compared with."""

LEAST_IN_ARM = 5
"""With fewer independent patients or clusters on an arm, an interval would claim more than is known."""


@dataclass(frozen=True)
class Group:
    name: str
    rows: Mask


def patients_in(cohort: Cohort, rows: Mask) -> int:
    """The number of patients in a group. One who is in it in only some imputations counts in part."""
    if cohort.design.patient is None:
        return int(rows.sum())
    return round(float(np.sum(1 / np.bincount(cohort.design.patient)[cohort.design.patient[rows]])))


def as_benefit(difference: Estimate, sign: int) -> Estimate:
    """A difference in the outcome, turned so that more is better."""
    if sign > 0:
        return difference
    return Estimate(0.0 - difference.estimate, 0.0 - difference.high, 0.0 - difference.low)


def benefit_among(cohort: Cohort, scores: Scores, rows: Mask, contrast: Contrast) -> Estimate | None:
    """How much better a group did on one arm than another, doubly robust. None if it has too few."""
    units = cohort.design.units(len(cohort))
    if min(len(np.unique(units[rows & (cohort.arm == arm)])) for arm in contrast) < LEAST_IN_ARM:
        return None
    return mean_of(cohort.outcome.sign * scores.difference(*contrast), cohort.design, among=rows)


def balancing_weights(cohort: Cohort, overlap: Overlap | None) -> NDArray[np.float64]:
    """Row weights with which each arm stands for the whole cohort.

    They are the sampling weights, over the chance of the arm received wherever that differs between patients:
    in observational data, and between strata. Without this, the arms' raw outcomes would be confounded.
    """
    if overlap is not None:
        return cohort.weights / np.maximum(overlap.propensity[np.arange(len(cohort)), cohort.arm], CLIP)
    stratum = cohort.design.stratum
    if stratum is None:
        return cohort.weights
    cell = stratum * len(cohort.arms) + cohort.arm
    return (
        cohort.weights
        * np.bincount(stratum, cohort.weights)[stratum]
        / np.bincount(cell, cohort.weights)[cell]
    )


def observed_mean(cohort: Cohort, rows: Mask, weights: NDArray[np.float64]) -> float | None:
    """The weighted mean outcome, the rate, or the area under the curve of those free of the event.

    None for very few patients, whose mean says little and would give their own outcomes away.
    """
    rows = rows & ~np.isnan(cohort.y)
    if patients_in(cohort, rows) < LEAST_IN_ARM:
        return None
    if cohort.exposure is not None:
        return float(weights[rows] @ cohort.y[rows] / (weights[rows] @ cohort.exposure[rows]))
    if cohort.event is None:
        return float(np.average(cohort.y[rows], weights=weights[rows]))
    return survival_curve(cohort, rows, weights).restricted_mean


def arm_shares(cohort: Cohort, assigned: NDArray[np.intp], rows: Mask) -> tuple[float, ...]:
    """The share of a group that is assigned each arm."""
    totals = np.bincount(assigned[rows], cohort.weights[rows], len(cohort.arms))
    return tuple((totals / totals.sum()).tolist())


def groups_of(column: Column, values: "pd.Series[Any]", *, bands: int = 4, most: int = 20) -> list[Group]:
    """A column's `most` commonest categories and the rest, or about equal `bands` of a number.

    Patients with no value come last. Empty groups are left out.
    """
    if column.kind == "number" and values.nunique() > bands:
        groups = _bands(values.to_numpy(dtype=float, na_value=np.nan), bands)
    else:
        groups = _categories(column, values, most)
    groups.append(Group("Not recorded", values.isna().to_numpy()))
    return [group for group in groups if group.rows.any()]


def _bands(values: NDArray[np.float64], bands: int) -> list[Group]:
    finite = values[np.isfinite(values)]
    spread = np.ptp(np.quantile(finite, [0.25, 0.75], method="lower")) or np.ptp(finite)
    quantiles = np.quantile(finite, np.arange(1, bands) / bands, method="lower")
    cuts = np.unique(np.round(quantiles, -int(np.floor(np.log10(spread / 1.5)))))
    cuts = cuts[(finite.min() <= cuts) & (cuts < finite.max())]
    if not len(cuts):
        below_top = finite[finite < finite.max()]
        cuts = np.array([min(quantiles[0], below_top.max())])
    groups = [Group(f"At most {as_text(cuts[0])}", values <= cuts[0])]
    for low, high in pairwise(cuts):
        groups.append(
            Group(f"Above {as_text(low)}, at most {as_text(high)}", (values > low) & (values <= high))
        )
    return [*groups, Group(f"Above {as_text(cuts[-1])}", values > cuts[-1])]


def _categories(column: Column, values: "pd.Series[Any]", most: int) -> list[Group]:
    codes, levels = pd.factorize(values, sort=True)
    kept = np.sort(np.argsort(-np.bincount(codes[codes >= 0]), kind="stable")[:most])
    title = as_text if column.kind == "number" else column.level_title
    groups = [Group(title(levels[code]), codes == code) for code in kept]
    return [*groups, Group("All others", (codes >= 0) & ~np.isin(codes, kept))]
