"""Refuses requests that other sites make through a user's browser, before Streamlit sees them.

Streamlit accepts any Host, and on meeting a foreign Origin asks an outside service for our address.
"""

from urllib.parse import urlsplit

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from iopl.workspace.team import is_loopback

_HEADERS = {
    # Should a user's text ever be taken for an image or a link, the browser still fetches nothing outside.
    "Content-Security-Policy": "default-src 'self' data: blob: 'unsafe-inline' 'unsafe-eval'; "
    "frame-ancestors 'self'",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


class RequestGuard:
    def __init__(self, app: ASGIApp, public_address: str | None = None) -> None:
        self._app = app
        self._public = urlsplit(public_address).hostname if public_address else None

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                headers.update(_HEADERS)
                if "/media/" in scope["path"]:
                    headers["Cache-Control"] = "no-store"
            await send(message)

        if scope["type"] == "lifespan" or self._is_ours(Headers(scope=scope)):
            await self._app(scope, receive, send_with_headers)
        elif scope["type"] == "websocket":
            await send({"type": "websocket.close", "code": 1008})
        else:
            refusal = "IOPL answers only at its own address, and only to its own pages."
            await PlainTextResponse(refusal, 403)(scope, receive, send)

    def _is_ours(self, headers: Headers) -> bool:
        host = headers.get("host", "")
        try:
            name = urlsplit(f"//{host}").hostname
        except ValueError:
            return False
        known = name is not None and "@" not in host and (is_loopback(name) or name == self._public)
        own_origins = (f"http://{host}", f"https://{host}")
        return known and all(origin in own_origins for origin in headers.getlist("origin"))
