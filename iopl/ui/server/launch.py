"""What surrounds Streamlit in the server: the guard on requests, the job queue and the error handler."""

import os
import sys
import threading
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from pathlib import Path
from typing import Any

import click
import streamlit as st
from starlette.middleware import Middleware

from iopl.errors import InputError
from iopl.ui.frame import show_fault
from iopl.ui.server import plotly_script, sign_in
from iopl.ui.server.login_redirect import LoginRedirect
from iopl.ui.server.request_guard import RequestGuard
from iopl.ui.session import database, public_address
from iopl.workspace.dispatcher import Dispatcher
from iopl.workspace.team import check_listening

SCRIPT = Path(__file__).parent / "script" / "main.py"


def options() -> dict[str, Any]:
    """The arguments of `st.App`. The checks are made here as well as in `iopl app`, for `streamlit run`."""
    try:
        team = sign_in.team()
        check_listening(st.get_option("server.address"), team)
        database()
    except InputError as error:
        print(error, file=sys.stderr)
        raise SystemExit(2) from None
    middleware = [Middleware(RequestGuard, team.address if team else None)]
    if team:
        middleware.append(Middleware(LoginRedirect, team.address))
    return {
        "secrets": {"auth": team.auth} if team else None,
        "routes": [plotly_script.route()],
        "middleware": middleware,
        "lifespan": _lifespan,
        "on_script_error": show_fault,
    }


@asynccontextmanager
async def _lifespan(_: Any) -> AsyncIterator[None]:
    with Dispatcher(database(), os.environ.get("IOPL_SCHEDULER")).running():
        address = public_address()
        print(f"IOPL is at {address}\nIts workspace is {database().folder}\nCtrl+C stops it.", flush=True)
        if os.environ.get("IOPL_OPEN_BROWSER"):
            threading.Thread(target=click.launch, args=(address,), daemon=True).start()
        yield
