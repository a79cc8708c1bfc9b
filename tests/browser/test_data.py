"""Each real trial file goes from upload to result, unedited."""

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

    def goes_on(self, step):
        self.page.get_by_role("button", name="Next").click()
        expect(self.page.get_by_role("heading", name=step, level=3)).to_be_visible()
        expect(self.page.get_by_role("heading", level=3)).to_have_count(1)
        settle(self.page)


def actg(user):
    user.sees("Recognised as ACTG 175")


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
    user.pick("rules may use", "injections")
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
    user.pick("Treatment arm", "High Dose")
    user.goes_on("Outcome")
    user.pick("holds the outcome", "COMP24FL")
    user.says("The event is good")
    user.goes_on("Covariates")


def colon(user):
    user.pick("Sheet or table", "colon")
    user.sees("1,858 rows")
    user.goes_on("Arms")
    user.pick("Treatment arm", "Lev+5FU")
    user.sees("619 patients with more than one row")
    user.page.get_by_role("button", name="Add a row filter").click()
    user.pick("Column of filter", "etype")
    user.pick("Values of filter", "2 (929 rows)")
    expect(user.page.get_by_text("more than one row")).to_have_count(0)
    user.goes_on("Outcome")
    user.pick("count as the event", "1 (")
    user.sees("123 events in 304 patients")
    user.says("A longer time is better")
    user.goes_on("Covariates")


def feeding(user):
    user.goes_on("Arms")
    user.goes_on("Outcome")
    user.pick("holds the outcome", "age_stop")
    user.pick("Meaning of 1 in age stop", "Not recorded")
    user.sees("in 38 patients")
    user.says("Higher is better")
    user.goes_on("Covariates")


@pytest.mark.parametrize(
    ("name", "set_up", "patients"),
    [
        ("ACTG175.txt", actg, "1,056"),
        ("actg175-uci-layout.csv", actg, "1,056"),
        ("IST.rda", stroke, "19,435"),
        ("IndoRCT(subclasses1).dta", pancreatitis, "602"),
        ("tb_trial.xlsx", tuberculosis, "107"),
        ("adsl.xpt", alzheimer, "170"),
        ("cancer.rda", colon, "619"),
        ("breast-feeding-preterm.csv", feeding, "82"),
    ],
)
def test_from_upload_to_result(visit, server, shared, name, set_up, patients):
    page = visit("data")
    user = User(page)
    page.locator("input[type=file]").set_input_files(shared / "data" / name)
    user.sees("1. File")
    set_up(user)
    if set_up is not actg:
        user.goes_on("Check the cohort")
    user.sees(f"{patients} patients will be analysed")
    dataset_id = wait_until(lambda: parse_qs(urlsplit(page.url).query).get("data"))[0]
    server.workspace.save_draft(dataset_id, "fit", {"rules": 1, "max_conditions": 1})  # The quickest fit.
    page.get_by_role("button", name="Continue to Fit").click()
    page.get_by_role("button", name="Find the rules").click()
    expect(page.locator("[data-verdict]").first).to_be_visible()
    server.workspace.delete(dataset_id)  # Or its stability job would hold up the next test.
