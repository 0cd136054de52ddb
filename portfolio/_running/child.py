"""The program of a worker process: it runs the jobs that arrive on its standard input."""

import os
import pickle
import signal
import sys
import threading
from collections.abc import Callable
from queue import SimpleQueue
from typing import Any, BinaryIO

from portfolio._base.deadline import Stopped
from portfolio._base.errors import BudgetExceeded
from portfolio._planning.run import Run

_PR_SET_PDEATHSIG = 1


def perform(function: Callable[..., Any], arguments: tuple[Any, ...], run: Run) -> tuple[str, Any]:
    """Run a job, and say how it ended: `done`, `stopped`, `budget` or `failed`."""
    try:
        return "done", function(*arguments, run)
    except Stopped:
        return "stopped", None
    except BudgetExceeded as error:
        return "budget", error.message
    except MemoryError:
        return "budget", "it ran out of memory"
    except BaseException as error:  # a plugin's sys.exit must not end the host
        return "failed", f"{type(error).__name__}: {error}"


def serve(parent: int) -> None:
    _die_with(parent)
    # Native libraries print and read, so the channel to the parent moves off the standard streams.
    incoming, outgoing = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    nowhere = os.open(os.devnull, os.O_RDWR)
    os.dup2(nowhere, 0)
    os.dup2(nowhere, 1)
    lock = threading.Lock()

    def send(kind: str, payload: Any) -> None:
        message = pickle.dumps((kind, payload))
        with lock:
            outgoing.write(message)
            outgoing.flush()

    inbox: SimpleQueue[bytes] = SimpleQueue()
    threading.Thread(target=_listen, args=(incoming, inbox), daemon=True).start()
    while True:
        try:
            function, arguments, jobs = pickle.loads(inbox.get())
        except Exception:  # such as a plugin that only the parent can import
            os._exit(1)
        send("started", None)
        send(*perform(function, arguments, Run(send, jobs)))


def _listen(incoming: BinaryIO, inbox: "SimpleQueue[bytes]") -> None:
    try:
        while True:
            inbox.put(pickle.load(incoming))
    finally:
        os._exit(0)  # the parent has closed the pipe, or is gone


def _die_with(parent: int) -> None:
    """Have Linux end this process, as `_listen` cannot while native code holds the interpreter."""
    if sys.platform == "linux":
        import ctypes

        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
        if os.getppid() != parent:
            os._exit(0)
