from functools import cache

import numpy as np
import pytest

from iopl.analysis import run
from iopl.cohort.build import build_cohort
from iopl.datasets.examples import EXAMPLES
from iopl.datasets.scenarios import NOISE, SCENARIOS
from iopl.datasets.simulated_trials import (
    blood_pressure_gain,
    blood_pressure_trial,
    stroke_risk,
    stroke_trial,
)


@pytest.mark.parametrize("example", EXAMPLES.values(), ids=EXAMPLES)
def test_an_example_is_called_simulated_and_needs_no_mending(example):
    assert "Simulated" in example.title
    assert example.table().equals(example.table())
    assert build_cohort(example.table(), example.setup).warnings == ()


@cache
def fitted(key, seed):
    example = EXAMPLES[key]
    return run(example.table(seed=seed), example.setup, example.settings)


@pytest.mark.parametrize("seed", [0, 1])
@pytest.mark.parametrize(
    ("key", "state"),
    [("simulated", "tailoring_helps"), ("risk", "tailoring_helps"), ("one_arm", "one_arm_better")],
)
def test_an_example_gives_its_kind_of_answer_on_other_draws_too(key, state, seed):
    policy = fitted(key, seed).policy
    assert (policy.provenance.finding, bool(policy.rules)) == (state, state == "tailoring_helps")


def test_in_the_stroke_example_the_drug_goes_to_those_at_high_risk():
    result, new = fitted("risk", 0), stroke_trial(5000, seed=9)
    prevented = stroke_risk(new, False) - stroke_risk(new, True)
    assert ((result.policy.predict(new) == "Anticoagulant") == (prevented > 0.05)).mean() > 0.8
    effects = [quarter.effect.estimate for quarter in result.heterogeneity.by_risk]
    assert result.heterogeneity.varies and effects[-1] == min(effects)


def test_the_stroke_example_weighs_real_bleeds_in_place_of_a_least_benefit():
    question, table = fitted("risk", 0).question, stroke_trial()
    assert (question.min_benefit, [each.weight for each in question.further]) == (0, [0.5])
    bled = (table["bleed"] == "yes").groupby(table["arm"]).mean()
    assert 0.5 * (bled["Anticoagulant"] - bled["Placebo"]) == pytest.approx(0.05, abs=0.01)


def test_the_analysis_finds_the_policy_planted_in_the_default_example():
    result = fitted("simulated", 0)
    assert result.verdict == "tailoring_helps"
    assert set(result.policy.used) == {"age", "egfr", "albuminuria"}
    new = blood_pressure_trial(5000, seed=1)
    assert ((result.policy.predict(new) == "New drug") == (blood_pressure_gain(new) > 0)).mean() > 0.95


@pytest.mark.parametrize(
    ("key", "point", "treated", "control"),
    [
        ("basic", [1, 0.5], 3.0, 4.0),
        ("complex", [0.5, 0], 2 - 0.1008, 2 + 0.1008),
        ("very_complex", [0, 0], 2 - 8 / 3 / np.e, 8 / 3 / np.e),
        ("parity", [1, -1, 0.5, 0.25], 0.25, 1.25),
        ("xor", [1, 1, -0.5, 0.25], 0.5, -0.5),
    ],
)
def test_a_scenario_has_the_means_of_the_papers_formula(key, point, treated, control):
    scenario = SCENARIOS[key]
    assert scenario.mean([point, point], [True, False]) == pytest.approx([treated, control])
    assert scenario.gain([point]) == pytest.approx([control - treated])
    sample = scenario.sample(4000)
    noise = sample["outcome"] - scenario.mean(sample[scenario.names], sample["treatment"])
    assert (noise.mean(), noise.std()) == pytest.approx((0, NOISE), abs=0.01)
