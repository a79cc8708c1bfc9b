"""The rules in view on a second trial, from the page and from `iopl validate`."""

import json

from tests.combinations import claims
from tests.combinations.cases import POPULATION
from tests.combinations.journey import command
from tests.combinations.screen import plain


def validated(case, journey):
    """A second trial starts without a filter. The page says so, and the user adds it."""
    page = (
        journey.open("validate").upload("Upload a trial", journey.second_trial_file).click("Check the rules")
    )
    if case.filtered:
        assert f"The rules were made for patients whose region is {POPULATION}" in page.text
        page.click("Change").click("Keep only some patients or rows").set("Column of filter", "region")
        page.set("Values of filter", [POPULATION]).click("Check the rules")
    return page


def test_the_page_the_reports_and_the_command_agree_on_an_answer_that_follows_from_the_numbers(case, journey):
    patients, report = journey.analysed(journey.second_trial), journey.folder / "validation.html"
    arguments = ("validate", journey.policy_file, journey.second_trial_file)
    numbers = json.loads(command(*arguments, **case.main_setup, json=True, report=report).stdout)
    assert numbers["patients"]["analyzed"] == patients["id"].nunique()
    weights = [
        {name: each["weight"] for name, each in found["outcomes"].items()} for found in (numbers, journey.fit)
    ]
    assert weights[0] == weights[1]
    claims.assert_differences_are_net(case, numbers)
    claims.assert_answer_follows(case, numbers, journey.costly_share(patients, journey.arms_for(patients)))

    page = validated(case, journey)
    assert page.verdicts == [numbers["verdict"]]
    with_charts = {
        "the page": " ".join([page.text, *map(plain, page.pictures)]),
        "its report": plain(page.download("Report of this validation").decode()),
        "the command's report": plain(report.read_text(encoding="utf-8")),
    }
    printed = " ".join(command(*arguments, **case.main_setup).stdout.split())
    for place, text in (with_charts | {"the command's text": printed}).items():
        assert numbers["policy"]["headline"] in text, place
        assert numbers["sentence"] in text, place
        claims.assert_states_question(case, text)
        claims.assert_shows_outcomes(case, text, numbers, bool(journey.policy["rules"]))
        if journey.policy["rules"]:
            claims.assert_shows_arms(case, text, numbers)
    if journey.policy["rules"]:
        for text in with_charts.values():
            for rival, lead in claims.leads(case, numbers).items():
                claims.assert_shows(case, text, f"Against [^+−(]*?{rival}", lead, difference=True)
