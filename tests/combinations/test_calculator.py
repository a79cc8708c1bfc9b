"""The calculator for a colleague, as a file. tests/browser/test_calculator.py holds its sums to Python's."""

import re

import pytest

from tests.combinations import claims
from tests.combinations.journey import command
from tests.combinations.screen import plain


@pytest.fixture(params=["download", "command"])
def calculator(request, journey, tmp_path):
    if request.param == "download":
        return journey.results_page.download("Calculator").decode()
    command("calculator", journey.policy_file, output=tmp_path / "calculator.html")
    return (tmp_path / "calculator.html").read_text(encoding="utf-8")


def test_the_calculator_states_its_question_and_claims_no_more_than_was_found(case, journey, calculator):
    text = plain(calculator)
    claims.assert_states_question(case, text)
    assert all(word in text for word in case.further_words)
    if case.policy == "edit":
        assert "not been checked" in text or "Nobody has checked" in text
    else:
        assert journey.fit["policy"]["headline"] in text
    assert ("rules recommend" in calculator) == (journey.verdict == "tailoring_helps")

    used = {each["column"] for rule in journey.policy["rules"] for each in rule["conditions"]}
    assert used <= set(re.findall(r'<(?:input|select) [^>]*name="([^"]*)"', calculator))
    assert 'id="outcomes"' in calculator
    assert len(calculator.encode()) < 300_000
