import pytest

from iopl.evidence.findings import Estimate
from iopl.evidence.wording import comparison, with_span
from iopl.outcome import outcome_of


@pytest.mark.parametrize(
    ("kind", "numbers", "words"),
    [
        ("continuous", (-6.74, -14.91, 1.47), "−6.7 (−14.9 to 1.5)"),
        ("continuous", (918.44, 906.2, 930.7), "918 (906 to 931)"),
        ("continuous", (1e-17, -0.123, 0.123), "0.00 (−0.12 to 0.12)"),
        ("continuous", (3.7, 3.7, 3.7), "3.7 (3.7 to 3.7)"),
        ("binary", (0.0915, 0.058, 0.125), "9.2 in 100 (5.8 to 12.5)"),
    ],
)
def test_an_estimate_has_the_decimals_of_its_interval(kind, numbers, words):
    assert with_span(Estimate(*numbers), outcome_of(kind, "Score", "higher")) == words


def test_a_proportion_stays_between_0_and_100_and_a_time_within_the_horizon():
    cured = outcome_of("binary", "Cure", "higher")
    assert with_span(Estimate(0.98, 0.93, 1.03), cured) == "98.0 in 100 (93.0 to 100.0)"
    assert with_span(Estimate(-0.01, -0.04, 0.02), cured) == "0.0 in 100 (0.0 to 2.0)"
    assert with_span(Estimate(-0.01, -0.04, 0.02), cured, signed=True) == "−1.0 in 100 (−4.0 to +2.0)"
    survival = outcome_of("survival", "Time", "higher", "days", 365)
    assert with_span(Estimate(355, 340, 370), survival) == "355 days (340 to 365)"


@pytest.mark.parametrize(
    ("outcome", "numbers", "words"),
    [
        (
            outcome_of("survival", "Time", "higher"),
            (-6.1, -9.8, -0.6),
            "did worse than A by 6.1 time units (95% interval 0.6 to 9.8)",
        ),
        (
            outcome_of("continuous", "Pain", "lower"),
            (-1, -3, 1),
            "did better than A by 1.0 in Pain (95% interval 1.0 worse to 3.0 better)",
        ),
        (
            outcome_of("binary", "Death", "lower"),
            (-0.011, -0.0219, -0.0001),
            "did better than A by 1.10 in 100 (95% interval 0.01 to 2.19)",
        ),
    ],
)
def test_a_comparison_has_a_unit_and_no_sign(outcome, numbers, words):
    assert comparison(Estimate(*numbers), outcome, "A") == words
