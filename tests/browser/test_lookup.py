import csv
from dataclasses import replace

import pytest
from playwright.sync_api import expect

from iopl.policy import Arm, Categories, Column, Interval, Policy, Rule, editing
from tests.dashboard import choose, save_result, settle
from tests.lookup.results import with_rules
from tests.trials import planted_trial

pytestmark = pytest.mark.browser


@pytest.fixture
def analysis(server):
    rule = Rule((Interval("age", low=55), Interval("weight", high=85)))
    return save_result(server.workspace, with_rules(rule))


def upload(page, name, text):
    file = {"name": name, "mimeType": "text/plain", "buffer": text.encode()}
    page.locator("input[type=file]").last.set_input_files(file)


def test_the_answer_follows_the_keyboard_and_nothing_typed_is_kept(visit, server, analysis):
    page = visit("lookup", analysis=analysis.id)
    answer = page.locator("[data-answer]")
    page.get_by_label("age", exact=True).focus()
    page.keyboard.type("61.2345")
    expect(answer).to_contain_text("To decide, enter weight")
    page.keyboard.press("Tab")
    page.keyboard.type("84")
    expect(answer).to_contain_text("The rules recommend drug")
    expect(page.get_by_text("Near a cut-off")).to_be_visible()
    page.keyboard.type("0")
    expect(answer).to_contain_text("The rules recommend placebo")
    expect(page.get_by_text("outside the trial's range")).to_be_visible()
    assert page.url == server.address("lookup", analysis=analysis.id)
    assert not any(b"61.2345" in path.read_bytes() for path in server.home.glob("*") if path.is_file())


SMALLEST_TEXT = """texts => Math.min(...texts.map(
    text => parseFloat(getComputedStyle(text).fontSize) * text.getScreenCTM().a))"""


def test_the_lookup_fits_one_screen_and_reflows_on_a_phone(visit, page, analysis):
    page.set_viewport_size({"width": 1366, "height": 768})
    visit("lookup", analysis=analysis.id)
    page.get_by_label("age", exact=True).fill("70")
    page.get_by_label("weight", exact=True).fill("70")
    expect(page.locator("[data-answer]")).to_contain_text("The rules recommend drug")
    for part in ("[data-answer]", "[data-verdict]", ".iopl-basis summary", "button:has-text('Clear')"):
        expect(page.locator(part)).to_be_in_viewport(ratio=1)
    page.set_viewport_size({"width": 390, "height": 800})
    charts = page.locator("svg[role=img][aria-label]")
    expect(charts).to_have_count(3)
    for chart in charts.all():
        expect(chart).to_have_attribute("width", "320")
    assert charts.locator("text").evaluate_all(SMALLEST_TEXT) >= 11.95
    assert page.get_by_test_id("stMain").evaluate("main => main.scrollWidth <= main.clientWidth")


def test_an_edit_outlasts_a_refresh_and_back_and_is_kept_without_the_verdict(visit, server, analysis):
    page, table = visit("editor", analysis=analysis.id), planted_trial()
    page.get_by_label("Cut-off for age, rule 1").fill("65")
    page.keyboard.press("Enter")
    moved = (table["age"].between(56, 65) & (table["weight"] <= 85)).sum()
    expect(page.get_by_text(f"{moved} from drug to placebo.")).to_be_visible()
    page.reload()
    expect(page.get_by_text(f"{moved} from drug to placebo.")).to_be_visible()
    page.get_by_role("link", name="Try it on a patient").click()
    page.get_by_label("age", exact=True).fill("60")
    expect(page.locator("[data-answer]")).to_contain_text("Unchecked rules would give placebo")
    page.go_back()
    expect(page.get_by_label("Cut-off for age, rule 1")).to_have_value("65")
    expect(page.get_by_role("button", name="Keep", exact=True)).to_be_in_viewport()
    page.get_by_label("Name for these rules").fill("Over 65")
    page.get_by_role("button", name="Keep", exact=True).click()
    expect(page.get_by_text("Kept as “Over 65”")).to_be_visible()

    (variant,) = server.workspace.variants(analysis.id)
    page.get_by_role("link", name="Look up a patient").click()
    page.locator("[data-answer]").wait_for()
    page.reload()
    assert page.url == server.address("lookup", analysis=analysis.id, policy=variant.id)
    verdict = page.locator("[data-verdict=not_checked]")
    expect(verdict).to_contain_text(editing.EDITED)
    expect(verdict).to_contain_text("was above 55, now above 65")
    page.get_by_label("age", exact=True).fill("60")
    expect(page.locator("[data-answer]")).to_contain_text("Unchecked rules would give placebo")


