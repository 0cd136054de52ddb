"""How running work reports to its caller, and how the caller pauses or stops it."""

import math
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.typing import NDArray

from portfolio._base.deadline import Stopped

Send = Callable[[str, Any], None]
"""Takes the kind of a report, and content that depends on the kind."""


class Run:
    """Through this a backend reports its progress, and learns that it should stop."""

    def __init__(self, send: Send = lambda *_: None, jobs: int = 1) -> None:
        self.jobs = jobs
        """How many cores the work may use."""
        self.turn = math.inf
        """The seconds that the work may still `spend` before it pauses for another engine."""
        self._send = send
        self._stopped = False
        self._interrupt: Callable[[], object] | None = None
        self._lock = threading.Condition()

    def check(self) -> None:
        """End the work here if it is no longer wanted. Call this often."""
        if self._stopped:
            raise Stopped

    def spend(self, seconds: float) -> None:
        """Report work done, in seconds estimated from a count of steps and not from a clock.

        If that uses up the `turn`, the call waits for the next one.
        """
        self.turn -= seconds
        if self.turn <= 0:
            self._send("paused", None)
            with self._lock:
                self._lock.wait_for(lambda: self.turn > 0 or self._stopped)
        self.check()

    def offer(self, model: NDArray[np.bool_] | Sequence[bool]) -> None:
        """Report a model that is better than the last one offered."""
        self._send("model", np.array(model))

    def bound(self, lowest: int) -> None:
        """Report a lower bound on the task's least cost, or on its least OWA value."""
        self._send("bound", int(lowest))

    @contextmanager
    def interrupted_by(self, interrupt: Callable[[], object]) -> Iterator[None]:
        """Within the block, a request to stop calls `interrupt` from another thread."""
        with self._lock:
            self._interrupt = interrupt
        try:
            self.check()
            yield
        finally:
            with self._lock:
                self._interrupt = None
        self.check()


def stop(run: Run) -> None:
    with run._lock:
        run._stopped = True
        run._lock.notify()
        if run._interrupt:
            run._interrupt()


def tell(run: Run, event: str) -> None:
    run._send(event, None)


def give_turn(run: Run, seconds: float) -> None:
    with run._lock:
        run.turn = seconds
        run._lock.notify()
