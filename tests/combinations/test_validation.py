"""The rules in view on a second trial, from the page and from `iopl validate`."""

import json

from tests.combinations import claims
from tests.combinations.journey import command
from tests.combinations.screen import plain


def test_the_page_its_report_and_the_command_agree_on_an_answer_that_follows_from_the_numbers(case, journey):
    trial, report = journey.second_trial, journey.folder / "validation.html"
    arguments = ("validate", journey.policy_file, journey.second_trial_file)
    numbers = json.loads(command(*arguments, **case.setup, json=True, report=report).stdout)
    assert numbers["patients"]["analyzed"] == trial["id"].nunique()
    claims.assert_answer_follows(case, numbers, journey.costly_share(trial, journey.arms_for(trial)))

    page = (
        journey.open("validate").upload("Upload a trial", journey.second_trial_file).click("Check the rules")
    )
    assert page.verdicts == [numbers["verdict"]]
    places = {
        "the page": " ".join([page.text, *map(plain, page.pictures)]),
        "its report": plain(page.download("Report of this validation").decode()),
        "the command's report": plain(report.read_text(encoding="utf-8")),
    }
    printed = " ".join(command(*arguments, **case.setup).stdout.split())
    assert numbers["answer"] in printed
    claims.assert_states_question(case, printed)
    for place, text in places.items():
        assert numbers["sentence"] in text, place
        claims.assert_states_question(case, text)
        if journey.policy["rules"]:
            claims.assert_shows_arms(case, text, numbers)
            for rival, lead in claims.leads(case, numbers).items():
                claims.assert_shows(case, text, f"Against [^+−(]*?{rival}", lead, difference=True)
