"""Each real trial file goes from upload to its cohort, unedited. The unusual ones go on to a result."""

from urllib.parse import parse_qs, urlsplit

import pytest
from playwright.sync_api import expect

from tests.dashboard import choose, settle, wait_until

pytestmark = pytest.mark.browser


class User:
    def __init__(self, page):
        self.page = page

    def sees(self, text):
        expect(self.page.get_by_text(text).first).to_be_visible()
        settle(self.page)

    def pick(self, label, option):
        choose(self.page, label, option, typed=True)
        self.page.keyboard.press("Tab")

    def says(self, answer):
        self.page.get_by_text(answer).click()
        settle(self.page)

    def presses(self, button):
        self.page.get_by_role("button", name=button).click()
        settle(self.page)

    def marks(self, group, answer):
        self.page.get_by_role("radiogroup", name=group).get_by_text(answer, exact=True).click()
        settle(self.page)

    def goes_on(self, step):
        self.presses("Next")
        expect(self.page.locator("h2[id^=step-]")).to_contain_text(step)
        settle(self.page)


def actg(user):
    user.sees("Recognised as ACTG 175")


def four_arms(user):
    user.presses("Change arms")
    user.presses("Compare all 4 arms")
    user.presses("See the cohort")
    user.sees("ZDV+ddI (522), ZDV+ZAL (524) and ddI (561) against ZDV (532)")


def stroke(user):
    user.goes_on("Arms")
    user.goes_on("Outcome")
    user.pick("holds the outcome", "ID14")
    user.says("The event is bad")
    user.goes_on("Covariates")


def pancreatitis(user):
    user.goes_on("Arms")
    user.goes_on("Outcome")
    user.sees("27 events in 295 patients")
    user.says("The event is bad")
    user.goes_on("Covariates")
    user.page.get_by_role("radiogroup", name="Role of inj").first.get_by_label("In rules").check()
    user.sees("“>8” in number of injections")
    user.page.reload()
    user.sees("“>8” in number of injections")


def tuberculosis(user):
    user.goes_on("Arms")
    user.goes_on("Outcome")
    user.says("Higher is better")
    user.goes_on("Covariates")


def alzheimer(user):
    user.goes_on("Arms")
    user.goes_on("Outcome")
    user.pick("holds the outcome", "COMP24FL")
    user.says("The event is good")
    user.goes_on("Covariates")


def colon(user):
    user.pick("Sheet or table", "colon")
    user.sees("1,858 rows")
    user.goes_on("Arms")
    user.sees("more than one row for 929 patients. They differ in etype")
    expect(user.page.get_by_role("button", name="Next")).to_be_disabled()
    user.pick("Which rows do you want", "2 (929 rows)")
    user.goes_on("Outcome")
    user.marks("Value 2", "Event")
    user.sees("123 events in 304 patients")
    user.pick("Times are in", "days")
    user.says("A longer time is better")
    user.goes_on("Covariates")
    user.presses("Add all")


def feeding(user):
    user.goes_on("Arms")
    user.goes_on("Outcome")
    user.pick("holds the outcome", "age_stop")
    user.pick("Meaning of 1 in age stop", "Not recorded")
    user.sees("in 38 patients")
    user.says("Higher is better")
    user.goes_on("Covariates")


def infarction(user):
    user.goes_on("Arms")
    user.presses("Compare all 3 arms")
    user.goes_on("Outcome")
    user.pick("holds the outcome", "day30")
    user.sees("653 events in 10,348 patients")
    user.says("The event is bad")
    user.goes_on("Covariates")


def schools(user):
    user.goes_on("Arms")
    user.presses("Keep only some patients or rows")
    user.pick("Column of filter", "year")
    user.pick("Values of filter", "2001")
    user.sees("each of the 39 groups of “school_id”")
    user.goes_on("Outcome")
    user.pick("holds the outcome", "Bagrut_status")
    user.sees("(26.6%)")
    user.says("The event is good")
    user.goes_on("Covariates")


def cognition(user):
    user.goes_on("Arms")
    user.goes_on("Outcome")
    user.pick("At which visit", "Week 24")
    user.pick("Which is the outcome", "Subscore")
    user.pick("change from baseline", "its own value")
    user.sees("Placebo: average 2.338 in 86 patients")
    user.says("Lower is better")
    user.goes_on("Covariates")


TRIALS = [
    ("ACTG175.txt", four_arms, "2,139"),
    ("IndoRCT(subclasses1).dta", pancreatitis, "602"),
    ("cancer.rda", colon, "929"),
    ("adam_adqsadas.rda", cognition, "254"),
    ("actg175-uci-layout.csv", actg, "1,056"),
    ("IST.rda", stroke, "19,435"),
    ("tb_trial.xlsx", tuberculosis, "107"),
    ("adsl.xpt", alzheimer, "254"),
    ("breast-feeding-preterm.csv", feeding, "82"),
    ("gusto.rda", infarction, "40,830"),
    ("awards.RData", schools, "3,821"),
]
FITTED = (four_arms, colon, schools, cognition)


@pytest.mark.parametrize(("name", "set_up", "patients"), TRIALS)
def test_from_upload_to_result(visit, server, shared, name, set_up, patients):
    page = visit("data")
    user = User(page)
    page.locator("input[type=file]").set_input_files(shared / "data" / name)
    user.sees("1. File")
    set_up(user)
    if set_up not in (actg, four_arms):
        user.goes_on("Check the cohort")
    user.sees(f"{patients} patients will be analysed")
    if set_up not in FITTED:
        return
    dataset_id = wait_until(lambda: parse_qs(urlsplit(page.url).query).get("data"))[0]
    server.workspace.save_draft(dataset_id, "fit", {"rules": 1, "max_conditions": 1})  # The quickest fit.
    page.get_by_role("button", name="Continue to Fit").click()
    page.get_by_role("button", name="Find the rules").click()
    expect(page.locator("[data-verdict]").first).to_be_visible()
    server.workspace.delete(dataset_id)  # Or its stability job would hold up the next test.
