import csv

import pytest
from playwright.sync_api import expect

from iopl.experiments.reader_study.questionnaire import Step, steps
from iopl.workspace.participation import Participation
from iopl.workspace.studies import Studies
from tests.dashboard import save_result, settle
from tests.experiments.reader_study.designs import small_design, take_part
from tests.trials import small_result

pytestmark = pytest.mark.browser


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def at_step(page, number):
    expect(page.get_by_text(f"Step {number} of")).to_be_visible()
    settle(page)


def choose(page, position):
    expect(page.get_by_role("radio", checked=True)).to_have_count(0)
    page.get_by_role("radiogroup").locator("label").nth(position).click()


def answer(page, design, step, person):
    if step.kind == "background":
        page.get_by_label("Role").fill(person["role"])
    elif step.kind == "patient":
        task = design.systems[step.system].tasks[step.task]
        expect(page.locator(".iopl-patient dd")).to_have_text([value for _, value in task.facts])
        choose(page, int((task.correct == "treated") == (step in person["mistakes"])))
    elif step.kind == "rating":
        choose(page, person[step.system])
    elif step.kind == "use":
        choose(page, ["Yes", "No"].index(person["use"]))
    elif step.kind == "comment":
        page.get_by_role("textbox").fill(person["comment"])
    page.get_by_test_id("stFormSubmitButton").get_by_role("button").click()


PEOPLE = [
    {"role": "=nurse", "flowchart": 9, "score": 0, "tree": 7, "use": "Yes", "comment": "**clear** <b>"},
    {"role": "", "flowchart": 8, "score": 5, "tree": 7, "use": "No", "comment": ""},
]
PEOPLE[0]["mistakes"] = {Step("patient", "score", 0)}
PEOPLE[1]["mistakes"] = {Step("patient", "score", 0), Step("patient", "score", 1), Step("patient", "tree", 1)}


def test_two_participants_at_once_and_the_facilitators_figures(server, visit, new_page):
    facilitator = visit("studies", analysis=save_result(server.workspace, small_result()).id)
    facilitator.get_by_role("radiogroup").locator("label").first.click()
    button(facilitator, "Make the study").click()
    link = facilitator.get_by_test_id("stCode").inner_text().strip()
    studies = Studies(server.workspace)
    study_id = studies.visible()[0].id
    design, pages = studies.design(study_id), [new_page(), new_page(viewport={"width": 800, "height": 1100})]
    for page in pages:
        page.goto(link)
        button(page, "I agree to take part").dblclick()
        at_step(page, 1)
        expect(page.locator("[data-testid=stSidebar], a:not([href^='#'])")).to_have_count(0)
    ways = [steps(design, response.order) for response in studies.responses(study_id)]
    assert len(ways) == 2 and ways[0] != ways[1]

    for position in range(15):
        for page, way, person in zip(pages, ways, PEOPLE, strict=True):
            at_step(page, position + 1)
            if position == 2 and page is pages[0]:
                page.reload()
                at_step(page, 3)
            expect(page.get_by_role("heading", level=1)).to_be_focused()
            answer(page, design, way[position], person)
    for page in pages:
        expect(page.get_by_text("All your answers are saved")).to_be_visible()

    expect(facilitator.get_by_text("2 finished · 0 not finished · 0 withdrew")).to_be_visible()
    expect(facilitator.get_by_text("1 of 2 would consider")).to_be_visible()
    rows = facilitator.get_by_test_id("stTable").locator("tbody tr")
    expect(rows.locator("td:nth-of-type(1) strong")).to_have_text(
        ["8.5", "2.5", "7.0", "+6.0", "+1.5", "−4.5"]
    )
    expect(rows.locator("td:nth-of-type(2) strong")).to_have_text(["100", "25", "75", "+75", "+25", "−50"])
    # 1.5 ± 12.706 × 0.5, from Student's t with one degree of freedom.
    expect(rows.nth(4)).to_contain_text("+1.5 (−4.9 to +7.9)")
    with facilitator.expect_download() as download:
        facilitator.get_by_role("button", name="Download every answer").click()
    first, second = csv.DictReader(download.value.path().read_text(encoding="utf-8-sig").splitlines())
    assert (first["role"], first["score_rating"], second["flowchart_use"]) == ("'=nurse", "0", "no")
    assert first["flowchart_patient_1_seconds"] == "" and float(first["flowchart_patient_2_seconds"]) > 0
    facilitator.get_by_role("tab", name="Participants").click()
    expect(facilitator.get_by_text("**clear** <b>")).to_be_visible()


def test_a_tablet_goes_round(server, visit):
    studies, arm = Studies(server.workspace), "![x](x.png) `a` <= **b**"
    study = studies.create("Tablet", small_design(treated=arm))
    take_part(Participation(server.workspace.database, study.token), "first", most=13)
    page = visit("participate", study=study.token, participant="first")
    choose(page, 0)
    button(page, "Next").click()
    at_step(page, 15)
    button(page, "Finish").click()
    button(page, "Next participant").click()
    expect(button(page, "I agree to take part")).to_be_visible()

    # The last participant's address is still in the browser's history.
    visit("participate", study=study.token, participant="first")
    button(page, "I agree to take part").click()
    at_step(page, 1)
    expect(page.get_by_text("Participant 2")).to_be_visible()
    button(page, "Continue").click()
    button(page, "Start the patients").dblclick(delay=80)
    at_step(page, 3)
    expect(page.get_by_role("radiogroup")).to_contain_text(arm)
    page.get_by_role("button", name="Withdraw").click()
    button(page, "Delete my answers").click()
    expect(page.get_by_text("your answers have been deleted")).to_be_visible()
    assert [(each.number, len(each.answers)) for each in studies.responses(study.id)] == [(1, 15)]
