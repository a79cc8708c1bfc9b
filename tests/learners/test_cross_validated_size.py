import numpy as np
import pytest

from iopl.learners.cross_validated_size import first_within_one_error


def earned(*means):
    """Held-out rewards with these means, whose paired differences have a standard error near 0.14."""
    noise = np.random.default_rng(0).normal(size=(len(means), 100))
    return noise - noise.mean(axis=1, keepdims=True) + np.array(means)[:, None]


@pytest.mark.parametrize(
    ("means", "chosen"), [((0, 0.05, 0.1), 0), ((0, 0.95, 1), 1), ((0, 0.5, 1, 1.05), 2), ((0, 1, 0, 2), 3)]
)
def test_the_simplest_size_within_one_standard_error_is_chosen(means, chosen):
    assert first_within_one_error(earned(*means), np.ones(100), np.arange(100)) == chosen


def test_copies_of_a_patient_add_no_certainty():
    copied, patient = np.tile(earned(0, 0.1), 9), np.tile(np.arange(100), 9)
    assert first_within_one_error(copied, np.ones(900), np.arange(900)) == 1
    assert first_within_one_error(copied, np.ones(900), patient) == 0
