"""How often the verdict is right and the interval covers the truth, over many simulated trials."""

import argparse
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import expit

import iopl
from benchmarks.publish import publish, table
from iopl.parallel import run_all

PATIENTS, FRESH_PATIENTS, HORIZON = 1000, 50_000, 1.5
COVARIATES = [f"x{j}" for j in range(8)]


def planted(X: pd.DataFrame) -> np.ndarray:
    return np.where((X["x0"] > 0) & (X["x1"] <= 0), 0.5, -0.5)


def planted_wide(X: pd.DataFrame) -> np.ndarray:
    return np.where((X["x0"] > -0.2) & (X["x1"] <= 0.2), 0.5, -0.5)


@dataclass(frozen=True)
class Case:
    title: str
    effect: Callable[[pd.DataFrame], Any]
    kind: str = "continuous"
    confounded: bool = False

    def health(self, X: pd.DataFrame, treated: np.ndarray) -> np.ndarray:
        """The expected outcome, its log odds, or the log of the mean survival time."""
        prognosis = X["x0"] + np.sin(3 * X["x2"]) / 2 + X["x3"].abs() - 0.5
        scale = 2 if self.kind == "binary" else 1
        return np.asarray(prognosis + scale * (treated - 0.5) * self.effect(X))

    def expected(self, X: pd.DataFrame, treated: np.ndarray) -> np.ndarray:
        health = self.health(X, treated)
        if self.kind == "survival":
            return np.exp(health) * -np.expm1(-HORIZON / np.exp(health))
        return expit(health) if self.kind == "binary" else health

    def draw(self, rng: np.random.Generator) -> tuple[pd.DataFrame, dict[str, Any]]:
        X = covariates(PATIENTS, rng)
        treated = rng.random(PATIENTS) < expit(self.confounded * (X["x0"] + X["x2"] - X["x4"] / 2)).to_numpy()
        health, trial = self.health(X, treated), X.assign(arm=treated.astype(int))
        if self.kind == "survival":
            death, loss = rng.exponential(np.exp(health)), rng.exponential(2 * np.exp(X["x0"] / 2))
            options = {"event": "died", "event_value": 1, "horizon": HORIZON}
            return trial.assign(y=np.minimum(death, loss), died=(death <= loss).astype(int)), options
        if self.kind == "binary":
            return trial.assign(y=(rng.random(PATIENTS) < expit(health)).astype(int)), {}
        return trial.assign(y=health + rng.normal(size=PATIENTS)), {"observational": self.confounded}


CASES = (
    Case("No effect", lambda X: 0.0),
    Case("The same effect (+0.5) for all", lambda X: 0.5),
    Case("Planted subgroup, 25% of patients", planted),
    Case("Planted subgroup, 36% of patients", planted_wide),
    Case("Planted (25%), confounded", planted, confounded=True),
    Case("Planted (25%), yes/no outcome", planted, "binary"),
    Case("Planted (25%), censored", planted, "survival"),
)


def covariates(patients: int, rng: np.random.Generator) -> pd.DataFrame:
    return pd.DataFrame(rng.uniform(-1, 1, (patients, len(COVARIATES))), columns=COVARIATES)


def one_trial(case_number: int, seed: int) -> dict[str, bool]:
    case, rng = CASES[case_number], np.random.default_rng([case_number, seed])
    trial, options = case.draw(rng)
    result = iopl.analyze(
        trial,
        treatment="arm",
        treated=1,
        control=0,
        outcome="y",
        better="higher",
        covariates=COVARIATES,
        **options,
    )
    fresh = covariates(FRESH_PATIENTS, rng)
    truth = case.expected(fresh, result.policy.predict(fresh)).mean()
    rival = case.expected(fresh, np.full(FRESH_PATIENTS, result.arms.best)).mean()
    return {
        "helps": result.verdict == "tailoring_helps",
        "has_rules": bool(result.policy.rules),
        "both": set(result.policy.used) >= {"x0", "x1"},
        "only": set(result.policy.used) == {"x0", "x1"},
        "covers": result.check.value.low <= truth <= result.check.value.high,
        "overstates": result.arms.versus_best(result.check).low > truth - rival,
    }


def measure(case_number: int, seeds: range) -> list[str]:
    trials = pd.DataFrame(run_all(one_trial, [(case_number, seed) for seed in seeds], processes=True))
    found = trials[trials["helps"]]
    is_planted = CASES[case_number].effect in (planted, planted_wide) and len(found)
    named = f"{found['both'].mean():.0%} / {found['only'].mean():.0%}" if is_planted else "–"
    rates = [f"{trials[name].mean():.1%}" for name in ("helps", "has_rules", "covers", "overstates")]
    row = [CASES[case_number].title, str(len(trials)), *rates, named]
    print(*row, sep=" | ", flush=True)
    return row


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=200)
    parser.add_argument("--first-seed", type=int, default=0)
    asked = parser.parse_args()
    seeds = range(asked.first_seed, asked.first_seed + asked.trials)
    header = ["Case", "Trials", "“Tailoring helps”", "Keeps a rule", "Value's interval covers the truth"]
    header += ["True difference below its interval", "Of “helps”: names both covariates / no other"]
    publish("evidence", table(header, [measure(number, seeds) for number in range(len(CASES))]))


if __name__ == "__main__":
    main()
