"""Simulated trials to start from. No real patient is in any of them."""

from collections.abc import Callable
from dataclasses import dataclass, field

import pandas as pd

from iopl.cohort.setup import Setup
from iopl.datasets.scenarios import SCENARIOS
from iopl.datasets.simulated_trials import blood_pressure_trial, heart_failure_trial, stroke_trial
from iopl.settings import Settings


@dataclass(frozen=True)
class Example:
    key: str
    title: str
    blurb: str
    table: Callable[[], pd.DataFrame]
    setup: Setup
    best_policy: str
    """The truth that the patients were simulated from, in words."""
    lesson: str = ""
    """The kind of answer that it shows, in a few words."""
    settings: Settings = field(default_factory=Settings)
    """Those that it is meant to be fitted with."""


def _capitalized(*names: str) -> dict[str, str]:
    return {name: name.replace("_", " ").capitalize() for name in names}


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
            **_capitalized("site", "age", "sex", "diabetes", "smoking", "albuminuria"),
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
    lesson="Some gain, others lose",
)

_STROKE = Example(
    "risk",
    "Simulated stroke prevention trial",
    "8,000 simulated patients on an anticoagulant or placebo. It prevents strokes and causes bleeds, and is "
    "worth it only to those at high risk.",
    stroke_trial,
    Setup.of(
        treatment="arm",
        treated="Anticoagulant",
        control="Placebo",
        outcome="stroke",
        event_value="yes",
        outcome_name="Stroke within five years",
        better="lower",
        harms={"bleed": 0.5},
        outcome_options={"bleed": {"event_value": "yes", "outcome_name": "Major bleed"}},
        covariates="age,sex,earlier_stroke,diabetes,sbp,weight",
        rename={
            **_capitalized("age", "sex", "earlier_stroke", "diabetes", "weight"),
            "sbp": "Systolic pressure",
        },
        units={"age": "years", "sbp": "mmHg", "weight": "kg"},
    ),
    "The anticoagulant cuts everyone's odds of a stroke by 60%, and causes 10 more bleeds in 100. If two "
    "bleeds are as bad as one stroke, it must prevent 5 strokes in 100. It does so among patients at high "
    "risk: mostly the old, and those who have had a stroke.",
    lesson="Benefit rises with risk",
)

_HEART_FAILURE = Example(
    "one_arm",
    "Simulated heart failure trial",
    "1,000 simulated patients on a new drug or placebo. As in most real trials, no rule is found.",
    heart_failure_trial,
    Setup.of(
        treatment="arm",
        treated="New drug",
        control="Placebo",
        outcome="months",
        event="died",
        event_value="yes",
        horizon=36,
        outcome_name="Survival",
        better="higher",
        covariates="age,sex,ejection_fraction,diabetes,egfr,heart_rate",
        rename={**_capitalized("age", "sex", "ejection_fraction", "diabetes", "heart_rate"), "egfr": "eGFR"},
        units={
            "age": "years",
            "ejection_fraction": "%",
            "egfr": "mL/min",
            "heart_rate": "bpm",
            "months": "months",
        },
    ),
    "The new drug cuts every patient's hazard of death by 40%, so no rule can beat giving it to everyone.",
    lesson="One arm is simply better",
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


TRIALS = (_BLOOD_PRESSURE.key, _STROKE.key, _HEART_FAILURE.key)
"""The examples that look like clinical trials. The others are the paper's scenarios."""
EXAMPLES = {
    example.key: example
    for example in (
        _BLOOD_PRESSURE,
        _STROKE,
        _HEART_FAILURE,
        _scenario("basic", "above a parabola"),
        _scenario("complex", "inside a ring"),
        _scenario("very_complex", "in two separate, curved regions"),
    )
}
