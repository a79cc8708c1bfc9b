import re
from dataclasses import replace

import numpy as np
import pytest
from playwright.sync_api import expect

from iopl.plots.flowchart import flowchart_svg
from iopl.plots.parts import NARROW
from iopl.plots.style import DARK
from iopl.policy import Arm, Policy
from iopl.report import raster
from iopl.report.document import report_html
from tests.dashboard import choose, save_result, settle
from tests.plots import samples
from tests.plots.hostile import TEXT, hostile_result
from tests.report.results import six_arms
from tests.trials import small_result

pytestmark = pytest.mark.browser

# Text that leaves its picture, or lies over other text, as the browser has laid it out.
MISPLACED = """() => [...document.querySelectorAll("svg")].flatMap(svg => {
    if (!svg.checkVisibility()) return [];
    const frame = svg.getBoundingClientRect();
    const texts = [...svg.querySelectorAll("text")].map(t => [t.textContent, t.getBoundingClientRect()]);
    const meet = (a, b) => Math.min(a.right, b.right) - Math.max(a.left, b.left) > 1
        && Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > 3;
    return texts.filter(([, a], i) => a.left < frame.left || a.right > frame.right || a.top < frame.top
        || a.bottom > frame.bottom || texts.slice(0, i).some(([, b]) => meet(a, b))).map(([words]) => words);
})"""
SMALLEST_TEXT = """texts => Math.min(...texts.filter(text => text.ownerSVGElement.checkVisibility())
    .map(text => text.getAttribute("font-size") * text.getScreenCTM().a))"""


def test_no_text_is_clipped_or_overprinted_with_ten_rules_and_long_names(page, monkeypatch):
    monkeypatch.setattr(raster, "png", lambda svg: None)
    policy = samples.random_policy(np.random.default_rng(0), 10, arms=5)
    names = [
        "Weeks since the most recent admission to hospital " * 2,
        "W" * 70,
        "x_" * 40,
        "Щ" * 50,
        "M m" * 20,
    ]
    policy = replace(
        policy,
        columns=tuple(
            replace(column, label=name) for column, name in zip(policy.columns, names, strict=True)
        ),
        arms=tuple(Arm(k, name) for k, name in enumerate(names)),
    )
    pictures = [
        flowchart_svg(each, width=width, caption=True, patient=patient)
        for each, patient in (
            (policy, None),
            (policy, {"age": 50}),
            (replace(policy, rules=(), counts=()), None),
        )
        for width in (760, 500, NARROW)
    ]
    page.set_content("".join(pictures))
    assert page.evaluate(MISPLACED) == []
    for result in (hostile_result("binary"), six_arms(), small_result(effect=0), hostile_result("survival")):
        page.set_content(report_html(result, patient_level=True))
        for width in (390, 1366):
            page.set_viewport_size({"width": width, "height": 768})
            assert page.evaluate(MISPLACED) == []
            assert page.locator("svg text").evaluate_all(SMALLEST_TEXT) >= 11.99
            assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    sizes = re.findall(rb"/MediaBox \[0 0 (\d+)\S* (\d+)", page.pdf(prefer_css_page_size=True))
    assert all(abs(int(width) - 595) < 2 and abs(int(height) - 842) < 2 for width, height in sizes)
    assert len(sizes) > 1


def click_size(page, position):
    mark = page.locator(".scatterlayer .trace:has(.point)").last.locator(".point").nth(position)
    # Plotly listens on a layer above the marks, and takes a click only where it is hovering.
    mark.hover(force=True)
    expect(page.locator(".hovertext")).to_be_visible()
    mark.click(force=True)


def test_an_explored_size_and_its_tab_survive_a_refresh_and_its_files_say_what_it_is(server, visit):
    result = small_result(effect=0, rules=2)
    page = visit("results", analysis=save_result(server.workspace, result).id, tab="rules", view="sizes")
    other = next(k for k, point in enumerate(result.sizes) if point.policy.rules and not point.chosen)
    click_size(page, 0)
    expect(page).to_have_url(re.compile("policy=size-0"))
    settle(page)
    click_size(page, other)
    expect(page).to_have_url(re.compile(f"policy=size-{other}"))
    page.reload()
    expect(page.get_by_text("not supported by the evidence")).to_be_visible()
    expect(page.get_by_role("heading", name="How many rules?")).to_be_visible()
    settle(page)
    page.get_by_role("tab", name="Details").click()
    expect(page.get_by_role("heading", name="Limits")).to_be_visible()
    page.go_back()
    expect(page.get_by_role("heading", name="How many rules?")).to_be_visible()
    expect(page.get_by_text("not supported by the evidence")).to_be_visible()
    settle(page)

    page.get_by_test_id("stPopoverButton").filter(has_text="Download").click()
    files = {}
    for label in ("Report (HTML)", "Flowchart (SVG)", "Policy file (JSON)", "Rules as text"):
        with page.expect_download() as download:
            page.get_by_role("button", name=label).click()
        files[download.value.suggested_filename] = download.value.path().read_text(encoding="utf-8")
    assert Policy.from_json(files["simulated-policy.json"]).rules == result.sizes[other].policy.rules
    assert "simulated-report.html" in files
    assert all("not supported by the evidence" in " ".join(content.split()) for content in files.values())
    page.keyboard.press("Escape")
    choose(page, "Open a size", "(fitted)")
    expect(page.get_by_text("You are exploring")).to_have_count(0)


def test_the_first_screen_has_the_answer_and_its_charts_fit_a_phone_and_follow_the_theme(server, page, visit):
    page.set_viewport_size({"width": 1366, "height": 768})
    visit("results", analysis=save_result(server.workspace, small_result("binary")).id)
    expect(page.locator("[data-branch='1']")).to_be_in_viewport(ratio=0.99)
    for kind, opening in (("SVG", b"<svg"), ("PNG", b"\x89PNG")):
        with page.expect_download() as download:
            page.get_by_role("button", name=f"Download as {kind}: Flowchart").click()
        assert download.value.suggested_filename == f"simulated-flowchart.{kind.lower()}"
        assert download.value.path().read_bytes().startswith(opening)

    page.set_viewport_size({"width": 390, "height": 800})
    page.emulate_media(color_scheme="dark")
    page.reload()
    settle(page)
    flowchart = page.get_by_role("img", name="Flowchart of the policy")
    expect(flowchart.locator("rect").first).to_have_css("fill", f"rgb{tuple(bytes.fromhex(DARK.paper[1:]))}")
    assert flowchart.bounding_box()["width"] <= 390
    assert page.locator("svg[role=img] text").evaluate_all(SMALLEST_TEXT) >= 11.99


def test_hostile_names_stay_text_on_the_page(server, page, visit):
    asked = []
    page.on("request", lambda request: asked.append(request.url))
    visit("results", analysis=save_result(server.workspace, hostile_result()).id)
    expect(page.locator("[data-verdict]")).to_contain_text(TEXT)
    expect(page.locator("[data-branch='1']")).to_contain_text("<b>x</b> a_b*c* ![x](y)")
    page.get_by_role("tab", name="Who benefits?").click()
    settle(page)
    page.get_by_text("Who gains enough?").click()
    settle(page)
    expect(page.get_by_text(f"got drug{TEXT}")).to_be_visible()
    page.get_by_role("tab", name="Patients").click()
    expect(page.get_by_role("rowheader", name=f"old {TEXT}")).to_be_visible()
    own = (server.url, f"blob:{server.url}")
    assert [url for url in asked if url.endswith("/y") or not url.startswith(own)] == []
