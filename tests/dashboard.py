"""A dashboard server and a browser, for the tests and the load benchmark."""

import json
import os
import re
import secrets
import shutil
import socket
import subprocess
import sys
import time
import urllib.request
from contextlib import contextmanager
from html import unescape
from pathlib import Path

from streamlit.components.v2.component_manager import BidiComponentManager
from streamlit.testing.v1 import AppTest

from iopl.ui import navigation
from iopl.workspace import Database, Workspace

ROOT = Path(__file__).parent.parent
PAGES = sorted(navigation.MENU)
PATIENCE = 120
"""Seconds to wait for anything. The first fit on a machine compiles the kernels."""

CHROMIUM = shutil.which("chromium-headless-shell") or shutil.which("chromium")
"""The shell has no window to draw, and takes a quarter less time."""
QUIET_CHROMIUM = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
    "--no-first-run",
    "--no-proxy-server",
    # Whatever a page asks for, nothing leaves this machine.
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost",
]


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def wait_until(condition, seconds=PATIENCE):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "Waited in vain."
        time.sleep(0.05)
    return value


def answers(address):
    try:
        with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(address, timeout=5):
            return True
    except OSError:
        return False


class Server:
    """`iopl app` in a process of its own, with `home` as its workspace. `source` may hold another commit."""

    def __init__(self, home, port=None, source=ROOT):
        self.home, self.port, self.source = Path(home), port or free_port(), source
        self.url = f"http://127.0.0.1:{self.port}"
        # Opening another commit's workspace would bring it to a format which that commit cannot read.
        self.workspace = Workspace(Database(self.home)) if source == ROOT else None
        self.log = self.home.with_name(f"{self.home.name}-server.log")

    def __enter__(self):
        launch = "from iopl.cli import main; main()"
        with self.log.open("a") as log:
            self.process = subprocess.Popen(
                [sys.executable, "-c", launch, "app", "--no-browser", "--port", str(self.port)],
                env={
                    **os.environ,
                    "IOPL_HOME": str(self.home),
                    "NO_PROXY": "127.0.0.1",
                    "no_proxy": "127.0.0.1",
                },
                cwd=self.source,
                stdout=log,
                stderr=log,
            )
        wait_until(lambda: self.process.poll() is not None or answers(f"{self.url}/_stcore/health"))
        assert self.process.poll() is None, self.log.read_text()
        return self

    def __exit__(self, *_):
        self.process.terminate()
        try:
            self.process.wait(20)
        except subprocess.TimeoutExpired:
            self.process.kill()
            self.process.wait()

    def address(self, page="", **query):
        return f"{self.url}/{page}?{'&'.join(f'{name}={value}' for name, value in query.items())}".rstrip("?")


@contextmanager
def chromium():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=QUIET_CHROMIUM)
        yield browser
        browser.close()


AT_REST = """(milliseconds) => new Promise(resolve => {
    let since = performance.now();
    const look = () => {
        const ended = document.querySelector("[data-testid=stApp][data-test-script-state=notRunning]");
        if (!ended || document.querySelector("[data-stale=true]")) since = performance.now();
        performance.now() - since >= milliseconds ? resolve(true) : setTimeout(look, 10);
    };
    look();
})"""


def settle(page):
    """Wait until Streamlit has drawn a page, and has rested: a run starts a moment after its cause."""
    page.locator("[data-testid=stMain] [data-testid=stElementContainer]:visible").first.wait_for()
    page.wait_for_function(AT_REST, arg=200)


def choose(page, label, option, typed=False):
    """Pick from a list. It closes whenever the page moves beneath it, so it may have to be opened again."""
    from playwright.sync_api import TimeoutError

    def picked():
        settle(page)
        box = page.get_by_role("combobox", name=label)
        box.click()
        if typed:
            box.fill(option)
        try:
            page.get_by_role("option", name=option).first.click(timeout=10_000)
        except TimeoutError:
            page.keyboard.press("Escape")
            return False
        return True

    wait_until(picked)


OVERLAY = ".st-key-explore_plane .js-plotly-plot"
_PIXELS = """(plot, [x, y]) => {
    const {xaxis, yaxis} = plot._fullLayout, corner = plot.getBoundingClientRect();
    return [corner.left + xaxis._offset + xaxis.l2p(x), corner.top + yaxis._offset + yaxis.l2p(y)];
}"""


def point_at(page, x, y, steps=1):
    """Move the mouse to a place on Explore's overlay, given in the axes' units."""
    page.mouse.move(*page.locator(OVERLAY).evaluate(_PIXELS, [x, y]), steps=steps)


def hold_edge(page, edge, value):
    """Drag the edge "x0", "x1", "y0" or "y1" of the first rule to `value`, and do not yet let go."""
    boxes = page.locator(OVERLAY).evaluate("plot => plot.layout.shapes.filter(shape => shape.name)")
    box = min(boxes, key=lambda shape: shape["name"])
    place = {axis: (box[f"{axis}0"] + box[f"{axis}1"]) / 2 for axis in "xy"}
    point_at(page, **place | {edge[0]: box[edge]})
    page.mouse.down()
    point_at(page, **place | {edge[0]: value}, steps=4)


def save_result(workspace, result, table=None, name="Simulated analysis"):
    """Put a finished analysis in a workspace, without fitting. Give `table` if the page reads the file."""
    dataset = workspace.add_dataset("simulated.csv", result.cohort.covariates if table is None else table)
    return workspace.add_result(dataset.id, result, name)


def app_test(page, **query):
    """A page run without a browser, on the workspace in IOPL_HOME."""
    app = AppTest.from_file(str(ROOT / "iopl/ui/server/script/main.py"), default_timeout=PATIENCE)
    # IOPL registers its own components. Without this, each AppTest searches every installed package for more.
    app._bidi_component_manager = BidiComponentManager()
    app.run()
    app.switch_page(f"../../../../pages/{page}.py")
    app.query_params.update(query)
    return app.run()


def literal_text(app):
    """What `iopl.ui.widgets` wrote on an `app_test` page."""
    return unescape(re.sub("<[^>]*>", " ", "\n".join(each.proto.body for each in app.get("html"))))


def write_sign_in(
    home, address="http://127.0.0.1:8501", provider="http://127.0.0.1:9400", allow=("@a.example",)
):
    home.mkdir(parents=True, exist_ok=True)
    (home / "sign-in.toml").write_text(
        f"allow = {json.dumps(list(allow))}\n"
        "[auth]\n"
        f'redirect_uri = "{address}/oauth2callback"\n'
        f'cookie_secret = "{secrets.token_hex(32)}"\n'
        'client_id = "iopl"\n'
        'client_secret = "any"\n'
        f'server_metadata_url = "{provider}/.well-known/openid-configuration"\n'
    )


@contextmanager
def identity_provider():
    """A mock on loopback that signs in whoever types an address. Yields where it is."""
    port = free_port()
    command = [sys.executable, "-m", "oidc_provider_mock", "--host", "127.0.0.1", "--port", str(port)]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        try:
            wait_until(lambda: answers(f"http://127.0.0.1:{port}/.well-known/openid-configuration"))
            yield f"http://127.0.0.1:{port}"
        finally:
            process.kill()


@contextmanager
def team_server(home):
    """A server with sign-in, for everyone at a.example."""
    server = Server(home)
    with identity_provider() as provider:
        write_sign_in(server.home, server.url, provider)
        with server:
            yield server


def sign_in(page, address, email):
    page.goto(address)
    page.get_by_role("button", name="Sign in").click()
    page.locator("input[name=sub]").fill(email)
    page.get_by_role("button", name="Authorize").click()
    settle(page)
