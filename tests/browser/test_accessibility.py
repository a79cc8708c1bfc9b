"""Every tab of every page: axe-core in both themes, and the width of a phone."""

from importlib.resources import files
from pathlib import Path

import pytest

from iopl.codec import to_plain
from iopl.experiments.reader_study.building import build_design
from iopl.experiments.simulation.design import SimulationDesign
from iopl.workspace import Database, Workspace
from iopl.workspace.job_queue import claim_next
from iopl.workspace.participation import Participation
from iopl.workspace.running import run_job
from iopl.workspace.studies import Studies
from tests.dashboard import PAGES, Server, save_result, settle
from tests.experiments.reader_study.designs import take_part
from tests.trials import analyze, planted_trial, small_result

pytestmark = [pytest.mark.browser, pytest.mark.xdist_group("accessibility")]

LAPTOP, PHONE = {"width": 1366, "height": 768}, {"width": 390, "height": 844}
SCREENS = {
    **{page: (page, "rules") for page in PAGES},
    **{f"{page} without a rule": (page, "no rule") for page in ("results", "lookup")},
    "data before an upload": ("data", "nothing"),
    "saved side by side": ("saved", "side by side"),
    "a second trial's set-up": ("validate", "second trial"),
    "a second trial's findings": ("validate", "validated"),
    **{f"{page} with six arms": (page, "six arms") for page in ("fit", "results", "lookup", "editor")},
    "one study": ("studies", "study"),
    "consent": ("participate", "invitation"),
    "a participant's patient": ("participate", "participant"),
}


def six_arms():
    """An analysis with rules, and its table."""
    table = planted_trial(600, effect=3)
    table["arm"] += table.index.map(lambda row: f" {row % 3 + 1}")
    arms = {"arms": sorted(set(table["arm"])), "treated": None, "control": None}
    return analyze(table, covariates="age,weight", **arms), table


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    return tmp_path_factory.mktemp("accessibility") / "home"


@pytest.fixture(scope="module")
def server(home, queries):
    """Of its own, so that the pages show nothing that other tests have left."""
    with Server(home) as running:
        yield running


@pytest.fixture(scope="module")
def queries(home):
    """What each screen's address names, in a workspace that gives every page something to show."""
    workspace, result = Workspace(Database(home)), small_result("binary", stability=True)
    analysis = save_result(workspace, result, planted_trial())
    workspace.save_draft(analysis.dataset_id, "setup", to_plain(result.setup))
    workspace.add_result(analysis.dataset_id, small_result("binary", rules=2), "Two rules")
    simulation = SimulationDesign("xor", rules=(1, 2), repeats=2, methods=("iopl", "policy_tree"))
    jobs = [
        workspace.start_job("compare", {"methods": ["policy_tree"], "sizes": [2]}, analysis.id),
        workspace.start_job("simulate", to_plain(simulation)),
    ]
    no_rule = save_result(workspace, small_result("survival", effect=0), planted_trial(effect=0))
    second = workspace.add_dataset("second.csv", planted_trial(seed=5))
    six = save_result(workspace, *six_arms())
    study = Studies(workspace).create("Ward 3", build_design(result, result.policy, patients_each=2))
    for ticket, steps in (("finished", None), ("midway", 2)):
        take_part(Participation(workspace.database, study.token), ticket, most=steps)
    while job_id := claim_next(workspace.database):
        run_job(workspace.database, job_id)
    assert [workspace.job(job.id).status for job in jobs] == ["done", "done"]
    return {
        "nothing": {},
        "rules": {"analysis": analysis.id},
        "no rule": {"analysis": no_rule.id},
        "side by side": {"analysis": analysis.id, "view": "side-by-side"},
        "second trial": {"analysis": analysis.id, "trial": second.id},
        "validated": {"analysis": analysis.id, "trial": second.id, "checked": "yes"},
        "six arms": {"analysis": six.id},
        "study": {"study": study.id},
        "invitation": {"study": study.token},
        "participant": {"study": study.token, "participant": "midway"},
    }


def add_checks(page):
    page.evaluate(files("axe_playwright_python").joinpath("axe.min.js").read_text("utf-8"))
    page.evaluate(Path(__file__).with_name("audit.js").read_text("utf-8"))


def each_tab(page):
    """Opens the tabs in turn, with every folded panel open, and yields their names."""
    tabs = page.get_by_role("tab")
    for position in range(max(tabs.count(), 1)):
        if tabs.count():
            tabs.nth(position).click()
            settle(page)
        page.locator("details:not([open]) > summary").evaluate_all("all => all.forEach(one => one.click())")
        settle(page)
        yield tabs.nth(position).inner_text() if tabs.count() else ""


def use_theme(page, theme):
    page.emulate_media(color_scheme=theme)
    page.locator(f"[data-drawn-theme={theme}]").wait_for(state="attached")
    settle(page)


def findings(page, condition, *checks):
    page.mouse.move(0, 0)
    return [
        f"{condition}, {tab}: {fault}"
        for tab in each_tab(page)
        for check in checks
        for fault in dict.fromkeys(page.evaluate(f"audit.{check}()"))
    ]


@pytest.mark.parametrize("screen", SCREENS)
def test_a_screen_passes_axe_in_both_themes_and_fits_a_phone(page, visit, queries, screen):
    name, query = SCREENS[screen]
    page.set_viewport_size(LAPTOP)
    add_checks(visit(name, **queries[query]))
    # The browser fetches the code that shows a style sheet only when it meets one, so ours can come late.
    page.wait_for_function(
        "[...document.querySelectorAll('style')].some(s => s.textContent.includes('.iopl-small'))"
    )
    assert not page.locator(".iopl-error").all_inner_texts()
    faults = findings(page, "light", "accessibility", "smallText")
    use_theme(page, "dark")
    page.set_viewport_size(PHONE)
    faults += findings(page, "dark, on a phone", "accessibility", "smallText", "sidewaysScroll")
    assert not faults, "\n".join(faults)


def test_the_checks_find_faults_that_are_planted(visit):
    page = visit("help")
    add_checks(page)
    page.locator("[data-testid=stMain] [data-testid=stHtml]:visible").first.evaluate(
        """place => place.innerHTML = `<p style="color: #ccc; width: 3000px">faint and wide</p>
        <svg width="50" height="10" viewBox="0 0 100 20" role="img">
        <text y="15" font-size="14">shrunk</text></svg>`"""
    )
    assert {fault.split(":")[0] for fault in page.evaluate("audit.accessibility()")} == {
        "color-contrast",
        "svg-img-alt",
    }
    assert page.evaluate("audit.smallText()") == ["7.0 px: shrunk"]
    assert page.evaluate("audit.sidewaysScroll()")
