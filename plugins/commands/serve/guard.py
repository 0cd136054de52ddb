"""What keeps other sites' pages from using the service through a visitor's browser."""

import re
from collections.abc import Collection
from ipaddress import ip_address
from urllib.parse import urlsplit

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; style-src 'unsafe-inline'; sandbox",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-cache",
}
"""For an answer that does not set its own. Under this policy, an SVG picture runs no script."""
_ORIGIN = re.compile(r"\*|[a-z][a-z0-9+.-]*://[\w.\[\]:-]+", re.IGNORECASE | re.ASCII)


def policy_of_the_page(picture_origins: Collection[str], host_origins: Collection[str]) -> str:
    """What the page may fetch, and who may frame it."""
    pictures = " ".join(["'self' data:", *sorted(picture_origins)])
    hosts = " ".join(["'self'", *filter(_ORIGIN.fullmatch, host_origins)])
    return (
        f"default-src 'none'; script-src 'self'; style-src 'self'; img-src {pictures}; "
        f"connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors {hosts}"
    )


class Guard:
    def __init__(self, app: ASGIApp, hosts: Collection[str], origins: Collection[str]) -> None:
        self._app, self._hosts, self._origins = app, {host.lower() for host in hosts}, origins

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in _HEADERS.items():
                    headers.setdefault(name, value)
            await send(message)

        cause = self._objection(scope) if scope["type"] == "http" else None
        app = JSONResponse({"error": cause}, 403) if cause else self._app
        await app(scope, receive, send_with_headers)

    def _objection(self, scope: Scope) -> str | None:
        headers = Headers(scope=scope)
        host, origin = headers.get("host", "").lower(), headers.get("origin")
        address, name = (scope.get("server") or ("",))[0], _name_in(host)
        # DNS rebinding: a site whose name resolves to this machine would pass the Origin check.
        if _is_local(address) and not (_is_local(name) or name in self._hosts):
            return f"the Host `{host[:100]}` is foreign; --allow-host admits a name"
        if origin is None or origin in self._origins or "*" in self._origins:
            return None
        if origin.lower().partition("://")[2] == host:
            return None
        return f"the Origin `{origin[:100]}` is foreign; --allow-origin admits one"


def _name_in(host: str) -> str:
    try:
        return "" if "@" in host else urlsplit(f"//{host}").hostname or ""
    except ValueError:
        return ""


def _is_local(name: str) -> bool:
    try:
        address = ip_address(name.removeprefix("::ffff:"))
    except ValueError:
        return name == "localhost"
    return address.is_loopback or address.is_unspecified
