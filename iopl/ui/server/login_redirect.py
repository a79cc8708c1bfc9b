"""Brings someone back to the page they asked for. After sign-in Streamlit always goes to the home page."""

from urllib.parse import quote, unquote, urlsplit

from starlette.datastructures import MutableHeaders
from starlette.requests import HTTPConnection
from starlette.types import ASGIApp, Message, Receive, Scope, Send

_COOKIE = "iopl_return_to"


class LoginRedirect:
    def __init__(self, app: ASGIApp, public_address: str) -> None:
        self._app = app
        self._origin = "{}://{}".format(*urlsplit(public_address))

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_amended(message: Message) -> None:
            if message["type"] == "http.response.start":
                self._amend(HTTPConnection(scope), MutableHeaders(scope=message))
            await send(message)

        await self._app(scope, receive, send_amended)

    def _amend(self, request: HTTPConnection, response: MutableHeaders) -> None:
        if request.scope["path"].endswith("/auth/login"):
            page = quote(request.headers.get("referer", ""), safe="")
            response.append("Set-Cookie", f"{_COOKIE}={page}; Max-Age=600; Path=/; HttpOnly; SameSite=Lax")
        elif request.scope["path"].endswith("/oauth2callback") and "location" in response:
            page = unquote(request.cookies.get(_COOKIE, ""))
            if page.startswith(f"{self._origin}/") and page.isascii() and page.isprintable():
                response["Location"] = page
