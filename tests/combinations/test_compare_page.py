from io import BytesIO

import pandas as pd
import pytest

from tests.combinations import claims
from tests.combinations.journey import run_jobs


def compared(journey):
    """With the quickest method that takes any number of arms."""
    page = journey.open("compare")
    for box in page.app.checkbox:
        if not box.disabled:
            box.set_value(box.label == "Policy tree")
    page.go().click("Run the comparison")
    run_jobs()
    return page.go()


def test_a_comparison_has_the_values_of_the_json_in_its_chart_table_and_file(case, journey, monkeypatch):
    monkeypatch.setattr("iopl.experiments.comparison.run.SIZES", (1,))  # Deeper trees take far longer.
    page, fit = compared(journey), journey.fit
    lead = (
        fit["differences"]["policy_vs_random"]
        or fit["differences"]["policy_vs_arms"][claims.best_arm(case, fit)]
    )
    claims.assert_shows(case, page.picture("This analysis"), "This analysis", lead, difference=True)
    headline = page.text
    assert page.go(tab="models").pictures

    table = page.go(tab="values").app.dataframe[0].value.to_csv(index=False, sep="|")
    claims.assert_shows_arms(case, table, fit)
    claims.assert_shows(case, table, "This analysis", claims.net_policy(case, fit))

    content = page.download("Download the values")
    claims.assert_states_question(case, content.decode())
    values = pd.read_csv(BytesIO(content))
    own = values.set_index("method").loc["This analysis"]
    saved = {"estimate": own["held_out"], "low": own["held_out_low"], "high": own["held_out_high"]}
    net = claims.net_policy(case, fit)
    assert {end: saved[end] for end in net} == pytest.approx(net)

    against = "vs_random" if case.budget else "vs_better_arm"
    above, below = (values[f"{against}_low"] > 0).sum(), (values[f"{against}_high"] < 0).sum()
    better, worse = (above, below) if case.sign > 0 else (below, above)
    assert f"{better or 'none'} of the {len(values)} ways of choosing did clearly better" in headline
    assert f"{worse or 'none'} did clearly worse" in headline
    claims.assert_states_question(case, headline)
