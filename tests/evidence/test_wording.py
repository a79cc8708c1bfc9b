import pytest

from iopl.cohort.cohort import Outcome
from iopl.evidence.findings import Estimate
from iopl.evidence.wording import with_span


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
    assert with_span(Estimate(*numbers), Outcome(kind, "Score", "higher")) == words
