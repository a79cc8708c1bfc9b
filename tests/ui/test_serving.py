"""Nothing here opens a socket: requests are handed straight to the guard, and serving is stubbed."""

import asyncio
import os
from concurrent.futures import ThreadPoolExecutor

import pytest
import streamlit as st
from click.testing import CliRunner

from iopl.cli import app, iopl
from iopl.errors import InputError
from iopl.ui.server import launch, sign_in
from iopl.ui.server.request_guard import RequestGuard
from iopl.workspace.team import load_team, sign_in_file
from tests.dashboard import write_sign_in


@pytest.fixture
def served(monkeypatch):
    calls = []
    monkeypatch.setattr(app, "_serve", calls.append)
    for name in ("IOPL_OPEN_BROWSER", "IOPL_SCHEDULER"):
        monkeypatch.setenv(name, "")
    return calls


@pytest.mark.parametrize("host", ["0.0.0.0", "::", "192.0.2.7", "iopl.example", "127.0.0.1.example", ""])
def test_listening_beyond_loopback_needs_sign_in(served, private_home, host):
    refused = CliRunner().invoke(iopl, ["app", "--host", host])
    assert (refused.exit_code, served) == (2, [])
    assert str(sign_in_file()) in refused.output
    assert "server_metadata_url" in refused.output
    write_sign_in(private_home)
    assert CliRunner().invoke(iopl, ["app", "--host", host]).exit_code == 0
    assert served == [["--server.address", host]]


def test_options_reach_the_server_which_listens_on_loopback(served):
    assert CliRunner().invoke(iopl, ["--port", "8600", "--scheduler", "the cluster"]).exit_code == 0
    assert os.environ["IOPL_SCHEDULER"] == "the cluster"
    assert served == [["--server.address", "127.0.0.1", "--server.port", "8600"]]


def test_only_the_first_start_explains_the_wait(served):
    first, second = (CliRunner().invoke(iopl, []).output for _ in range(2))
    assert "for the first time" in first
    assert second == "Starting IOPL…\n"


@pytest.mark.parametrize("address", ["0.0.0.0", None])
def test_streamlit_run_is_held_to_the_same_rule(monkeypatch, capsys, address):
    monkeypatch.setattr(st, "get_option", {"server.address": address}.get)
    with pytest.raises(SystemExit):
        launch.options()
    assert "without sign-in" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("email", "admitted"),
    [
        ("ann@a.example", True),
        ("ANN@A.example", True),
        ("bob@a.example", False),
        ("bob@b.example", True),
        ("bob@c.example", True),
        ("bob@not-b.example", False),
        ("bob@sub.b.example", False),
        ("bob@b.example.org", False),
        ("bob@x.example@b.example", False),
        ("@b.example", False),
        ("c.example", False),
        ("", False),
    ],
)
def test_the_allow_list(private_home, email, admitted):
    write_sign_in(private_home, allow=["Ann@a.example", "@b.example", "c.example"])
    assert load_team().admits(email) == admitted


@pytest.mark.parametrize(
    ("old", "new", "told"),
    [
        ("allow =", "alow =", "“allow”"),
        ('["@a.example"]', "[]", "“allow”"),
        ("client_id", "id", "lacks “client_id”"),
        ("/oauth2callback", "/", "“redirect_uri”"),
        ('cookie_secret = "', 'cookie_secret = "short" # ', "too short"),
        ("[auth]", "[auth", "cannot be read"),
        ("http://127.0.0.1:9400", "https://login.microsoftonline.com/common/v2.0", "your own tenant"),
        ("http://127.0.0.1:9400", "https://login.microsoftonline.us/Organizations/v2.0", "your own tenant"),
    ],
)
def test_faulty_sign_in_settings_stop_the_server(served, private_home, old, new, told):
    write_sign_in(private_home)
    sign_in_file().write_text(sign_in_file().read_text().replace(old, new))
    refused = CliRunner().invoke(iopl, ["app"])
    assert (refused.exit_code, told in refused.output, served) == (2, True, [])


def test_entra_s_address_for_one_tenant_is_accepted(private_home):
    write_sign_in(private_home, provider="https://login.microsoftonline.com/common-trials.example/v2.0")
    assert load_team().admits("ann@a.example")


def test_removing_the_settings_does_not_open_a_running_server(private_home):
    write_sign_in(private_home)
    assert sign_in.team()
    sign_in_file().unlink()
    with pytest.raises(InputError, match="missing"):
        sign_in.user()


@pytest.mark.parametrize("kind", ["http", "websocket"])
@pytest.mark.parametrize(
    ("host", "origin", "passes"),
    [
        ("127.0.0.1:8501", None, True),
        ("localhost:8501", "http://localhost:8501", True),
        ("[::1]:8501", "http://[::1]:8501", True),
        ("iopl.example", "https://iopl.example", True),
        ("other.example", None, False),
        ("other.example:8501", "http://other.example:8501", False),
        ("localhost.other.example", None, False),
        ("other.example@localhost", None, False),
        ("[", None, False),
        (None, None, False),
        ("localhost:8501", "http://other.example", False),
        ("localhost:8501", "http://localhost:9000", False),
        ("localhost:8501", "null", False),
    ],
)
def test_a_foreign_host_or_origin_never_reaches_streamlit(kind, host, origin, passes):
    reached, sent = [], []

    async def streamlit(scope, *_):
        reached.append(scope)

    async def send(message):
        sent.append(message)

    headers = [(name, value.encode()) for name, value in [(b"host", host), (b"origin", origin)] if value]
    guard = RequestGuard(streamlit, "https://iopl.example")
    # A loop of its own, in a thread: Playwright may be running one in this thread.
    with ThreadPoolExecutor() as pool:
        pool.submit(asyncio.run, guard({"type": kind, "path": "/", "headers": headers}, None, send)).result()
    assert bool(reached) == passes
    assert passes or sent[0].get("status") == 403 or sent[0]["type"] == "websocket.close"
