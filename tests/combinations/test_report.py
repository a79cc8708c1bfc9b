import re

from tests.combinations import claims
from tests.combinations.cases import EDITED_AGE
from tests.combinations.screen import plain


def test_the_report_has_the_question_the_answer_and_the_values_of_the_json(case, journey):
    html, fit = journey.report, journey.fit
    text = plain(html)
    claims.assert_states_question(case, text.partition(fit["sentence"])[0])
    assert f"{fit['policy']['headline']} {fit['sentence']}" in text
    charts = [plain(svg) for svg in re.findall(r"<svg.*?</svg>", html, re.DOTALL)]
    if not fit["policy"]["rules"]:
        charts = [text.partition("Did searching for rules gain anything?")[2]]
    chart = next(chart for chart in charts if "Everyone gets" in chart and ", on held-out patients" in chart)
    claims.assert_shows_arms(case, chart, fit)
    claims.assert_shows(case, chart, ", on held-out patients", claims.net_policy(case, fit))
    claims.assert_shows_outcomes(case, text, fit, bool(fit["policy"]["rules"]))
    assert ("Share of patients in each grade" in text) == (case.variant == "grades")
    assert ("Share who have had the competing event" in text) == (case.variant == "competing")
    assert ("The outcome is missing for" in text) == case.missing
    assert not re.search(r"\bnan\b|\bNone\b(?! of)", text)
    assert (f"age is above {EDITED_AGE}" in text) == (case.policy == "edit")
