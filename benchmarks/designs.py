"""False findings, coverage and power under real trial designs, over many simulated trials."""

import argparse
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import expit

import iopl
from benchmarks.publish import publish, table
from benchmarks.shared import shared_folder
from iopl.parallel import run_all

Array = NDArray[np.float64]
Effect = Callable[[pd.DataFrame], Array]
Trial = tuple[pd.DataFrame, dict[str, Any]]

COVARIATES = [f"x{j}" for j in range(6)]
FRESH_PATIENTS = 50_000


def no_effect(X: pd.DataFrame) -> Array:
    return np.zeros(len(X))


def same_effect(X: pd.DataFrame) -> Array:
    return np.full(len(X), 0.4)


def subgroup(X: pd.DataFrame) -> Array:
    return np.where((X["x0"] > -0.3) & (X["x1"] <= 0.3), 0.6, -0.6)


def covariates(patients: int, rng: np.random.Generator) -> pd.DataFrame:
    return pd.DataFrame(rng.normal(size=(patients, len(COVARIATES))), columns=COVARIATES)


def expected(X: pd.DataFrame, arm: Any, effect: Effect) -> Array:
    return np.asarray(0.6 * X["x0"] + 0.4 * np.sin(2 * X["x2"]) + 0.3 * X["x4"] + (arm - 0.5) * effect(X))


def randomised(X: pd.DataFrame, chance: Any, effect: Effect, rng: np.random.Generator) -> pd.DataFrame:
    arm = (rng.random(len(X)) < chance).astype(int)
    return X.assign(arm=arm, y=expected(X, arm, effect) + rng.normal(size=len(X)))


def clustered(clusters: int, effect: Effect, rng: np.random.Generator) -> Trial:
    """About 1,500 patients in clinics of log-normal size, which differ in level, slope, x4 and x5."""
    sizes = np.ceil(rng.lognormal(np.log(1500 / clusters) - 0.25, 0.7, clusters)).astype(int)
    clinic = np.repeat(np.arange(clusters), sizes)
    X = covariates(len(clinic), rng)
    X[["x4", "x5"]] = rng.normal(size=(clusters, 2))[clinic]
    arm = rng.permutation(np.arange(clusters) % 2)[clinic]
    level, slope = rng.normal(0, [[0.45], [0.25]], (2, clusters))[:, clinic]
    y = expected(X, arm, effect) + level + slope * X["x3"] + rng.normal(size=len(X))
    return X.assign(clinic=clinic, arm=arm, y=y), {"cluster": "clinic"}


def imputed(copies: int, effect: Effect, rng: np.random.Generator) -> Trial:
    """600 patients, of whom a quarter lack x2 and a fifth the outcome. Each arm is imputed by itself."""
    trial = randomised(covariates(600, rng), 0.5, effect, rng).assign(id=np.arange(600))
    lacks_x2 = rng.random(600) < 0.25
    lacks_y = rng.random(600) < expit(trial["x4"] / 2 - 1.5)
    stack = []
    for number in range(1, copies + 1):
        copy = trial.assign(imputation=number)
        for own in (trial["arm"] == 0, trial["arm"] == 1):
            copy.loc[own & lacks_x2, "x2"] = _draws(copy[own], "x2", ["x0", "x1", "x4"], lacks_x2[own], rng)
            copy.loc[own & lacks_y, "y"] = _draws(copy[own], "y", COVARIATES, lacks_y[own], rng)
        stack.append(copy)
    return pd.concat(stack, ignore_index=True), {"imputation": "imputation", "patient_id": "id"}


def _draws(data: pd.DataFrame, name: str, using: list[str], lacks: Any, rng: np.random.Generator) -> Array:
    """Proper imputation: a linear model fitted to a bootstrap sample, plus a residual drawn at random."""
    X, y = np.column_stack([np.ones(len(data)), data[using]]), data[name].to_numpy()
    if name == "y":  # An imputation model must allow for the subgroup, or it would water the effect down.
        X = np.column_stack([X, subgroup(data)])
    rows = rng.choice(np.flatnonzero(~lacks), int(np.sum(~lacks)))
    fitted = X @ np.linalg.lstsq(X[rows], y[rows])[0]
    return np.asarray(fitted[lacks] + rng.choice((y - fitted)[rows], int(np.sum(lacks))))


