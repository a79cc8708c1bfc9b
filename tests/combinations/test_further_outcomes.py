"""The outcomes beside the main one, as the lookup and a list give them for a patient.

Their values in the trial are checked with each page and export, by `claims.assert_shows_outcomes`.
"""

import re

from tests.combinations import claims
from tests.combinations.screen import plain


def looked_up(case, page):
    """For each further outcome, its title, what its values were multiplied by, and each arm's figure."""
    tables = re.findall("<table[^>]*data-further.*?</table>", " ".join(page.html), re.DOTALL)
    found = []
    for title, cell in re.findall("<th [^>]*>(.*?)</th>.*?<div>(.*?)</div>", " ".join(tables)):
        scale = re.search(r" (?:in|per) (100|1,000)\b", cell)
        words = plain(cell).replace(scale[0], "") if scale else plain(cell)
        figures = {arm: re.search(rf"(−?[\d.,]*\d)\D*? with {arm}", words)[1] for arm in case.arm_names}
        found.append((plain(title), int(scale[1].replace(",", "")) if scale else 1, figures))
    return found


def test_the_lookup_gives_each_further_outcome_as_the_json_and_a_list_do(case, journey):
    outcomes, columns = journey.fit["outcomes"], journey.answered_lists[0].columns
    first_arm = [name for name in columns if re.match(rf"expected .+ with {case.arm_names[0]} \(", name)]
    assert len(first_arm) == len(outcomes)
    if not outcomes:
        return

    page = journey.open("lookup")
    for (name, outcome), (title, factor, figures) in zip(
        outcomes.items(), looked_up(case, page), strict=True
    ):
        assert ("death" if name == "death" else outcome["label"]) in title
        for arm, shown in figures.items():
            if name == "death":  # Here it is the share who had it, as in the answer.
                (share,) = re.findall(
                    rf"([\d.]+) in 100 on {arm}", journey.fit["sentence"].partition("came first")[2]
                )
                assert abs(claims.read(shown) / factor - float(share) / 100) < 0.1
            else:  # A model's average over all patients is near the arm's value, and not equal to it.
                assert (
                    outcome["arms"][arm]["low"] < claims.read(shown) / factor < outcome["arms"][arm]["high"]
                )

    patient = journey.patients.iloc[0]
    page.set("Start from this row", int(patient.name) + 1)
    for column, (_, factor, figures) in zip(first_arm, looked_up(case, page), strict=True):
        in_list = 100 if re.search(r"\(in 100\)|per 100", column) else 1
        for table in journey.answered_lists:
            (row,) = table.query("age == @patient.age and smoker == @patient.smoker").to_dict("records")
            for arm, shown in figures.items():
                listed = row[column.replace(f"with {case.arm_names[0]}", f"with {arm}")]
                slack = 0.5 * factor / in_list / 10 ** len(f"{listed:g}".partition(".")[2])
                claims.assert_rounds_to(shown, factor * listed / in_list, slack)
