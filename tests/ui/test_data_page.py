"""The Data page without a browser."""

import socket
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer

import numpy as np
import pandas as pd
import pytest

from iopl.codec import from_plain, to_plain
from iopl.cohort.build import build_cohort
from iopl.cohort.setup import Setup
from iopl.cohort.variables import Variables
from iopl.datasets.examples import EXAMPLES
from iopl.ui.pages.data.variable_table import set_role
from iopl.workspace import Workspace
from tests.cohort.test_clusters import clustered
from tests.cohort.test_dates import DAYS, START
from tests.cohort.test_visits import ATTENDED, by_visit
from tests.cohort.trial import OPTIONS, trial
from tests.dashboard import app_test, literal_text


class Page:
    def __init__(self, table=None, setup=None):
        self.workspace, self.query = Workspace(), {}
        if table is not None:
            self.query = {"data": self.workspace.add_dataset("trial.csv", table).id}
            self.workspace.save_draft(self.query["data"], "setup", to_plain(setup or {}))
        self.refresh()

    def refresh(self):
        self.app = app_test("data", **self.query)

    def control(self, label):
        kinds = ("button", "selectbox", "multiselect", "radio", "text_input", "number_input")
        return next(each for kind in kinds for each in self.app.get(kind) if label in each.label)

    def set(self, label, value):
        self.control(label).set_value(value).run()

    def click(self, *labels):
        for label in labels:
            self.control(label).click().run()

    def give_role(self, name, role):
        """The table of variables needs a browser, so this stores what a click there would."""
        dataset = self.query["data"]
        draft = self.workspace.draft(dataset, "data")
        set_role(draft, Variables(self.workspace.table(dataset)), [name], role)
        self.workspace.save_draft(dataset, "data", draft)
        self.refresh()

    def finish(self, better="higher"):
        """From the outcome step, with the suggested covariates. Returns the cohort that Fit would get."""
        self.set("What is better", better)
        self.click("Next", "Next")
        return build_cohort(self.workspace.table(self.query["data"]), self.setup)

    def notice_under(self, label):
        elements = [
            each for each in self.app.main if hasattr(each, "proto") and not hasattr(each, "children")
        ]
        position = next(i for i, each in enumerate(elements) if label in getattr(each.proto, "label", ""))
        return elements[position + 1].proto.body

    @property
    def text(self):
        return literal_text(self.app)

    @property
    def setup(self):
        handed = self.workspace.draft(self.workspace.datasets()[0].id, "setup")
        return from_plain(handed, Setup) if handed else None


def test_the_direction_is_asked_and_choices_survive_a_refresh():
    page = Page(trial(other=list(range(30)), bmi=[*range(20, 40), -1]))
    page.click("Next", "Next")
    page.set("holds the outcome", "score")
    assert page.control("What is better").value is None
    assert page.control("Next").disabled
    page.set("What is better", "lower")
    page.click("Next")
    assert page.setup.covariates == ("age", "sex", "bmi")
    page.set("Meaning of 1 in bmi", "missing")
    page.give_role("sex", "adjust_for")
    assert "Adjust only (1): sex" in page.text
    expected = {"better": "lower", "covariates": "age,bmi", "adjust_for": "sex", "missing": "bmi=-1"}
    assert page.setup == Setup.of(**OPTIONS | expected, kinds="score=number")
    page.click("Change outcome")
    page.set("holds the outcome", "other")
    assert (page.control("What is better").value, page.setup) == (None, None)


def test_a_fault_is_shown_under_its_control():
    page = Page(trial(one="A", flat=3, blank=np.nan, typo=[*map(str, range(30)), "ten"]), Setup.of(**OPTIONS))
    page.click("Change covariates")
    page.give_role("typo", "covariates")
    assert "has “ten”" in page.text
    page.set("Meaning of ten", "missing")
    assert page.setup.covariates == ("age", "sex", "typo")
    page.click("Change outcome")
    page.set("holds the outcome", "flat")
    assert "is constant" in page.notice_under("holds the outcome")
    page.set("holds the outcome", "blank")
    assert "is empty" in page.notice_under("holds the outcome")
    page.click("Change arms")
    page.set("Control arm", ["drug"])
    assert "both the treatment and the control" in page.notice_under("Control arm")
    page.set("holds the arm", "one")
    assert "only one arm" in page.notice_under("holds the arm")
    assert page.control("Next").disabled


def test_grades_count_only_once_all_are_placed():
    page = Page(trial(state=["well", "ill", "dead"]), Setup.of(**OPTIONS))
    page.click("Change outcome")
    page.set("holds the outcome", "state")
    page.set("kind of outcome", "grades")
    page.set("What is better", "higher")
    page.set("from lowest to highest", ["dead"])
    assert page.setup is None
    page.set("from lowest to highest", ["dead", "ill", "well"])
    assert "dead = 1, ill = 2, well = 3" in page.text
    assert page.setup.order == {"state": ("dead", "ill", "well")}


def test_a_saved_setup_comes_back_as_it_was():
    options = {
        "outcome": "days",
        "event": "died",
        "event_value": 1,
        "horizon": 100,
        "where": ["age>=40", "sex=male"],
    }
    setup = Setup.of(**OPTIONS | options | {"covariates": "age"})
    page = Page(trial(days=np.arange(200) * 2, died=[0, 1]), setup)
    for step in ("arms", "outcome", "covariates"):
        page.click(f"Change {step}")
        assert page.setup == setup


