"""Explore with a real mouse. The figures are checked against pandas."""

import pytest
from playwright.sync_api import expect

from iopl.policy import Interval, Rule
from tests.dashboard import OVERLAY, hold_edge, point_at, save_result, settle
from tests.lookup.results import with_rules
from tests.trials import planted_trial

pytestmark = pytest.mark.browser

RULES = (
    Rule((Interval("age", low=55), Interval("weight", high=85))),
    Rule((Interval("bmi", low=28), Interval("weight", low=90))),
)


@pytest.fixture
def analysis(server):
    return save_result(server.workspace, with_rules(*RULES))


@pytest.fixture
def explore(visit, page, analysis):
    page.set_viewport_size({"width": 1366, "height": 768})
    visit("explore", analysis=analysis.id)
    page.locator(f"{OVERLAY} .shapelayer path").first.wait_for()
    for label, name in (("Across", "age"), ("Up", "weight")):
        if page.get_by_role("combobox", name=label, exact=True).input_value() != name:
            page.get_by_role("combobox", name=label, exact=True).click()
            page.get_by_role("option", name=name).click()
            settle(page)
    return page


def first_edge(page):
    return page.locator(OVERLAY).evaluate("plot => plot.layout.shapes.find(shape => shape.name).x0")


def test_a_dragged_edge_snaps_and_all_follows_on_one_screen(explore, server, analysis):
    page, table = explore, planted_trial()
    hold_edge(page, "x0", 70.4)
    page.mouse.up()
    moved = (table["age"].between(56, 70) & (table["weight"] <= 85)).sum()
    left = ((table["age"] > 70) & (table["weight"] <= 85)).sum()
    expect(page.get_by_text(f"{moved} from drug to placebo.")).to_be_in_viewport(ratio=1)
    rule = page.locator("[data-branch='1']")
    expect(rule).to_contain_text("above 70")
    expect(rule).to_contain_text(f"{left} patients")
    values = page.locator(".js-plotly-plot").get_by_text("Your rules")
    buttons = [page.get_by_role("button", name=name) for name in ("Undo", "Redo", "Keep")]
    for part in (page.locator(OVERLAY), rule, values, page.locator("[data-verdict=not_checked]"), *buttons):
        expect(part).to_be_in_viewport(ratio=0.99)

    # A drag that Python refuses is put back after a pause. This one must outlast that.
    page.wait_for_timeout(3000)
    assert first_edge(page) == 70
    for button, cut_off in zip(buttons, (55, 70), strict=False):
        button.click()
        expect(rule).to_contain_text(f"above {cut_off}")
        settle(page)
        assert first_edge(page) == cut_off
    buttons[2].click()
    expect(page.get_by_text("Kept as “Edit 1”")).to_be_visible()
    (variant,) = server.workspace.variants(analysis.id)
    assert variant.policy.rules == (Rule((Interval("age", low=70), Interval("weight", high=85))), RULES[1])


def test_a_dragged_box_gives_the_card_that_pandas_does_and_becomes_a_rule(explore):
    page, table = explore, planted_trial()
    point_at(page, 35.2, 80.3)
    page.mouse.down()
    point_at(page, 49.8, 59.6, steps=4)
    page.mouse.up()
    group = table.query("35 < age <= 50 and 60 < weight <= 80")
    card = page.locator("[data-group-card]")
    expect(card).to_have_attribute("data-patients", str(len(group)))
    expect(card).to_be_in_viewport(ratio=0.99)
    expect(card).to_contain_text("not evidence")
    for arm, scores in group.groupby("arm")["score"]:
        patients, mean = (
            card.locator("table").first.locator("tr", has_text=arm).locator("td").all_inner_texts()
        )
        assert (int(patients), float(mean)) == (len(scores), pytest.approx(scores.mean(), abs=0.051))
    page.get_by_role("button", name="Make it a rule").click()
    expect(page.get_by_text(f"{len(group)} from placebo to drug.")).to_be_visible()
    expect(card).to_have_count(0)


def test_a_click_on_a_rule_lights_its_patients_on_its_own_covariates(explore):
    page, table = explore, planted_trial()
    page.locator("[data-branch='2'] [data-condition='1']").click()
    taken = ((table["bmi"] > 28) & (table["weight"] > 90)).sum()
    expect(page.get_by_text(f"Rule 2 would give drug to {taken} patients")).to_be_in_viewport(ratio=1)
    expect(page.locator(f"{OVERLAY} .legend")).to_contain_text(f"Rule 2 ({taken} patients)")
    expect(page.locator(f"{OVERLAY} .xtitle")).to_have_text("bmi")
    expect(page.get_by_text("rule 1 also uses age")).to_be_in_viewport(ratio=0.9)
    page.reload()
    expect(page.locator(f"{OVERLAY} .xtitle")).to_have_text("bmi")


def test_a_click_on_a_patient_looks_them_up_and_the_address_holds_nothing_of_them(explore, server, analysis):
    page, table = explore, planted_trial()
    # Away from the crowd, and from the rules' edges and labels.
    patient = table.loc[table.query("age < 50")["weight"].idxmin()]
    point_at(page, float(patient["age"]), float(patient["weight"]), steps=2)
    expect(page.locator(f"{OVERLAY} .hoverlayer")).to_contain_text("Arm received")
    page.mouse.down()
    page.mouse.up()
    expect(page.get_by_label("age", exact=True)).to_have_value(str(patient["age"]))
    expect(page.get_by_label("weight", exact=True)).to_have_value(f"{patient['weight']:g}")
    assert page.url == server.address("lookup", analysis=analysis.id)
