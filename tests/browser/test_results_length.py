import pytest

from iopl.report import raster
from iopl.report.document import report_html
from tests.dashboard import save_result, settle
from tests.report.results import clustered
from tests.trials import small_result

pytestmark = pytest.mark.browser

SCREEN = {"width": 1366, "height": 768}


def test_results_opens_at_most_two_screens_tall(server, page, visit):
    page.set_viewport_size(SCREEN)
    many_rules = small_result(effect=0, rules=7)
    assert len(many_rules.policy.rules) > 5
    for result in (small_result("binary"), small_result("survival", effect=0), clustered(), many_rules):
        visit("results", analysis=save_result(server.workspace, result).id)
        panel = page.get_by_role("tabpanel")
        panel.locator("svg[role=img]").first.wait_for()
        for chart in panel.locator(".iopl-chart").all():
            chart.locator(".main-svg").first.wait_for()
        settle(page)
        height = page.get_by_test_id("stMain").evaluate("main => main.scrollHeight")
        assert SCREEN["height"] < height <= 2 * SCREEN["height"]
        assert page.get_by_role("tab").count() <= 5


@pytest.mark.parametrize(("effect", "most"), [(0, 6), (1.5, 8)])
def test_the_report_of_a_small_trial_prints_on_few_pages(effect, most, page, monkeypatch):
    monkeypatch.setattr(raster, "png", lambda svg: None)
    page.set_content(report_html(small_result(effect=effect)))
    assert 1 < page.pdf(prefer_css_page_size=True).count(b"/MediaBox") <= most
