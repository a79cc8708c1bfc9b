"""How well the lookup's outcome model predicts, beside a spline regression from scikit-learn."""

import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import product
from typing import Any
from unittest.mock import patch

import click
import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import expit
from sklearn.compose import ColumnTransformer
from sklearn.linear_model import LogisticRegressionCV, RidgeCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import OneHotEncoder, SplineTransformer

import iopl
from benchmarks.effects_trials import ARM_SHAPES, KINDS, NO_TAILORING, SOURCES, draw_arms, planted
from benchmarks.publish import publish, table
from benchmarks.shared import shared_folder
from iopl.cohort.build import build_cohort
from iopl.cohort.setup import Setup
from iopl.evidence.evaluator import PolicyEvaluator
from iopl.evidence.outcome_model import outcome_model
from iopl.policy import Policy
from iopl.policy.outcome_model.prediction import predict
from iopl.scores.cross_fitting import CrossFit
from iopl.scores.nuisance import Models, Observations
from iopl.settings import Settings

Array = NDArray[np.float64]


@dataclass(frozen=True)
class RealTrial:
    name: str
    file: str
    arm: str
    arms: list[str]
    outcome: str
    covariates: str
    extremes: dict[str, tuple[str, Callable[[pd.Series], pd.Series]]]

    def read(self) -> pd.DataFrame:
        whole = iopl.read_table(shared_folder() / "data" / self.file)
        return whole[whole[self.arm].astype(str).isin(self.arms)]

    @property
    def options(self) -> dict[str, Any]:
        roles = {"treatment": self.arm, "arms": self.arms, "outcome": self.outcome, "better": "lower"}
        return roles | {"covariates": self.covariates.split()}


TRIALS = [
    RealTrial(
        "GUSTO",
        "gusto.rda",
        "tx",
        ["SK", "tPA"],
        "day30",
        "age sex Killip sysbp pulse miloc pmi dia smk weight htn",
        {
            "Killip IV": ("Killip", lambda values: values == "IV"),
            "Killip III": ("Killip", lambda values: values == "III"),
            "85 or over": ("age", lambda values: values >= 85),
            "Under 40": ("age", lambda values: values < 40),
            "Systolic under 90": ("sysbp", lambda values: values < 90),
            "Pulse over 120": ("pulse", lambda values: values > 120),
        },
    ),
    RealTrial(
        "IST",
        "IST.rda",
        "RXASP",
        ["N", "Y"],
        "ID14",
        "AGE SEX RSBP RDELAY RCONSC STYPE RSLEEP RVISINF RDEF1 RDEF2 RDEF3 RDEF4 RDEF5 RDEF6",
        {
            "Unconscious": ("RCONSC", lambda values: values == "U"),
            "90 or over": ("AGE", lambda values: values >= 90),
            "Under 45": ("AGE", lambda values: values < 45),
            "Systolic under 110": ("RSBP", lambda values: values < 110),
        },
    ),
    RealTrial(
        "ACTG 175, CD4 count",
        "ACTG175.txt",
        "arms",
        ["0", "1", "2", "3"],
        "cd420",
        "age wtkg cd40 cd80 karnof gender homo race drugs symptom str2 hemo",
        {},
    ),
]


@click.command(help=__doc__)
@click.option("--splits", default=5, help="Random halves of each real trial.")
@click.option("--seed", default=200, help="The first seed.")
def main(splits: int, seed: int) -> None:
    groups, losses = [], []
    for trial in TRIALS:
        trial_groups, loss = _real(trial, range(seed, seed + splits))
        groups += trial_groups
        losses.append(loss)
    header = [
        "Trial",
        "Group",
        "Observed in 100",
        "Given all values",
        "Given that one",
        "Splines",
        "Within bounds",
    ]
    by_loss = [
        "Trial",
        "Held-out loss against the splines'",
        "Tenths within bounds",
        "No number",
        "The model's time, of an analysis's",
    ]
    by_truth = [
        "Generator",
        "Patients",
        "Outcome",
        "Covered (least shape)",
        "At the extremes",
        "Difference covered",
        "Width",
    ]
    tables = [table(header, groups), table(by_loss, losses), table(by_truth, list(_coverage(seed)))]
    publish("outcome-model", "\n\n".join(tables))


