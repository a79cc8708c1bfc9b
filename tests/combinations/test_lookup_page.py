import re

from tests.combinations import claims
from tests.combinations.screen import Screen


def test_a_patient_of_the_trial_gets_their_arm_in_words_that_suit_the_verdict(case, journey):
    page = journey.open("lookup")
    for row in (journey.patients["age"].idxmin(), journey.patients["age"].idxmax()):
        page.set("Start from this row", int(row) + 1)
        assert page.verdicts == [journey.verdict]
        assert "What to expect for similar patients" in page.text
        assert ("The rules recommend" in page.text) == (journey.verdict == "tailoring_helps")
        if journey.policy["rules"]:
            (position,) = re.findall(r'data-answer="(\w+)"', " ".join(page.html))
            assert [case.arm_names[int(position)]] == journey.arms_for(journey.trial.loc[[row]])
    claims.assert_states_question(case, page.text)


def test_the_policy_file_opens_without_its_analysis(case, journey):
    page = Screen("lookup").upload("Policy file", journey.policy_file)
    assert page.verdicts == [journey.verdict]
    claims.assert_states_question(case, page.text)
