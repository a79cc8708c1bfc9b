"""The Many patients page, and `iopl apply`."""

from io import BytesIO

import pandas as pd

from tests.combinations import claims
from tests.combinations.cases import POPULATION


def test_a_list_gets_the_same_arms_from_the_page_and_the_command(case, journey):
    page = journey.list_page
    assert page.verdicts == [journey.verdict]
    lists = [*journey.answered_lists, pd.read_excel(BytesIO(page.download("(Excel)")), engine="openpyxl")]
    for answers in lists:
        assert list(answers["id"]) == list(journey.patient_list["id"])
        assert list(answers["recommendation"]) == journey.arms_for(journey.patient_list)
        assert list(answers["evidence"]) == list(lists[0]["evidence"])
    (evidence,) = set(lists[0]["evidence"])
    assert ("tailoring helped" in evidence) == (journey.verdict == "tailoring_helps")
    assert (POPULATION in evidence) == case.filtered
    claims.assert_states_question(case, page.text)
