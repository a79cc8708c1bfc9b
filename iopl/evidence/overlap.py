"""Whether like patients can be found on both arms."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from iopl.cohort.cohort import Cohort
from iopl.evidence.findings import Balance, Overlap
from iopl.scores.estimate import CLIP

EXTREME = 0.05
_POOR_SHARE = 0.05


def overlap(cohort: Cohort, propensity: NDArray[np.float64]) -> Overlap:
    clipped = propensity.clip(CLIP, 1 - CLIP)
    weight = 1 / np.where(cohort.is_treated, clipped, 1 - clipped)
    balance = tuple(
        Balance(label, *(_difference(values, cohort.is_treated, w) for w in (np.ones(len(cohort)), weight)))
        for label, values in _measures(cohort)
    )
    extreme = float(np.mean(np.minimum(propensity, 1 - propensity) < EXTREME))
    return Overlap(
        np.column_stack([1 - propensity, propensity]), balance, extreme, poor=extreme > _POOR_SHARE
    )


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


def _difference(
    values: NDArray[np.float64], is_treated: NDArray[np.bool_], weight: NDArray[np.float64]
) -> float:
    """Standardised by the unweighted spread, so that before and after are on one scale."""
    arms = [arm & ~np.isnan(values) for arm in (is_treated, ~is_treated)]
    if not all(arm.any() for arm in arms):
        return 0.0
    spread = np.sqrt(np.mean([values[arm].var() for arm in arms])) or np.nanstd(values)
    treated, control = (np.average(values[arm], weights=weight[arm]) for arm in arms)
    return float((treated - control) / spread) if spread > 0 else 0.0
