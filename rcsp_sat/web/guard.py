"""Who may ask: only a page of this server, or a program on this machine that has the token."""

import secrets

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from rcsp_sat.formats.limits import MAX_FILE_MEGABYTES, MEGABYTE

_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; base-uri 'none'; form-action 'none'; "
    "frame-ancestors 'none'",
    "Referrer-Policy": "no-referrer",  # the address holds the token
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}


class Guard:
    """The token is the first part of every path. A cookie would go to other local servers too."""

    def __init__(self, app: ASGIApp, token: str, port: int) -> None:
        self._app, self._root = app, f"/{token}"
        self._hosts = {f"{name}:{port}".removesuffix(":80") for name in ("127.0.0.1", "localhost")}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        refusal = self._refusal(scope["path"], Headers(scope=scope))
        app = JSONResponse({"error": refusal[1]}, refusal[0]) if refusal else self._app
        await app({**scope, "root_path": self._root}, receive, send_with_headers)

    def _refusal(self, path: str, headers: Headers) -> tuple[int, str] | None:
        host = headers.get("host")
        if host not in self._hosts:
            return 403, "the Host is not this server"
        if headers.get("origin", f"http://{host}") != f"http://{host}":
            return 403, "the request comes from another site"
        given = "/".join(path.split("/")[:2]).encode(errors="replace")
        if not secrets.compare_digest(given, self._root.encode()):
            return 403, "open the address that `rcsp-sat serve` printed; it is new at each start"
        if "transfer-encoding" in headers:
            return 411, "give the Content-Length"
        if int(headers.get("content-length", 0)) > MAX_FILE_MEGABYTES * MEGABYTE:
            return 413, f"the file is too large: the limit is {MAX_FILE_MEGABYTES:,} MB"
        return None
