import re
from xml.etree import ElementTree

from tests.combinations import claims
from tests.combinations.screen import Screen, plain

TABS = ("arms", "vary", "worth", "power", "patients", "details")
VIEWS_OF_THE_RULES = ("evidence", "sizes", "stability", "groups")


def test_the_answer_and_the_values_are_those_of_the_json(case, journey):
    page, fit = journey.fitted_page, journey.fit
    assert f"{fit['policy']['headline']} {fit['sentence']}" in page.text
    if fit["policy"]["rules"]:
        chart = page.picture("on held-out patients")
    else:
        details = Screen("results", analysis=journey.analysis, tab="details")
        chart = details.text.partition("Did searching for rules gain anything?")[2]
    claims.assert_shows_arms(case, chart, fit)
    claims.assert_shows(case, chart, ", on held-out patients", claims.net_policy(case, fit))
    claims.assert_shows_outcomes(case, page.text, fit, bool(fit["policy"]["rules"]))


def test_every_tab_stands_under_the_question_and_the_verdict_of_the_rules_in_view(case, journey):
    page = journey.open("results")
    others = [{"tab": tab} for tab in TABS] + [{"tab": "rules", "view": view} for view in VIEWS_OF_THE_RULES]
    if case.further_outcomes:
        others.append({"tab": "weights"})
    for query in ({"tab": "answer"}, *others):
        page.go(**query)
        assert page.verdicts == [journey.verdict], query
        claims.assert_states_question(case, page.text)
        for name, svg in page.picture_files.items():
            ElementTree.fromstring(svg)
            assert not re.search(r"\bnan\b", svg), name
            claims.assert_states_question(case, plain(svg))


def test_the_rules_are_set_against_the_rivals_of_the_json(case, journey):
    page = journey.open("results", tab="rules", view="evidence")
    if case.policy != "rules":
        assert "Do the rules beat not tailoring?" not in page.text
        return
    chart = page.picture("Benefit of the rules on held-out patients")
    for rival, lead in claims.leads(case, journey.fit).items():
        claims.assert_shows(case, chart, rival, lead, difference=True)
