"""A Uvicorn server that prints its address when ready, and cancels all work at shutdown."""

import socket
import sys
from collections.abc import Callable
from contextlib import suppress

import uvicorn
from starlette.types import ASGIApp

from .memory import collect_often

_SWITCH_SECONDS = 0.0005
"""How long a busy thread may keep a quick request waiting for the interpreter, each time."""


class _Server(uvicorn.Server):
    def __init__(self, app: ASGIApp, greeting: str, cancel_all: Callable[[], None]) -> None:
        config = uvicorn.Config(
            app, log_level="warning", lifespan="off", ws="none", timeout_graceful_shutdown=3
        )
        super().__init__(config)
        self._greeting, self._cancel_all = greeting, cancel_all

    async def startup(self, sockets: list[socket.socket] | None = None) -> None:
        await super().startup(sockets)
        print(self._greeting, flush=True)

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        self._cancel_all()
        await super().shutdown(sockets)


def serve(app: ASGIApp, listener: socket.socket, name: str, cancel_all: Callable[[], None]) -> None:
    """Serve until Ctrl-C or SIGTERM."""
    host, port = listener.getsockname()[:2]
    address = f"[{host}]" if ":" in host else host
    sys.setswitchinterval(_SWITCH_SECONDS)
    collect_often()
    with suppress(KeyboardInterrupt):  # uvicorn passes the signal on once it has ended
        _Server(app, f"Serving {name} at http://{address}:{port}/", cancel_all).run([listener])
