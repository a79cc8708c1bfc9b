"""Team mode, against a mock identity provider on loopback."""

import pytest
from playwright.sync_api import expect

from iopl.workspace import Workspace
from iopl.workspace.studies import Studies
from tests.dashboard import PAGES, save_result, settle, sign_in, team_server, wait_until
from tests.experiments.reader_study.designs import small_design
from tests.trials import small_result

pytestmark = [pytest.mark.browser, pytest.mark.xdist_group("team")]

ANN, BOB = "ann@a.example", "bob@a.example"


@pytest.fixture(scope="module")
def team(tmp_path_factory):
    with team_server(tmp_path_factory.mktemp("team") / "home") as server:
        yield server


@pytest.fixture
def ann(team):
    return Workspace(team.workspace.database, ANN)


@pytest.fixture
def analysis(ann):
    return save_result(ann, small_result(), name="Confidential")


def expect_the_door(page):
    expect(page.get_by_role("heading", name="Sign in to IOPL")).to_be_visible()
    settle(page)
    assert page.get_by_role("heading").count() == 1
    assert page.get_by_test_id("stSidebar").count() == 0
    assert "Confidential" not in page.content()


def test_signed_out_every_deep_link_on_a_fresh_server_meets_the_door(team, analysis, page):
    for name in reversed(PAGES):
        page.goto(team.address("" if name == "home" else name, analysis=analysis.id))
        expect_the_door(page)


def test_an_address_opens_for_its_owner_and_for_another_only_once_shared(team, analysis, new_page):
    address = team.address("results", analysis=analysis.id)
    anns, bobs = new_page(), new_page()
    sign_in(anns, address, ANN)
    expect(anns.locator("[data-verdict]")).to_be_visible()

    sign_in(bobs, address, BOB)
    expect(bobs.get_by_text("has not been shared with you")).to_be_visible()
    expect(bobs.get_by_text("No analysis is open")).to_be_visible()
    assert "Confidential" not in bobs.content()

    anns.get_by_role("link", name="Saved").click()
    anns.locator(f".st-key-card-{analysis.id}").get_by_role("button", name="Share").click()
    anns.get_by_label("E-mail addresses").fill(BOB)
    anns.get_by_role("dialog").get_by_role("button", name="Save").click()
    expect(anns.get_by_role("dialog")).to_have_count(0)
    bobs.goto(address)
    expect(bobs.locator("[data-verdict]")).to_be_visible()


def test_the_owner_sees_who_opened_and_downloaded_what(team, ann, analysis, new_page):
    ann.share(analysis.id, [BOB])
    anns, bobs = new_page(), new_page()
    sign_in(bobs, team.address("results", analysis=analysis.id), BOB)

    def download(name):
        with bobs.expect_download() as started:
            bobs.get_by_role("button", name=name).first.click()
        return started.value.path().read_text(encoding="utf-8")

    assert "<svg" in download("SVG")
    bobs.get_by_role("button", name="Download").first.click()
    bobs.get_by_role("button", name="Rules as SQL").click()
    assert "Written for PostgreSQL" in download("SQL for PostgreSQL")

    def done():
        return {(event.action, event.detail) for event in ann.activity() if event.item == analysis.id}

    expected = {
        ("shared", BOB),
        ("opened", ""),
        ("exported", "Chart (SVG)"),
        ("exported", "SQL for PostgreSQL"),
    }
    wait_until(lambda: done() == expected)
    for dataset in ann.datasets():
        ann.delete(dataset.id)
    sign_in(anns, team.address("saved", view="activity"), ANN)
    for words in ("Downloaded SQL for PostgreSQL", "Deleted with its data set"):
        expect(anns.locator("[role=gridcell]", has_text=words).first).to_be_attached()


def test_someone_who_is_not_on_the_list_stays_outside(team, analysis, page):
    sign_in(page, team.address("results", analysis=analysis.id), "eve@b.example")
    expect(page.get_by_text("is not on this server's list")).to_be_visible()
    expect_the_door(page)


def test_a_study_s_link_opens_that_study_and_nothing_else(team, ann, analysis, page):
    study = Studies(ann).create("Confidential", small_design())
    page.goto(team.address("participate", study=study.token, analysis=analysis.id))
    expect(page.get_by_role("checkbox").or_(page.get_by_role("button", name="agree")).first).to_be_attached()
    settle(page)
    assert page.get_by_test_id("stSidebar").count() == 0
    assert "Confidential" not in page.content()
    for token in (study.token, study.id):
        page.goto(team.address("studies", study=token))
        expect_the_door(page)
