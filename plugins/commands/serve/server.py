"""A Uvicorn server that prints its address when ready, and cancels all work at shutdown."""

import gc
import socket
import sys
from contextlib import suppress

import uvicorn
from starlette.applications import Starlette

_SWITCH_SECONDS = 0.0005
"""How long a busy thread may keep a quick request waiting for the interpreter, each time."""


class _Server(uvicorn.Server):
    def __init__(self, app: Starlette, greeting: str) -> None:
        config = uvicorn.Config(
            app, log_level="warning", lifespan="off", ws="none", timeout_graceful_shutdown=3
        )
        super().__init__(config)
        self._app, self._greeting = app, greeting

    async def startup(self, sockets: list[socket.socket] | None = None) -> None:
        await super().startup(sockets)
        print(self._greeting, flush=True)

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        self._app.state.cancel_all()
        await super().shutdown(sockets)


def serve(app: Starlette, listener: socket.socket, name: str) -> None:
    """Serve until Ctrl-C or SIGTERM."""
    host, port = listener.getsockname()[:2]
    address = f"[{host}]" if ":" in host else host
    sys.setswitchinterval(_SWITCH_SECONDS)
    gc.freeze()  # the problem is never freed, so the garbage collector can skip it
    with suppress(KeyboardInterrupt):  # uvicorn passes the signal on once it has ended
        _Server(app, f"Serving {name} at http://{address}:{port}/").run([listener])