def stratified(effect: Effect, rng: np.random.Generator) -> Trial:
    """Three strata allocate 1:4, 1:1 and 4:1. They differ in outlook and in x3, and are no covariate."""
    X = covariates(1000, rng)
    stratum = np.digitize(X["x3"] + rng.normal(size=1000), [-0.6, 0.6])
    trial = randomised(X, np.array([0.2, 0.5, 0.8])[stratum], effect, rng)
    return trial.assign(stratum=stratum, y=trial["y"] + 0.8 * (stratum - 1)), {"strata": "stratum"}


def weighted(effect: Effect, rng: np.random.Generator) -> Trial:
    """About 1,000 patients, sampled with chances of 0.1 to 0.9 that depend on x0, arm and outcome."""
    everyone = randomised(covariates(2000, rng), 0.5, effect, rng)
    leaning = everyone["x0"] + (2 * everyone["arm"] - 1) * everyone["y"] * np.sign(everyone["x1"]) / 2
    chance = 0.1 + 0.8 * expit(leaning)
    return everyone.assign(weight=1 / chance)[rng.random(2000) < chance], {"weights": "weight"}


def rationed(effect: Effect, rng: np.random.Generator) -> Trial:
    return randomised(covariates(1000, rng), 0.5, effect, rng), {"max_share": 0.3}


DESIGNS: dict[str, Callable[[Effect, np.random.Generator], Trial]] = {
    **{f"{count} clusters": partial(clustered, count) for count in (12, 40, 200)},
    **{f"{count} imputations": partial(imputed, count) for count in (5, 20)},
    "Strata": stratified,
    "Weights": weighted,
    "A budget of 30%": rationed,
}


def one_trial(design: str, helps: bool, seed: int) -> tuple[bool, bool]:
    """Whether the verdict is "tailoring helps", and whether the value's interval covers the truth."""
    rng = np.random.default_rng([seed, helps, *map(ord, design)])
    effect = subgroup if helps else (no_effect, same_effect)[seed % 2]
    trial, options = DESIGNS[design](effect, rng)
    result = iopl.analyze(
        trial, treatment="arm", arms=[0, 1], outcome="y", better="higher", covariates=COVARIATES, **options
    )
    assert result.check is not None
    fresh = covariates(FRESH_PATIENTS, rng)
    truth = expected(fresh, result.policy.predict(fresh).astype(int), effect).mean()
    return result.verdict == "tailoring_helps", result.check.value.low <= truth <= result.check.value.high


def reshuffled_schools(seed: int) -> bool:
    """The school awards trial of Angrist and Lavy, with its arms dealt again, and the design left unsaid."""
    pupils = iopl.read_table(shared_folder() / "data" / "awards.RData")
    pupils = pupils[pupils["year"].astype(str) == "2001"]
    arm = pupils.groupby("school_id")["treated"].first()
    arm[:] = np.random.default_rng(seed).permutation(arm)
    result = iopl.analyze(
        pupils.assign(treated=pupils["school_id"].map(arm)),
        treatment="treated",
        arms=[0, 1],
        outcome="Bagrut_status",
        better="higher",
        covariates="school_type,sex,siblings,immigrant,father_ed,mother_ed,lagscore",
    )
    return result.verdict == "tailoring_helps"


def measure(design: str, seeds: range) -> list[str]:
    null = np.array(list(run_all(one_trial, [(design, False, seed) for seed in seeds], processes=True)))
    half = seeds[: len(seeds) // 2]
    real = np.array(list(run_all(one_trial, [(design, True, seed) for seed in half], processes=True)))
    rates = null[:, 0].mean(), real[:, 0].mean(), null[:, 1].mean(), real[:, 1].mean()
    row = [design, *(f"{rate:.0%}" for rate in rates)]
    print(*row, sep=" | ", flush=True)
    return row


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--trials", type=int, default=60, help="where tailoring cannot help; half where it can"
    )
    parser.add_argument("--first-seed", type=int, default=0)
    asked = parser.parse_args()
    seeds = range(asked.first_seed, asked.first_seed + asked.trials)
    rows = [measure(design, seeds) for design in DESIGNS]
    schools = list(run_all(reshuffled_schools, [(seed,) for seed in seeds[::2]], processes=True))
    rows.append(
        [f"39 real schools, reshuffled {len(schools)} times", f"{np.mean(schools):.0%}", "–", "–", "–"]
    )
    header = ["Design", f"False “tailoring helps” ({len(seeds)} trials)", f"Power ({len(seeds) // 2} trials)"]
    publish("designs", table([*header, "Coverage, without a subgroup", "Coverage, with one"], rows))


if __name__ == "__main__":
    main()