def _fitted(trial: pd.DataFrame, options: dict[str, Any]) -> tuple[Policy, float]:
    """A policy that holds the model which `analyze` would fit, and the seconds that the model took."""
    cohort = build_cohort(trial, Setup.of(**options))
    cross_fit = CrossFit(Observations.of(cohort), Models())
    arms = PolicyEvaluator.of(cross_fit.held_out_scores, cohort, Settings()).single_arms()
    start = time.perf_counter()
    model = outcome_model(cohort, cross_fit.scores, arms, seed=0)
    return Policy((), cohort.columns, cohort.arms, model=model), time.perf_counter() - start


def _splines(trial: RealTrial, train: pd.DataFrame, test: pd.DataFrame) -> Array:
    names = trial.covariates.split()
    numbers = [name for name in names if train[name].dtype.kind in "fi" and train[name].nunique() > 8]
    categories = [trial.arm, *(name for name in names if name not in numbers)]
    features = ColumnTransformer(
        [
            ("numbers", SplineTransformer(knots="quantile"), numbers),
            ("categories", OneHotEncoder(handle_unknown="ignore", sparse_output=False), categories),
        ]
    )
    if not trial.extremes:
        ridge = make_pipeline(features, RidgeCV(np.logspace(-2, 3, 11)))
        return ridge.fit(train, train[trial.outcome]).predict(test)
    logistic = LogisticRegressionCV(
        Cs=np.logspace(-1, 2, 4), cv=3, scoring="neg_log_loss", solver="newton-cholesky"
    )
    return make_pipeline(features, logistic).fit(train, train[trial.outcome]).predict_proba(test)[:, 1]


def _within_bounds(predicted: Array, observed: Array) -> bool:
    """Within two standard errors of the held-out group alone, and a tenth of the value."""
    share = max(observed.mean(), np.nanmean(predicted))
    error = np.sqrt(share * (1 - share) / len(observed))
    return bool(abs(np.nanmean(predicted) - observed.mean()) <= 2 * error + observed.mean() / 10)


def _real(trial: RealTrial, seeds: range) -> tuple[list[list[str]], list[str]]:
    whole, found = trial.read(), {name: [] for name in [*trial.extremes, "The 1% at highest risk"]}
    ratios, tenths, refused = [], [], []
    for seed in seeds:
        half = np.random.default_rng(seed).random(len(whole)) < 0.5
        policy, test = _fitted(whole[half], trial.options)[0], whole[~half]
        own = np.arange(len(test)), test[trial.arm].astype(str).map(trial.arms.index).to_numpy(int)
        ours, y = predict(policy.model, test).outcomes().estimate[own], test[trial.outcome].to_numpy(float)
        theirs, given = _splines(trial, whole[half], test), ~np.isnan(ours)
        refused.append(np.mean(~given))
        if not trial.extremes:
            ratios.append(np.mean((y - ours)[given] ** 2) / np.mean((y - theirs)[given] ** 2))
            continue
        loss = [-np.mean(np.log(np.where(y, p, 1 - p))[given]) for p in (ours, theirs)]
        ratios.append(loss[0] / loss[1])
        tenth = pd.qcut(ours, 10, labels=False)
        tenths += [_within_bounds(ours[tenth == k], y[tenth == k]) for k in range(10)]
        for name, (column, holds) in trial.extremes.items():
            alone = predict(policy.model, test[[column]]).outcomes().estimate[own]
            found[name].append([each[holds(test[column])] for each in (y, ours, alone, theirs)])
        highest = ours > np.nanquantile(ours, 0.99)
        found["The 1% at highest risk"].append([y[highest], ours[highest], None, theirs[highest]])

    iopl.analyze(whole[:500], **trial.options)  # Loads the kernels.
    start = time.perf_counter()
    iopl.analyze(whole, **trial.options)
    seconds = time.perf_counter() - start
    share = _fitted(whole, trial.options)[1]
    summary = [
        trial.name,
        f"{min(ratios) - 1:+.1%} to {max(ratios) - 1:+.1%}",
        f"{sum(tenths)} of {len(tenths)}" if tenths else "–",
        f"{np.mean(refused):.2%}",
        f"{share:.2f} of {seconds:.1f} s",
    ]
    return [[trial.name, name, *_group_row(runs)] for name, runs in found.items() if runs], summary


