"""A worker process, as its parent sees it.

Workers are fresh interpreters, neither forked nor made by `multiprocessing`. So a host's threads
and locks do not matter, and its main module is never imported again.
"""

import contextlib
import json
import os
import pickle
import signal
import subprocess
import sys
import threading
from queue import SimpleQueue

from portfolio._base.run import Send

Order = tuple[bytes, bytes, int]
"""The pickled residents unless the worker has them, the pickled job, and its cores."""

ENDINGS = ("done", "stopped", "budget", "failed", "unstarted")
_BOOTSTRAP = (
    "import json, sys; sys.path[:] = json.loads(sys.argv[1]); "
    "from portfolio._running.workers.child import serve; serve(int(sys.argv[2]))"
)


class Worker:
    """A child process, and the thread that talks to it."""

    def __init__(self) -> None:
        self.has_residents = self.is_closed = False
        self.has_started = False
        """The process is up, and has begun its present job."""
        self._inbox: SimpleQueue[tuple[Order, Send] | None] = SimpleQueue()
        self._process: subprocess.Popen[bytes] | None = None
        self._lock = threading.Lock()
        # Linux signals a child when the *thread* that made it ends, so that must be this one.
        threading.Thread(target=self._attend, daemon=True).start()

    @property
    def pid(self) -> int | None:
        return self._process.pid if self._process else None

    @property
    def is_alive(self) -> bool:
        return not self.is_closed and self._process is not None and self._process.poll() is None

    def give(self, order: Order, send: Send) -> None:
        self.has_started = False
        self._inbox.put((order, send))

    def ask_to_stop(self) -> None:
        """Only for a job that has started: until then, the pipe is busy with its order."""
        if self._process and self._process.stdin:
            with contextlib.suppress(OSError, ValueError):
                self._process.stdin.write(pickle.dumps(None))
                self._process.stdin.flush()

    def set_suspended(self, is_suspended: bool) -> None:
        import psutil

        with self._lock, contextlib.suppress(psutil.Error):
            if self._process and self._process.returncode is None:
                process = psutil.Process(self._process.pid)
                (process.suspend if is_suspended else process.resume)()

    def close(self) -> None:
        with self._lock:
            process, self.is_closed = self._process, True
            if process and process.returncode is None:
                with contextlib.suppress(OSError, AttributeError):
                    os.killpg(process.pid, signal.SIGKILL)  # with whatever it has started
                process.kill()
                process.wait()
        self._inbox.put(None)

    def _attend(self) -> None:
        with self._lock, contextlib.suppress(OSError, TypeError):
            if not self.is_closed:
                path = json.dumps([os.path.abspath(entry) for entry in sys.path])
                self._process = subprocess.Popen(
                    [sys.executable, "-P", "-c", _BOOTSTRAP, path, str(os.getpid())],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    stderr=subprocess.DEVNULL,
                    start_new_session=True,  # Ctrl-C is the parent's to handle
                    env={"OPENBLAS_NUM_THREADS": "1", **os.environ},
                )
        while job := self._inbox.get():
            job[1](*self._converse(*job))
            del job  # an idle worker must not keep its last job's owner alive
        if self._process:
            with contextlib.suppress(OSError), self._process:  # closes the pipes
                pass

    def _converse(self, order: Order, send: Send) -> tuple[str, object]:
        process = self._process
        if not (process and process.stdin and process.stdout):
            self.close()
            return "unstarted", None
        try:
            pickle.dump(order, process.stdin)
            process.stdin.flush()
            while (event := pickle.load(process.stdout))[0] not in ENDINGS:
                self.has_started = True
                send(*event)
        except Exception:
            self.close()
            if not self.has_started and process.returncode >= 0:
                return "unstarted", None
            return "failed", f"its process ended with {_ending(process.returncode)}"
        return event[0], event[1]


def _ending(code: int) -> str:
    return f"signal {-code} ({signal.strsignal(-code)})" if code < 0 else f"exit code {code}"
