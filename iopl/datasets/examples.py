"""Simulated trials to start from. No real patient is in any of them."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from iopl.cohort.setup import Setup
from iopl.datasets.scenarios import SCENARIOS


@dataclass(frozen=True)
class Example:
    key: str
    title: str
    blurb: str
    table: Callable[[], pd.DataFrame]
    setup: Setup
    best_policy: str
    """The truth that the patients were simulated from, in words."""


def true_gain(patients: pd.DataFrame) -> NDArray[np.float64]:
    """By how many mmHg the new drug beats standard care in the simulated blood pressure trial."""
    helped = ((patients["age"] > 60) & (patients["egfr"] > 60)) | (patients["albuminuria"] == "severe")
    return np.where(helped, 6.0, -5.0)


def blood_pressure_trial(patients: int = 1200, seed: int = 0) -> pd.DataFrame:
    rng = np.random.default_rng(seed)
    age = rng.normal(62, 11, patients).clip(30, 89).round()
    table = pd.DataFrame(
        {
            "patient_id": [f"SIM-{number:04d}" for number in range(1, patients + 1)],
            "site": rng.choice(["North", "East", "South", "West"], patients, p=[0.3, 0.3, 0.25, 0.15]),
            "age": age,
            "sex": rng.choice(["female", "male"], patients),
            "bmi": rng.lognormal(np.log(28), 0.15, patients).round(1),
            "diabetes": rng.choice(["no", "yes"], patients, p=[0.72, 0.28]),
            "smoking": rng.choice(["never", "former", "current"], patients, p=[0.5, 0.32, 0.18]),
            "egfr": rng.normal(72 - 0.3 * (age - 62), 17).clip(20, 120).round(),
            "albuminuria": rng.choice(
                ["none", "mild", "moderate", "severe"], patients, p=[0.4, 0.25, 0.2, 0.15]
            ),
            "sbp_baseline": rng.normal(156, 11, patients).round(),
            "arm": rng.permutation(np.resize(["New drug", "Standard care"], patients)),
        }
    )
    usual_fall = 10 + 0.3 * (table["sbp_baseline"] - 156) - 2 * (table["diabetes"] == "yes")
    fall = usual_fall + (table["arm"] == "New drug") * true_gain(table) + rng.normal(0, 8, patients)
    table["sbp_week12"] = (table["sbp_baseline"] - fall).round()
    for name, share in (("bmi", 0.06), ("smoking", 0.04), ("sbp_week12", 0.02)):
        table[name] = table[name].mask(rng.random(patients) < share)
    table.attrs["simulated"] = True
    return table


_BLOOD_PRESSURE = Example(
    "simulated",
    "Simulated blood pressure trial",
    "1,200 simulated patients on a new drug or standard care. The drug helps some and harms others.",
    blood_pressure_trial,
    Setup.of(
        treatment="arm",
        treated="New drug",
        control="Standard care",
        outcome="sbp_week12",
        baseline="sbp_baseline",
        outcome_name="Change in systolic blood pressure",
        better="lower",
        covariates="age,sex,bmi,diabetes,smoking,egfr,albuminuria,sbp_baseline,site",
        rename={
            **{
                name: name.capitalize()
                for name in ("site", "age", "sex", "diabetes", "smoking", "albuminuria")
            },
            "bmi": "BMI",
            "egfr": "eGFR",
            "sbp_baseline": "Systolic pressure at baseline",
            "sbp_week12": "Systolic pressure at week 12",
        },
        units={
            "age": "years",
            "bmi": "kg/m²",
            "egfr": "mL/min",
            "sbp_baseline": "mmHg",
            "sbp_week12": "mmHg",
        },
    ),
    "The new drug is better for patients above 60 with an eGFR above 60, and for those with severe "
    "albuminuria. Standard care is better for everyone else.",
)


def _scenario(key: str, region: str) -> Example:
    scenario = SCENARIOS[key]
    setup = Setup.of(
        treatment="treatment",
        treated=1,
        control=0,
        treated_name="Treatment",
        control_name="Control",
        outcome="outcome",
        outcome_name="Simulated outcome",
        better="lower",
        covariates=scenario.names,
    )
    truth = f"Treatment is better {region}."
    blurb = f"{scenario.patients:,} simulated patients with two covariates. {truth}"
    return Example(key, f"Simulated scenario. {scenario.title}", blurb, scenario.sample, setup, truth)


EXAMPLES = {
    example.key: example
    for example in (
        _BLOOD_PRESSURE,
        _scenario("basic", "above a parabola"),
        _scenario("complex", "inside a ring"),
        _scenario("very_complex", "in two separate, curved regions"),
    )
}