def test_a_cut_off_that_is_typed_and_at_once_kept_is_the_one_kept(visit, server, analysis):
    page = visit("editor", analysis=analysis.id)
    cut_off, keep = page.get_by_label("Cut-off for age, rule 1"), page.get_by_role("button", name="Keep")
    cut_off.fill("60")
    cut_off.press("Enter")
    expect(keep).to_be_enabled()
    settle(page)
    cut_off.fill("70")
    keep.click()
    expect(page.get_by_text("Kept as “Edit 1”")).to_be_visible()
    (variant,) = server.workspace.variants(analysis.id)
    assert Interval("age", low=70) in variant.policy.rules[0].conditions


def test_the_rules_in_view_are_the_same_on_every_page(visit, analysis):
    page = visit("lookup", analysis=analysis.id)

    def follow(link):
        settle(page)
        page.get_by_role("link", name=link).click()

    page.get_by_role("button", name="Open a policy file").click()
    upload(page, "other.json", with_rules(Rule((Interval("age", low=20),))).policy.to_json())
    expect(page.get_by_text("Policy file: other.json")).to_be_visible()
    follow("Explore")
    expect(page.get_by_text("“other.json” has been closed")).to_be_visible()
    page.get_by_text("Type the rules").click()
    page.get_by_label("Cut-off for age, rule 1").fill("65")
    page.keyboard.press("Enter")
    follow("Try it on a patient")
    page.get_by_label("age", exact=True).fill("60")
    expect(page.locator("[data-answer]")).to_contain_text("Unchecked rules would give placebo")
    follow("Many patients")
    expect(page.get_by_text("age is above 65")).not_to_have_count(0)
    expect(page.get_by_text("The columns that the list needs")).to_be_visible()
    expect(page.locator("[data-verdict=not_checked]")).to_be_visible()
    follow("Results")
    expect(page.get_by_text("Your edit is not kept yet")).to_be_visible()
    follow("Look up a patient")
    expect(page.locator("[data-answer]")).to_be_visible()
    expect(page.locator("[data-verdict=tailoring_helps]")).to_be_visible()


def test_a_policy_file_alone_serves_one_patient_and_a_list_and_its_text_stays_text(visit, page):
    names = ["![x](picture.png)", "<b>x</b> a_b*c*"]
    policy = Policy(
        (Rule((Interval(names[0], low=0), Categories(names[1], ("=1+1",)))),),
        (Column(names[0]), Column(names[1], "category", levels=("=1+1", "'; --"))),
        (Arm(0, "**usual**"), Arm(1, "<img src=picture.png>")),
    )
    requests = []
    page.on("request", lambda request: requests.append(request.url))
    visit("lookup")
    upload(page, "policy.json", policy.to_json())
    expect(page.locator("[data-answer]")).to_contain_text(f"enter {names[0]} and {names[1]}")
    page.reload()
    page.get_by_role("textbox").first.fill("-1")
    expect(page.locator("[data-answer]")).to_contain_text("Unchecked rules would give **usual**")

    page.get_by_role("link", name="Many patients").click()
    page.get_by_text("The columns that the list needs").wait_for()
    settle(page)
    upload(page, "list.csv", f"id,{names[1]},Level\n007,=1+1,2.50\n008,=1+1,\n009,'; --,-3\n")
    choose(page, "Column for x (picture.png)", "Level")
    with page.expect_download() as download:
        page.get_by_role("button", name="Download the list (CSV)").click()
    rows = list(csv.reader(download.value.path().read_text(encoding="utf-8-sig").splitlines()))
    assert {row[-1] for row in rows[1:]} == {policy.stance.note}
    assert [row[:-1] for row in rows[1:]] == [
        ["007", "'=1+1", "2.50", "<img src=picture.png>", "1", ""],
        ["008", "'=1+1", "", "", "", f"Cannot be decided without {names[0]}."],
        ["009", "'; --", "-3", "**usual**", "else", ""],
    ]
    assert not [url for url in requests if "picture.png" in url and not url.startswith("data:")]


def test_saved_analyses_are_compared(visit, server, analysis):
    result, table = server.workspace.result(analysis.id), planted_trial()
    policy = replace(result.policy, rules=(Rule((Interval("age", low=55),)),))
    server.workspace.add_result(analysis.dataset_id, replace(result, policy=policy), "Age alone")
    page = visit("saved", analysis=analysis.id)
    page.get_by_role("radio", name="Side by side").click()
    same = 1 - ((table["age"] > 55) & (table["weight"] > 85)).mean()
    expect(page.get_by_role("cell", name=f"{same:.0%}").first).to_be_visible()
    expect(page.get_by_role("heading", name="Age alone").last).to_be_visible()