def _group_row(runs: list[list[Array | None]]) -> list[str]:
    cells = []
    for column in zip(*runs, strict=True):
        means = [100 * np.nanmean(each) for each in column if each is not None]
        cells.append(f"{np.mean(means):.0f} ({min(means):.0f} to {max(means):.0f})" if means else "–")
    within = [_within_bounds(ours, run[0]) for run in runs for ours in run[1:3] if ours is not None]
    return [*cells, f"{sum(within)} of {len(within)}"]


def _two_arms(shape: str, kind: str, seed: int, patients: int) -> tuple[Any, Array]:
    """A trial of the shared generator, and each arm's true mean.

    The generator tells only the arms' difference, so the prognosis is noted as it is passed to the shape.
    """
    effects, seen = planted().EFFECTS, []
    original = effects[shape]

    def noting(a: Array, b: Array, flag: Array, health: Array, cut: float) -> Array:
        seen.append((health, original(a, b, flag, health, cut)))
        return seen[-1][1]

    with patch.dict(effects, {shape: noting}):
        trial = planted().draw(SOURCES[seed % 2], shape, kind, seed, patients)
    [(health, effect)] = seen
    effect = effect * np.sign(effect @ trial.effect)
    level = 0.7 * health[:, None] + {"number": 1.0, "yes_no": 2.2, "survival": 1.6}[kind] * np.outer(
        effect, [-0.5, 0.5]
    )
    means = {
        "number": level,
        "yes_no": expit(0.8 + level),
        "survival": -np.exp(level) * np.expm1(-np.exp(-level)),
    }[kind]
    assert np.allclose(means[:, 1] - means[:, 0], trial.effect)
    return trial, means


def _coverage(seed: int) -> Iterator[list[str]]:
    designs = [(2, 300, 4), (2, 1000, 4), (2, 10_000, 2), (4, 2000, 2)]
    for (arms, patients, repeats), kind in product(designs, KINDS):
        by_shape = []
        for shape in list(planted().EFFECTS) if arms == 2 else (*NO_TAILORING, *ARM_SHAPES):
            runs = []
            for own_seed in range(seed, seed + repeats):
                if arms == 2:
                    trial, means = _two_arms(shape, kind, own_seed, patients)
                else:
                    trial = draw_arms(SOURCES[own_seed % 2], shape, kind, arms, own_seed)
                    means = trial.means
                runs.append(
                    _covered(_fitted(trial.table, trial.options)[0], trial.population[:2000], means[:2000])
                )
            by_shape.append(np.mean(runs, axis=0))
        covered, extremes, difference, width = np.mean(by_shape, axis=0)
        least = min(each[0] for each in by_shape)
        shares = [f"{covered:.0%} ({least:.0%})", f"{extremes:.0%}", f"{difference:.0%}"]
        yield [f"{arms} arms", f"{patients:,}", kind.replace("_", "/"), *shares, f"{width:.2f}"]


def _covered(policy: Policy, population: pd.DataFrame, means: Array) -> list[float]:
    """A patient who gets no number counts as not covered."""
    prediction = predict(policy.model, population)
    ranges, difference = prediction.outcomes(), prediction.difference(1, 0)
    covered, level, effect = (
        (ranges.low <= means) & (means <= ranges.high),
        means.mean(axis=1),
        means[:, 1] - means[:, 0],
    )
    low, high = np.quantile(level, [0.025, 0.975])
    return [
        covered.mean(),
        covered[(level <= low) | (level >= high)].mean(),
        np.mean((difference.low <= effect) & (effect <= difference.high)),
        np.nanmean(ranges.high - ranges.low),
    ]


if __name__ == "__main__":
    main()
