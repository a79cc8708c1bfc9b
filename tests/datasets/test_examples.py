import numpy as np
import pytest

import iopl
from iopl.cohort.build import build_cohort
from iopl.datasets.examples import EXAMPLES
from iopl.datasets.scenarios import NOISE, SCENARIOS
from iopl.datasets.simulated_trials import blood_pressure_gain, blood_pressure_trial


@pytest.mark.parametrize("example", EXAMPLES.values(), ids=EXAMPLES)
def test_an_example_is_called_simulated_and_needs_no_mending(example):
    assert "Simulated" in example.title
    assert example.table().equals(example.table())
    assert build_cohort(example.table(), example.setup).warnings == ()


def test_the_analysis_finds_the_policy_planted_in_the_default_example():
    example = EXAMPLES["simulated"]
    result = iopl.analyze(example.table(), **vars(example.setup))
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
