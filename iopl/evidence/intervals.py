"""Means with 95% intervals that respect the trial's design."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy.special import stdtrit

from iopl.cohort.trial_design import TrialDesign
from iopl.evidence.findings import Estimate

Array = NDArray[np.float64]
INDEPENDENT = TrialDesign()


class Mean:
    """A weighted mean of per-row values, with its variance and degrees of freedom.

    `values` may have a row for each repeated split, whose spread then adds to the variance. `among` keeps
    to some of the cohort's rows. Rows of one cluster or patient count as one unit, and stacked imputations
    are pooled by Rubin's rules.
    """

    def __init__(
        self,
        values: Array | Sequence[Array],
        design: TrialDesign = INDEPENDENT,
        among: NDArray[np.bool_] | None = None,
    ) -> None:
        splits = np.atleast_2d(np.asarray(values, dtype=float))
        rows = splits.shape[1]
        kept = np.ones(rows, dtype=bool) if among is None else among
        weights, units, pooled = design.row_weights(rows), design.units(rows), splits.mean(axis=0)
        copies = [kept]
        if design.imputation is not None:
            copies = [kept & (design.imputation == k) for k in range(design.imputations or 1)]
        parts = [_cluster_robust(pooled[copy], weights[copy], units[copy]) for copy in copies if copy.any()]
        self.estimate, self.variance, self.df = parts[0] if len(parts) == 1 else _rubin(np.array(parts))
        if len(splits) > 1:
            means = np.average(splits[:, kept], axis=1, weights=weights[kept])
            self.variance += float(means.var(ddof=1)) / len(splits)

    def interval(self, level: float = 0.95, extra_variance: float = 0.0) -> Estimate:
        margin = float(stdtrit(self.df, (1 + level) / 2) * np.sqrt(self.variance + extra_variance))
        # Adding zero turns -0.0 into 0.0.
        return Estimate(self.estimate + 0.0, self.estimate - margin + 0.0, self.estimate + margin + 0.0)


def mean_of(
    values: Array | Sequence[Array], design: TrialDesign = INDEPENDENT, among: NDArray[np.bool_] | None = None
) -> Estimate:
    """The `Mean` with its 95% interval. With a single independent unit the interval is infinite."""
    return Mean(values, design, among).interval()


def good_side(difference: Estimate, sign: int) -> int:
    """1 if the whole interval shows a benefit, -1 if it shows harm, and 0 if it takes in zero."""
    if difference.low > 0:
        return sign
    if difference.high < 0:
        return -sign
    return 0


def _cluster_robust(values: Array, weights: Array, units: NDArray[np.intp]) -> tuple[float, float, float]:
    """The mean, its bias-reduced sandwich variance (CR2), and Bell and McCaffrey's degrees of freedom.

    With units of equal weight these are the usual variance of a mean, and one less than their number.
    """
    weights = weights / weights.sum()
    mean = float(weights @ values)
    share, residual = np.bincount(units, weights), np.bincount(units, weights * (values - mean))
    share, residual = share[share > 0], residual[share > 0]
    if len(share) < 2:
        return mean, np.inf, 1.0
    variance = float(np.sum(residual**2 / (1 - share)))
    # Satterthwaite's approximation, taking whole units to be equally variable whatever their size: the
    # cautious case, in which rows of a unit are perfectly correlated.
    scale, total = share**2 / (1 - share), np.sum(share**2)
    diagonal = scale * (1 - 2 * share + total)
    shift = total / 2 - share
    m0, m1, m2 = (np.sum(scale * shift**power) for power in (0, 1, 2))
    squares = 2 * m0 * m2 + 2 * m1**2 + np.sum(diagonal**2 - (2 * scale * shift) ** 2)
    return mean, variance, float(max(1.0, diagonal.sum() ** 2 / squares))


def _rubin(parts: Array) -> tuple[float, float, float]:
    """Rubin's rules over a row for each imputation, with Barnard and Rubin's degrees of freedom."""
    copies = len(parts)
    mean, within, complete_df = parts.mean(axis=0)
    between = (1 + 1 / copies) * parts[:, 0].var(ddof=1)
    if between == 0 or np.isinf(within):
        return float(mean), float(within), float(complete_df)
    missing = between / (within + between)
    observed_df = max(1.0, (complete_df + 1) / (complete_df + 3) * complete_df * (1 - missing))
    return float(mean), float(within + between), float(1 / (missing**2 / (copies - 1) + 1 / observed_df))
