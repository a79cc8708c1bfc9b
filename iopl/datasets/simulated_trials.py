"""Three simulated trials, each of which ends in a different kind of answer."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import expit

STROKE_ODDS_RATIO = 0.4
BLEEDING_RISK = {"Placebo": 0.02, "Anticoagulant": 0.12}
HEART_FAILURE_HAZARD_RATIO = 0.6


def blood_pressure_gain(patients: pd.DataFrame) -> NDArray[np.float64]:
    """By how many mmHg the new drug beats standard care."""
    helped = ((patients["age"] > 60) & (patients["egfr"] > 60)) | (patients["albuminuria"] == "severe")
    return np.where(helped, 6.0, -5.0)


def blood_pressure_trial(patients: int = 1200, seed: int = 0) -> pd.DataFrame:
    """A measurement as the outcome. The drug helps two groups and harms everyone else."""
    rng = np.random.default_rng(seed)
    age = rng.normal(62, 11, patients).clip(30, 89).round()
    table = _simulated(
        site=rng.choice(["North", "East", "South", "West"], patients, p=[0.3, 0.3, 0.25, 0.15]),
        age=age,
        sex=rng.choice(["female", "male"], patients),
        bmi=rng.lognormal(np.log(28), 0.15, patients).round(1),
        diabetes=rng.choice(["no", "yes"], patients, p=[0.72, 0.28]),
        smoking=rng.choice(["never", "former", "current"], patients, p=[0.5, 0.32, 0.18]),
        egfr=rng.normal(72 - 0.3 * (age - 62), 17).clip(20, 120).round(),
        albuminuria=rng.choice(["none", "mild", "moderate", "severe"], patients, p=[0.4, 0.25, 0.2, 0.15]),
        sbp_baseline=rng.normal(156, 11, patients).round(),
        arm=rng.permutation(np.resize(["New drug", "Standard care"], patients)),
    )
    usual_fall = 10 + 0.3 * (table["sbp_baseline"] - 156) - 2 * (table["diabetes"] == "yes")
    fall = usual_fall + (table["arm"] == "New drug") * blood_pressure_gain(table) + rng.normal(0, 8, patients)
    table["sbp_week12"] = (table["sbp_baseline"] - fall).round()
    for name, share in (("bmi", 0.06), ("smoking", 0.04), ("sbp_week12", 0.02)):
        table[name] = table[name].mask(rng.random(patients) < share)
    return table


def stroke_risk(patients: pd.DataFrame, on_drug: bool | NDArray[np.bool_]) -> NDArray[np.float64]:
    """The chance of a stroke within five years."""
    log_odds = (
        -3.1
        + 0.12 * (patients["age"] - 68)
        + 2.2 * (patients["earlier_stroke"] == "yes")
        + 0.7 * (patients["diabetes"] == "yes")
        + 0.01 * (patients["sbp"] - 138)
    )
    return np.asarray(expit(log_odds + np.log(STROKE_ODDS_RATIO) * on_drug))


def stroke_trial(patients: int = 8000, seed: int = 0) -> pd.DataFrame:
    """A yes/no outcome. The drug cuts everyone's odds alike and causes bleeds, so it suits high risk."""
    rng = np.random.default_rng(seed)
    table = _simulated(
        age=rng.normal(68, 11, patients).clip(40, 92).round(),
        sex=rng.choice(["female", "male"], patients),
        earlier_stroke=rng.choice(["no", "yes"], patients, p=[0.75, 0.25]),
        diabetes=rng.choice(["no", "yes"], patients, p=[0.75, 0.25]),
        sbp=rng.normal(138, 17, patients).round(),
        weight=rng.lognormal(np.log(78), 0.17, patients).round(),
        arm=rng.permutation(np.resize(["Anticoagulant", "Placebo"], patients)),
    )
    risk = stroke_risk(table, (table["arm"] == "Anticoagulant").to_numpy())
    table["stroke"] = np.where(rng.random(patients) < risk, "yes", "no")
    table["bleed"] = np.where(rng.random(patients) < table["arm"].map(BLEEDING_RISK), "yes", "no")
    return table


def heart_failure_trial(patients: int = 1000, seed: int = 0) -> pd.DataFrame:
    """A time to an event. The drug lengthens every patient's expected survival."""
    rng = np.random.default_rng(seed)
    table = _simulated(
        age=rng.normal(67, 10, patients).clip(35, 90).round(),
        sex=rng.choice(["female", "male"], patients, p=[0.35, 0.65]),
        ejection_fraction=rng.normal(30, 6, patients).clip(12, 40).round(),
        diabetes=rng.choice(["no", "yes"], patients, p=[0.62, 0.38]),
        egfr=rng.normal(64, 18, patients).clip(20, 120).round(),
        heart_rate=rng.normal(73, 11, patients).round(),
        arm=rng.permutation(np.resize(["New drug", "Placebo"], patients)),
    )
    frailty = 0.02 * (table["age"] - 67) - 0.03 * (table["ejection_fraction"] - 30)
    hazard = np.exp(frailty) / 40 * np.where(table["arm"] == "New drug", HEART_FAILURE_HAZARD_RATIO, 1)
    death = rng.exponential(1 / hazard)
    last_seen = np.minimum(rng.uniform(36, 54, patients), rng.exponential(300, patients))
    table["months"] = np.ceil(10 * np.minimum(death, last_seen)) / 10
    table["died"] = np.where(death <= last_seen, "yes", "no")
    return table


def _simulated(**columns: NDArray[np.generic]) -> pd.DataFrame:
    table = pd.DataFrame(columns)
    table.insert(0, "patient_id", [f"SIM-{number:04d}" for number in range(1, len(table) + 1)])
    table.attrs["simulated"] = True
    return table
