"""Whether like patients can be found on every arm."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from iopl.cohort.cohort import Cohort
from iopl.evidence.findings import Balance, Overlap
from iopl.scores.nuisance import CLIP

EXTREME = 0.05
_POOR_SHARE = 0.05


def overlap(cohort: Cohort, propensity: NDArray[np.float64]) -> Overlap:
    weights = cohort.weights / propensity[np.arange(len(cohort)), cohort.arm].clip(CLIP, 1 - CLIP)
    balance = tuple(
        Balance(label, *(_difference(values, cohort.arm, w) for w in (cohort.weights, weights)))
        for label, values in _measures(cohort)
    )
    extreme = float(np.average(propensity.min(axis=1) < EXTREME, weights=cohort.weights))
    return Overlap(propensity, balance, extreme, poor=extreme > _POOR_SHARE)


def _measures(cohort: Cohort) -> Iterator[tuple[str, NDArray[np.float64]]]:
    for column in (*cohort.columns, *cohort.adjust_columns):
        values = cohort.covariates[column.name]
        if column.kind == "number":
            yield column.title, values.to_numpy(dtype=float)
        else:
            for level in column.levels[len(column.levels) == 2 :]:
                yield f"{column.title}: {column.level_title(level)}", (values == level).to_numpy(dtype=float)
        if column.optional:
            yield f"{column.title}: not recorded", values.isna().to_numpy(dtype=float)


def _difference(values: NDArray[np.float64], arm: NDArray[np.intp], weights: NDArray[np.float64]) -> float:
    """The widest gap between two arms, later minus earlier, in unweighted standard deviations."""
    arms = [(arm == k) & ~np.isnan(values) for k in range(arm.max() + 1)]
    if not all(rows.any() for rows in arms):
        return 0.0
    spread = np.sqrt(np.mean([values[rows].var() for rows in arms])) or np.nanstd(values)
    means = [np.average(values[rows], weights=weights[rows]) for rows in arms]
    widest = max((later - earlier for earlier, later in combinations(means, 2)), key=abs)
    return float(widest / spread) if spread > 0 else 0.0
