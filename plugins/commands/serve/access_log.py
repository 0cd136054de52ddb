"""A line on standard error for each request."""

import sys
import time
from datetime import datetime
from urllib.parse import quote

from starlette.types import ASGIApp, Message, Receive, Scope, Send

_LONGEST_PATH = 200


class AccessLog:
    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        start, status, size = time.perf_counter(), "-", 0

        async def send_and_count(message: Message) -> None:
            nonlocal status, size
            status, size = message.get("status", status), size + len(message.get("body", b""))
            await send(message)

        try:
            await self._app(scope, receive, send_and_count)
        finally:
            milliseconds = 1000 * (time.perf_counter() - start)
            now = datetime.now().astimezone().isoformat(timespec="seconds")
            client = quote((scope.get("client") or ("-",))[0], ":")
            # Quoted, so that a visitor cannot write a line of their own into the log.
            path = quote(scope["path"], errors="replace")[:_LONGEST_PATH]
            sys.stderr.write(
                f"{now} {client} {scope['method']} {path} {status} {size} B {milliseconds:.1f} ms\n"
            )
