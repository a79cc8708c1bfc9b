from tests.combinations import claims


def test_explore_has_the_question_and_the_values_of_the_json(case, journey):
    page = journey.explore_page
    assert page.verdicts == [journey.verdict]
    chart = page.picture("Everyone ")
    claims.assert_shows_arms(case, chart, journey.fit)
    if case.policy == "rules":
        claims.assert_shows(case, chart, "on held-out patients", claims.net_policy(case, journey.fit))
    else:
        assert "on held-out patients" not in chart
    claims.assert_states_question(case, page.text)


def test_rules_that_break_the_budget_are_said_to(case, journey):
    share = journey.costly_share(journey.patients, journey.arms_for(journey.patients))
    over = share > (case.budget or 1) + 1e-9
    assert (f"{share:.1%} of patients would get" in journey.explore_page.text) == over


def test_a_picked_group_has_the_patients_that_pandas_counts(case, journey):
    page = journey.open("explore").set("Pick a group by", "age").set("Cut-off for age, group", "62,5")
    older = journey.patients.query("age > 62.5")
    if case.design in ("imputations", "repeats"):
        older = older.drop_duplicates("id")
    assert f"age is above 62.5 : {len(older):,} patients" in page.text
    assert all(arm in page.text.partition("Received")[2] for arm in case.arm_names)
    card = page.text.partition("Received")[2]
    assert all(word in card for word in case.further_words)
    assert ("Net benefit, by the weights" in card) == bool(case.weighted)
    assert "not evidence" in page.text
