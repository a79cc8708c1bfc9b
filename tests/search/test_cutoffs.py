import math

import numpy as np
import pytest

from iopl.search.cutoffs import roundest, roundness


@pytest.mark.parametrize(
    ("low", "high", "expected"),
    [
        (58.31, 61.2, 60),
        (73.01, 76.4, 75),
        (0.11, 0.14, 0.12),
        (-3.2, 0.4, 0),
        (-77, -72, -75),
        (940, 1300, 1000),
    ],
)
def test_the_roundest_number_in_a_range(low, high, expected):
    assert roundest(low, high) == expected


@pytest.mark.parametrize(
    ("value", "step"), [(75, 5), (60, 10), (250, 50), (0.3, 0.1), (-1.5, 0.5), (0, math.inf)]
)
def test_roundness(value, step):
    assert roundness(float(value)) == step


def test_no_number_in_the_range_is_rounder():
    for low, high in np.sort(np.random.default_rng(0).choice(3000, (100, 2), replace=False)).tolist():
        found = roundest(low / 10, high / 10)
        assert low / 10 <= found <= high / 10
        assert roundness(found) == max(roundness(k / 10) for k in range(low, high + 1))
