"""The variance of survival gains, over that of Kaplan–Meier pseudo-values with a pooled ridge."""

import numpy as np
from numpy.typing import NDArray
from scipy.stats import zscore
from sklearn.linear_model import RidgeCV
from sklearn.model_selection import KFold, cross_val_predict

from benchmarks.effects_trials import GIVEN_SHAPES, SOURCES, planted
from benchmarks.publish import publish, table
from iopl.analysis import score
from iopl.cohort.build import build_cohort
from iopl.cohort.cohort import Cohort
from iopl.cohort.setup import Setup
from iopl.settings import Settings

Array = NDArray[np.float64]
SEEDS = range(20)


def pseudo_values(time: Array, event: NDArray[np.bool_], horizon: float) -> Array:
    """The jackknife of the restricted mean, for times without ties."""
    order, n = np.argsort(time), len(time)
    widths = np.diff([0, *np.minimum(time[order], horizon), horizon])
    kept = np.vstack([np.ones(n), 1 - np.eye(n)])
    at_risk = kept[:, ::-1].cumsum(axis=1)[:, ::-1]
    areas = widths[0] + np.cumprod(1 - kept * event[order] / np.maximum(at_risk, 1), axis=1) @ widths[1:]
    return np.asarray((n * areas[0] - (n - 1) * areas[1:])[np.argsort(order)])


def reference_gains(cohort: Cohort) -> Array:
    assert cohort.event is not None and cohort.outcome.horizon
    y, share = pseudo_values(cohort.y, cohort.event, cohort.outcome.horizon), cohort.arm.mean()
    X = np.nan_to_num(zscore(cohort.covariates.to_numpy(dtype=float), nan_policy="omit"))
    expected = cross_val_predict(RidgeCV(np.logspace(-1, 5, 13)), X, y, cv=KFold(10))
    return np.asarray((y - expected) * (cohort.arm - share) / (share * (1 - share)))


def ratio(source: str, shape: str, seed: int) -> float:
    trial = planted().draw(source, shape, "survival", seed)
    cohort = build_cohort(trial.table, Setup.of(**trial.options))
    return float(score(cohort, Settings()).scores.difference(1, 0).var() / reference_gains(cohort).var())


def main() -> None:
    rows = []
    for source in SOURCES:
        ratios = [ratio(source, shape, seed) for shape in GIVEN_SHAPES for seed in SEEDS]
        rows.append(
            [source, str(len(ratios)), f"{np.mean(ratios):.2f}", f"{min(ratios):.2f} to {max(ratios):.2f}"]
        )
    publish("survival", table(["Covariates from", "Trials", "Mean ratio of variances", "Range"], rows))


if __name__ == "__main__":
    main()
