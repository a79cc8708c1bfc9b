"""Serves the installed package's own plotly.js, so that a chart asks nothing of any other host."""

from functools import cache
from importlib.metadata import distribution
from pathlib import Path

import streamlit as st
from starlette.requests import Request
from starlette.responses import FileResponse
from starlette.routing import Route


@cache
def address() -> str:
    """Relative to the dashboard's own. It names the version, so that a browser can keep the file for good."""
    return f"scripts/plotly-{distribution('plotly').version}.min.js"


def route() -> Route:
    """It needs no sign-in, like Streamlit's own scripts: the file is a public library."""
    base = st.get_option("server.baseUrlPath").strip("/")
    return Route("/" + "/".join(filter(None, (base, address()))), _script)


def _script(_: Request) -> FileResponse:
    file = Path(str(distribution("plotly").locate_file("plotly/package_data/plotly.min.js")))
    headers = {"Cache-Control": "public, max-age=31536000, immutable"}
    return FileResponse(file, headers=headers, media_type="text/javascript")
