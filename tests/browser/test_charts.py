"""The chart component with a real pointer, on a page of its own, under the guard and a base path."""

import os
import subprocess
import sys
from contextlib import contextmanager

import pytest
from playwright.sync_api import expect

from tests.dashboard import ROOT, answers, free_port, settle, wait_until
from tests.plots.chart_samples import HOSTILE

pytestmark = [pytest.mark.browser, pytest.mark.xdist_group("charts")]

PAGE = """
import streamlit as st
from iopl.ui.components.chart import show_chart
from tests.plots.chart_samples import plane

state = st.session_state

def selected(box):
    state.said = f"Box {box.x[0]:.0f} {box.x[1]:.0f} {box.y[0]:.0f} {box.y[1]:.0f}" if box else "Cleared"

def picked(point):
    state.said = f"Picked {point}"

def dragged(drag):
    state.edge = round(drag.edges["x1"], -1)
    state.said = f"Moved {drag.id} {list(drag.edges)} to {state.edge:.0f}"

st.text(state.get("said", "Nothing yet"))
if "text" in st.query_params:
    events = {"on_select": selected, "on_drag": dragged, "on_pick": picked}
    chart = plane(st.query_params["text"], state.get("edge", 60))
    show_chart(chart, "plane", file_name="plane", **(events if "events" in st.query_params else {}))
st.container(height=2000).text("The end")
"""


@contextmanager
def serving(folder, script):
    """IOPL's server around another script. Yields its address."""
    (folder / "page.py").write_text(script)
    (folder / "charts.py").write_text(
        "import streamlit as st\nfrom iopl.ui.server import launch\n"
        f"app = st.App({str(folder / 'page.py')!r}, **launch.options())\n"
    )
    port = free_port()
    options = [f"--server.port={port}", "--server.baseUrlPath=trials/iopl", "--server.headless=true"]
    command = [sys.executable, "-m", "streamlit", "run", str(folder / "charts.py"), *options]
    environment = {**os.environ, "IOPL_HOME": str(folder / "home"), "PYTHONPATH": str(ROOT)}
    address = f"http://127.0.0.1:{port}/trials/iopl/"
    with subprocess.Popen(command, cwd=ROOT, env=environment) as process:
        try:
            wait_until(lambda: process.poll() is not None or answers(f"{address}_stcore/health"))
            yield address
        finally:
            process.terminate()


@pytest.fixture(scope="module")
def address(tmp_path_factory):
    with serving(tmp_path_factory.mktemp("charts"), PAGE) as running:
        yield running


def show(page, address):
    page.goto(address)
    page.locator(".scatterlayer .point").first.wait_for()
    settle(page)


def place(page, x, y):
    box = page.locator(".nsewdrag").evaluate("area => area.getBoundingClientRect().toJSON()")
    return box["x"] + box["width"] * x / 100, box["y"] + box["height"] * (1 - y / 10)


def drag(page, start, end):
    page.mouse.move(*place(page, *start))
    page.mouse.down()
    page.mouse.move(*place(page, *end), steps=5)
    page.mouse.up()


def x_range(page):
    return page.locator(".js-plotly-plot").evaluate("plot => plot.layout.xaxis.range")


def test_hover_legend_zoom_and_download_with_hostile_text_and_no_outside_request(address, page):
    requests = []
    page.on("request", lambda request: requests.append(request.url))
    page.goto(address)
    settle(page)
    assert not [url for url in requests if "plotly" in url.lower()]

    with page.expect_response("**/scripts/plotly-*") as script:
        show(page, f"{address}?text={HOSTILE.replace('%', '%25').replace('&', '%26')}")
    assert "immutable" in script.value.headers["cache-control"]
    page.mouse.move(*place(page, 20, 8))
    for part in (".hovertext", ".legendtext", ".xtitle", ".annotation-text", ".heading", ".alternative"):
        expect(page.locator(f".iopl-chart {part}").first).to_contain_text(HOSTILE)
    assert page.locator(".iopl-chart a[href], .iopl-chart svg a").count() == 0
    tools = page.locator(".modebar-btn").evaluate_all("all => all.map(button => button.dataset.title)")
    assert tools == ["Zoom", "Reset axes", "Download"]

    page.locator(".legendtoggle").first.click()
    expect(page.locator(".scatterlayer .point")).to_have_count(1)
    drag(page, (10, 9), (30, 4))
    wait_until(lambda: x_range(page) == pytest.approx([10, 30], abs=0.5))
    page.locator("[data-title='Reset axes']").click()
    wait_until(lambda: x_range(page) == [0, 100])
    with page.expect_download() as download:
        page.locator("[data-title=Download]").click()
    assert download.value.path().read_bytes().startswith(b"\x89PNG")

    page.mouse.move(*place(page, 50, 5))
    page.mouse.wheel(0, 200)
    wait_until(lambda: page.get_by_test_id("stMain").evaluate("main => main.scrollTop") > 0)
    assert all(url.startswith((address, "data:", "blob:")) for url in requests)


