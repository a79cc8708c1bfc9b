from iopl.workspace import Workspace
from tests.combinations import claims


def test_the_data_page_states_the_question_and_counts_the_patients(case, journey):
    text = journey.data_page.text
    claims.assert_states_question(case, text)
    assert all(word in text for word in case.further_words)
    assert f"{journey.fit['patients']['analyzed']} patients will be analysed" in text


def test_the_pages_fit_what_the_command_line_does(journey):
    stored, printed = Workspace().result(journey.analysis).to_dict(), journey.fit
    for key in (
        "verdict",
        "answer",
        "patients",
        "design",
        "outcome",
        "outcomes",
        "policy",
        "values",
        "differences",
        "sizes",
    ):
        assert stored[key] == printed[key], key


def test_a_refit_starts_from_the_question_of_the_open_analysis(case, journey):
    page = journey.open("fit")
    claims.assert_states_question(case, page.text)
    assert round(page.control("Least worthwhile benefit").value / case.factor, 9) == case.least_benefit
    assert page.control("At most this %").value == (case.budget and 100 * case.budget)
