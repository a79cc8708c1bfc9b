"""A study is made from the rules in view, taken by one participant, and read by its maker."""

import re
from io import BytesIO
from itertools import cycle

import pandas as pd

from iopl.experiments.reader_study.design import ARM_KEYS
from tests.combinations.screen import Screen

MOST_STEPS = 40


def arm_for_card(journey, page):
    facts = dict(re.findall("<dt>(.*?)</dt><dd>(.*?)</dd>", " ".join(page.html)))
    patient = {"age": float(facts.get("age", "nan")), "smoker": facts.get("smoker")}
    return journey.arms_for(pd.DataFrame([patient]))[0]


def take_part(journey, page, flowchart):
    """Follows the rules in view for the `flowchart` system, and otherwise names the arms from the last.

    Returns the arms that were chosen.
    """
    case, chosen = journey.case, []
    in_turn = cycle(reversed(case.arm_names))
    for _ in range(MOST_STEPS):
        if "Thank you All your answers are saved" in page.text:
            return chosen
        for radio in page.app.radio:
            if "Which treatment" not in radio.label:
                radio.set_value(7 if "black box" in radio.label else "Yes")
                continue
            follows = flowchart in radio.label and case.policy != "no_rule"
            chosen.append(arm_for_card(journey, page) if follows else next(in_turn))
            radio.set_value(ARM_KEYS[case.arm_names.index(chosen[-1])])
        page.click(next(button.label for button in page.app.button if button.form_id))
    raise AssertionError(f"The study did not end: {page.text}")


def test_a_participant_who_follows_the_rules_is_right_and_every_answer_is_kept(case, journey):
    maker = journey.open("studies")
    maker.fill("Simulated patients for each system", int(maker.control("Simulated patients").options[0]))
    maker.click("Make the study")
    token = maker.app.code[0].value.partition("study=")[2]

    page = Screen("participate", study=token).click("I agree to take part")
    order = maker.go(tab="participants").app.dataframe[0].value["Order"][0].split(", ")
    chosen = take_part(journey, page, f"System {'ABC'[order.index('flowchart')]}")

    assert "1 finished" in maker.go(tab="results").text
    answers = pd.read_csv(BytesIO(maker.download("Download every answer"))).iloc[0]
    assert [arm for system in order for arm in answers.filter(regex=rf"{system}_patient_\d+$")] == chosen
    assert list(answers.filter(regex="_rating$")) == [7] * len(order)
    if case.policy != "no_rule":
        assert set(answers.filter(regex=r"flowchart_patient_\d+_correct")) == {"yes"}
    assert maker.go(tab="systems").app.dataframe
