import re
from dataclasses import replace

import numpy as np
import pytest
from playwright.sync_api import expect

from iopl.plots.flowchart import flowchart_svg
from iopl.plots.introduction import introduction_svg
from iopl.policy import Arm, Policy
from iopl.report.document import report_html
from tests.dashboard import save_result, settle
from tests.plots import samples
from tests.plots.hostile import TEXT, hostile_result
from tests.trials import small_result

pytestmark = pytest.mark.browser

# Text that leaves its picture, or lies over other text, as the browser has laid it out.
MISPLACED = """() => [...document.querySelectorAll("svg")].flatMap(svg => {
    const frame = svg.getBoundingClientRect();
    const texts = [...svg.querySelectorAll("text")].map(t => [t.textContent, t.getBoundingClientRect()]);
    const meet = (a, b) => Math.min(a.right, b.right) - Math.max(a.left, b.left) > 1
        && Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > 3;
    return texts.filter(([, a], i) => a.left < frame.left || a.right > frame.right || a.top < frame.top
        || a.bottom > frame.bottom || texts.slice(0, i).some(([, b]) => meet(a, b))).map(([words]) => words);
})"""


def test_no_text_is_clipped_or_overprinted_with_ten_rules_and_long_names(page):
    policy = samples.random_policy(np.random.default_rng(0), 10)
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
        treated=Arm(1, names[0]),
        control=Arm(0, names[1]),
    )
    pictures = [
        flowchart_svg(policy, caption=True),
        flowchart_svg(policy, patient={"age": 50}, width=520),
        flowchart_svg(replace(policy, rules=(), counts=())),
        introduction_svg(),
    ]
    for html in ("".join(pictures), *(report_html(hostile_result(kind)) for kind in ("binary", "survival"))):
        page.set_content(html)
        assert page.evaluate(MISPLACED) == []
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    sizes = re.findall(rb"/MediaBox \[0 0 (\d+)\S* (\d+)", page.pdf(prefer_css_page_size=True))
    assert all(abs(int(width) - 595) < 2 and abs(int(height) - 842) < 2 for width, height in sizes)
    assert len(sizes) > 1


def test_a_size_is_opened_by_pointer_or_keyboard_and_its_files_say_that_it_is_unsupported(server, visit):
    result = small_result(effect=0)
    page = visit("results", analysis=save_result(server.workspace, result).id)
    three = [point.rules for point in result.sizes].index(3)
    page.get_by_role("tab", name="How many rules").click()
    page.locator(".scatterlayer .trace:has(.errorbar) .point").nth(three).click(force=True)
    expect(page).to_have_url(re.compile(f"policy=size-{three}"))
    expect(page.get_by_text("not supported by the evidence")).to_be_visible()
    settle(page)

    expect(page.get_by_role("combobox", name="Open a size")).to_have_value(re.compile("^3 rules"))
    page.get_by_role("combobox", name="Open a size").focus()
    page.keyboard.press("Control+A")
    page.keyboard.type("5 rules")
    expect(page.get_by_role("option")).to_have_count(1)
    page.keyboard.press("ArrowDown")
    page.keyboard.press("Enter")
    expect(page).to_have_url(re.compile(f"policy=size-{len(result.sizes) - 1}"))
    expect(page.get_by_text(f"Another size: {len(result.sizes[-1].policy.rules)} rules")).to_be_visible()
    settle(page)

    page.get_by_test_id("stPopoverButton").filter(has_text="Download").click()
    files = {}
    for label in ("Report (HTML)", "Flowchart (SVG)", "Policy file (JSON)", "Rules as text", "Rules as SQL"):
        with page.expect_download() as download:
            page.get_by_role("button", name=label).click()
        files[download.value.suggested_filename] = download.value.path().read_text(encoding="utf-8")
    assert Policy.from_json(files["policy.json"]).rules == result.sizes[-1].policy.rules
    assert len(files) == 5
    assert all("not supported by the evidence" in content for content in files.values())


def test_hostile_names_stay_text_on_the_page(server, page, visit):
    asked = []
    page.on("request", lambda request: asked.append(request.url))
    visit("results", analysis=save_result(server.workspace, hostile_result()).id)
    expect(page.locator("[data-verdict]")).to_contain_text(TEXT)
    expect(page.locator(".legendtext").first).to_contain_text("drug<b>x</b> a_b*c* ![x](y)")
    page.get_by_role("tab", name="Cohort").click()
    expect(page.get_by_role("rowheader", name=f"old {TEXT}")).to_be_visible()
    assert [url for url in asked if url.endswith("/y") or not url.startswith(server.url)] == []
