"""Which requests are let in."""

import secrets

from starlette.datastructures import MutableHeaders
from starlette.requests import HTTPConnection
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
    ),
    "Cache-Control": "no-store",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


class Guard:
    """A foreign Host means DNS rebinding, and a foreign Origin another site's script.

    With a `token`, every request must carry it: the first in its URL, and the rest in a cookie.
    """

    def __init__(self, app: ASGIApp, host: str, token: str | None) -> None:
        self._app, self._host, self._token = app, host.lower(), token

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        request = HTTPConnection(scope)
        cookie = f"truespin-{scope['server'][1]}"  # a browser shares cookies between ports
        refusal = self._refusal(request, cookie)

        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                headers.update(_HEADERS)
                if self._token and not refusal and "token" in request.query_params:
                    jar = f"{cookie}={self._token}; Path=/; HttpOnly; SameSite=Strict"
                    headers.append("Set-Cookie", jar)
            await send(message)

        app = JSONResponse({"error": refusal}, 403) if refusal else self._app
        await app(scope, receive, send_with_headers)

    def _refusal(self, request: HTTPConnection, cookie: str) -> str:
        address, port = request.scope["server"]
        names = [
            f"[{each}]" if ":" in each else each for each in (address, self._host, "localhost")
        ]
        ours = [f"{name}:{port}" for name in names] + (names if port == 80 else [])
        host = request.headers.get("host", "").lower()
        if host not in ours:
            return "Use the address that truespin printed."
        if request.headers.get("origin", f"http://{host}").lower() != f"http://{host}":
            return "Another site may not use this page."
        given = request.query_params.get("token") or request.cookies.get(cookie, "")
        if self._token and not secrets.compare_digest(given.encode(), self._token.encode()):
            return "Scan the QR code in the terminal again."
        return ""