def test_a_click_a_box_and_a_dragged_edge_reach_python(address, page):
    show(page, f"{address}?text=Drug&events=1")
    page.locator(".js-plotly-plot").evaluate("plot => plot.dataset.first = 'yes'")
    page.mouse.move(*place(page, 80, 2))
    expect(page.locator(".hovertext")).to_have_text("Other")
    page.mouse.click(*place(page, 80, 2))
    expect(page.get_by_text("Picked p2")).to_be_visible()
    settle(page)
    drag(page, (10, 9), (30, 4))
    expect(page.get_by_text("Box 10 30 4 9")).to_be_visible()
    settle(page)
    drag(page, (59.8, 5), (72, 5))
    expect(page.get_by_text("Moved rule 1 ['x1'] to 70")).to_be_visible()
    plot = page.locator(".js-plotly-plot[data-first]")
    wait_until(lambda: plot.evaluate("plot => plot.layout.shapes[0].x1") == 70)
    settle(page)
    drag(page, (50, 5), (70, 1))
    expect(page.get_by_text("Box 50 70 1 5")).to_be_visible()


def test_on_a_phone_it_fits_and_a_finger_scrolls_the_page(address, new_page):
    page = new_page(viewport={"width": 360, "height": 700}, has_touch=True, is_mobile=True)
    show(page, f"{address}?text=Drug")
    assert place(page, 100, 0)[0] < 360
    x, y = place(page, 50, 1)
    touch = page.context.new_cdp_session(page)
    touch.send("Input.dispatchTouchEvent", {"type": "touchStart", "touchPoints": [{"x": x, "y": y}]})
    for step in range(20, 160, 20):
        touch.send(
            "Input.dispatchTouchEvent", {"type": "touchMove", "touchPoints": [{"x": x, "y": y - step}]}
        )
    touch.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    wait_until(lambda: page.get_by_test_id("stMain").evaluate("main => main.scrollTop") > 0, 10)
    assert x_range(page) == [0, 100]


def test_only_the_held_edge_moves_and_an_update_outlasts_a_zoom_and_a_resize(address, page):
    show(page, f"{address}?text=Drug&events=1")
    plot = page.locator(".js-plotly-plot")
    low, high = plot.evaluate("plot => [plot.layout.shapes[0].y0, plot.layout.shapes[0].y1]")
    near_corner = low + 0.8 * (high - low)
    drag(page, (59.8, near_corner), (72, near_corner - 0.5))
    expect(page.get_by_text("Moved rule 1 ['x1'] to 70")).to_be_visible()
    settle(page)
    page.locator("[data-title=Zoom]").click()
    drag(page, (5, 9.5), (85, 0.5))
    wait_until(lambda: x_range(page) == pytest.approx([5, 85], abs=0.5))
    # The axes now run from 5 to 85, so these are 70 and 50.
    drag(page, (81.1, 5), (56, 5))
    wait_until(lambda: plot.evaluate("plot => plot.layout.shapes[0].x1") == 50, 20)
    page.set_viewport_size({"width": 600, "height": 700})
    wait_until(lambda: plot.evaluate("plot => plot.layout.width") < 600)
    settle(page)
    assert plot.evaluate("plot => plot.layout.shapes[0].x1") == 50
    assert x_range(page) == pytest.approx([5, 85], abs=0.5)
    page.locator("[data-title='Reset axes']").click()
    wait_until(lambda: x_range(page) == [0, 100], 20)
