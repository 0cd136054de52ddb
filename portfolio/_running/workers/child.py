"""The program of a worker process: it runs the jobs that arrive on its standard input."""

import gc
import os
import pickle
import signal
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from queue import SimpleQueue

from portfolio._base.deadline import Stopped
from portfolio._base.errors import BudgetExceeded
from portfolio._base.run import Run, Send, stop

Work = Callable[[Run], object]

_PR_SET_PDEATHSIG = 1
_STACK_BYTES = 2**29
_residents: list[object] = []


def resident(index: int) -> object:
    """This worker's copy of a large object. A pickled job names it by a call to this."""
    return _residents[index]


def perform(work: Work, run: Run) -> tuple[str, object]:
    """Run a job, and say how it ended: `done`, `stopped`, `budget` or `failed`."""
    try:
        return "done", work(run)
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
    gc.set_threshold(50_000)  # jobs make millions of small lists, and hardly any cycle
    # Native libraries print and read, so the channel to the parent moves off the standard streams.
    incoming, outgoing = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    nowhere = os.open(os.devnull, os.O_RDWR)
    os.dup2(nowhere, 0)
    os.dup2(nowhere, 1)
    lock = threading.Lock()

    def send(kind: str, payload: object) -> None:
        message = pickle.dumps((kind, payload))
        with lock:
            outgoing.write(message)
            outgoing.flush()

    inbox: SimpleQueue[tuple[bytes, bytes, Run]] = SimpleQueue()
    # Decision diagram packages recurse once for each variable.
    with suppress(ValueError, RuntimeError):
        threading.stack_size(_STACK_BYTES)
    threading.Thread(target=_work, args=(inbox, send), daemon=True).start()
    threading.stack_size(0)
    run = Run()
    try:
        while True:
            if order := pickle.load(incoming):
                residents, job, cores = order
                inbox.put((residents, job, run := Run(send, cores)))
            else:
                stop(run)
    finally:
        os._exit(0)  # the parent has closed the pipe, or is gone


def _work(inbox: "SimpleQueue[tuple[bytes, bytes, Run]]", send: Send) -> None:
    try:
        while True:
            arriving, job, run = inbox.get()
            if arriving:
                _residents[:] = pickle.loads(arriving)
            work = pickle.loads(job)
            send("started", None)
            send(*perform(work, run))
    finally:
        os._exit(1)  # for example if a job needs a plugin that only the parent can import


def _die_with(parent: int) -> None:
    """Have Linux end this process, which cannot see its pipe close while native code runs."""
    if sys.platform == "linux":
        import ctypes

        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
        if os.getppid() != parent:
            os._exit(0)