def at_the_outcome(table, outcome="score"):
    page = Page(table)
    page.click("Next", "Next")
    page.set("holds the outcome", outcome)
    return page


def test_an_ordinary_trial_is_asked_nothing_about_rows():
    page = Page(trial(id=np.arange(200), site=list("ABCDE")))
    page.click("Next")
    assert [radio.label for radio in page.app.radio] == ["How were patients given their arm?"]
    assert not any(word in page.text for word in ("cluster", "imputation", "visit", "more than one row"))
    assert not any(expander.proto.expanded for expander in page.app.expander)


def test_three_arms_are_compared_or_pooled():
    page = at_the_outcome(trial(300, arm=["placebo", "low", "high"]))
    assert [arm.name for arm in page.finish().arms] == ["placebo", "high", "low"]
    page.click("Change arms")
    page.set("How should these arms", False)
    assert (page.setup.arms, page.setup.treated) == ((), ("high", "low"))


def test_clusters_are_announced_and_can_be_denied():
    page = at_the_outcome(clustered())
    assert page.finish().design.clusters == 12
    page.click("Change arms")
    assert "12 groups of “clinic”" in page.text
    page.set("whole groups randomised", "none")
    assert (page.setup.cluster, "12 groups" in page.text) == ("none", False)


def test_strata_and_weights_reach_the_cohort():
    page = Page(trial(region=["north", "south"], w=[1.0, 2.5]))
    page.click("Next")
    page.set("differ between strata", ["region"])
    page.set("sampling weight", "w")
    page.click("Next")
    page.set("holds the outcome", "score")
    assert page.finish().design.sources == {"stratum": "region", "weight": "w"}


def test_stacked_imputations_are_counted_as_patients():
    page = at_the_outcome(pd.concat([trial(60).assign(Imputation_=m) for m in (1, 2, 3)]))
    assert "drug (30) against placebo (30)" in page.text
    assert page.finish().design.imputations == 3


def test_the_visit_is_asked_for_and_the_change_offered():
    page = at_the_outcome(by_visit())
    assert page.control("Next").disabled
    page.set("At which visit", "week 12")
    page.set("change from baseline", "score")
    assert page.finish().y.tolist() == (ATTENDED["score2"] - ATTENDED["score0"]).tolist()


@pytest.mark.parametrize(("value", "answer"), [("Value 1", "event"), ("Value 2", "no event")])
def test_two_codes_are_asked_about_and_either_answer_will_do(value, answer):
    table = trial(score=[1, 2, 2, 2, 9])
    page = at_the_outcome(table)
    assert [page.control(f"Value {i}").value for i in (1, 2, 3)] == [None, None, "unknown"]
    page.set(value, answer)
    cohort = page.finish()
    assert (len(cohort), cohort.y.sum()) == (160, 40)


def test_dates_are_asked_about_and_the_lost_are_censored():
    start = START.map(lambda date: date.replace(day=1 + date.day % 12))
    end = (start + pd.to_timedelta(DAYS + 60, "D")).map(lambda date: date.replace(day=1 + date.day % 12))
    status = ["alive", "dead - heart", "dead - other", "lost to follow-up"]
    written = {"randomised": start.dt.strftime("%d/%m/%Y"), "seen": end.dt.strftime("%d/%m/%Y")}
    page = at_the_outcome(trial(status=status, **written), "seen")
    assert "Say how the dates are written" in page.text
    page.set("How are the dates written", "day-first")
    page.set("all but these", ["alive"])
    cohort = page.finish()
    assert (cohort.y.tolist(), cohort.event.sum()) == ((end - start).dt.days.tolist(), 100)


def test_an_example_is_ready_in_one_click():
    page = Page()
    page.click("Use the blood pressure trial")
    assert page.setup.covariates == EXAMPLES["simulated"].setup.covariates
    assert "They are simulated" in page.text
    assert page.control("Continue to Fit")


@contextmanager
def site(monkeypatch, content, length):
    """Stands in for UCI on this machine. Yields the paths that were asked for."""
    asked = []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            self.send_response(200)
            self.send_header("Content-Length", str(length))
            self.end_headers()
            self.wfile.write(content)

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        point_at(monkeypatch, server.server_port)
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        try:
            yield asked
        finally:
            server.shutdown()


def point_at(monkeypatch, port):
    monkeypatch.setenv("IOPL_ACTG_URL", f"http://127.0.0.1:{port}/data.csv")
    monkeypatch.setenv("no_proxy", "127.0.0.1")


def test_actg_175_is_fetched_only_on_a_click(shared, monkeypatch):
    content = (shared / "data/actg175-uci-layout.csv").read_bytes()
    with site(monkeypatch, content, len(content)) as asked:
        page = Page()
        assert asked == []
        page.click("Download ACTG 175")
    assert asked == ["/data.csv"]
    assert "ZDV+ZAL (524) against ZDV (532)" in page.text


@pytest.mark.parametrize(("length", "words"), [(26, "not the trial's file"), (5000, "cut short")])
def test_a_wrong_download_is_not_kept(monkeypatch, length, words):
    with site(monkeypatch, b"<html>Please log in</html>", length):
        page = Page()
        page.click("Download ACTG 175")
    assert words in page.text
    assert page.workspace.datasets() == []


def test_offline_the_download_says_what_to_do(monkeypatch):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        point_at(monkeypatch, deaf.getsockname()[1])
        page = Page()
        page.click("Download ACTG 175")
    assert "upload it here" in page.notice_under("Download ACTG 175")
