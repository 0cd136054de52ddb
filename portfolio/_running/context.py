"""What all the work of one call shares: plugins, deadline, cores, workers and the listener."""

import os
import threading
from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import dataclass
from queue import Empty, SimpleQueue
from typing import Any, NamedTuple

from portfolio._base.deadline import Deadline, Stopped
from portfolio._base.files.source import PathLike
from portfolio._base.interrupts import calling_on_interrupt
from portfolio._base.numbers import Number, positive_count
from portfolio._planning.registry import Registry, default_registry
from portfolio._problem.objective import Value
from portfolio._running.workers.child import Work
from portfolio._running.workers.jobs import Events, WorkerPool
from portfolio._running.workers.worker import ENDINGS

TICK = 0.1


@dataclass(frozen=True)
class Progress:
    """A report on long work."""

    activity: str
    """What is being done, in words."""
    elapsed: float
    """The seconds since the call began."""
    value: Value | None = None
    """The value of the best model so far. After a stop, the last report has the result's."""
    bound: Number | None = None
    """A value that no model beats, if one is known."""


class Interrupted(KeyboardInterrupt):
    """Ctrl-C, passed on after the work has been ended. `result` is the best that was found."""

    def __init__(self, result: Any = None) -> None:
        super().__init__()
        self.result = result


class SolveSettings(NamedTuple):
    """The arguments of a question that say how to work, and not what is asked."""

    backend: str | None = None
    time_limit: float | None = None
    jobs: int | None = None
    progress: Callable[[Progress], None] | None = None
    cancel: threading.Event | None = None
    confirm: bool = False
    cache: PathLike | bool | None = None

    def allow_instant(self, backend: str) -> bool:
        return not self.confirm and self.backend in (None, backend)


DEFAULT_SETTINGS = SolveSettings()


def cores(jobs: int | None) -> int:
    if jobs is None:
        has_affinity = hasattr(os, "sched_getaffinity")
        return len(os.sched_getaffinity(0)) if has_affinity else os.cpu_count() or 1
    return positive_count(jobs, "jobs")


class SolveContext:
    """As a context manager it ends the workers, and absorbs the deadline and Ctrl-C."""

    def __init__(
        self, registry: Registry | None = None, settings: SolveSettings = DEFAULT_SETTINGS
    ) -> None:
        self.registry, self.settings = registry or default_registry(), settings
        self.deadline = Deadline(settings.time_limit, settings.cancel)
        self.jobs = cores(settings.jobs)
        self.progress = settings.progress
        self.workers = WorkerPool()
        self.notes = list(self.registry.faults)
        self.interrupted = False
        self._latest: tuple[str, Value | None, Number | None] = "solving", None, None

    def __enter__(self) -> "SolveContext":
        return self

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> bool:
        self.workers.close()
        if isinstance(error, KeyboardInterrupt):
            self.interrupt()
        return isinstance(error, KeyboardInterrupt | Stopped)

    def heeding_interrupts(self) -> AbstractContextManager[None]:
        """In this block Ctrl-C only brings the deadline forward, so that it can lose nothing."""
        return calling_on_interrupt(self.interrupt)

    def interrupt(self) -> None:
        self.interrupted = True
        self.deadline.seconds = 0

    def note(self, words: str) -> None:
        if words not in self.notes:
            self.notes.append(words)

    def note_stop(self) -> None:
        if self.interrupted or self.deadline.is_cancelled:
            self.note("interrupted" if self.interrupted else "cancelled")
        elif self.deadline.passed:
            self.note("stopped by the time limit")

    def report(
        self, activity: str, value: Value | None = None, bound: Number | None = None
    ) -> None:
        self._latest = activity, value, bound
        self.report_again()

    def report_again(self) -> None:
        if self.progress:
            activity, value, bound = self._latest
            self.progress(Progress(activity, self.deadline.elapsed, value, bound))

    def raise_if_interrupted(self, result: object = None) -> None:
        """Raise a Ctrl-C that was held back, with the result so far, to stop the caller too."""
        if self.interrupted:
            raise Interrupted(result)

    def wait_for(self, activity: str, work: Work, deadline: Deadline) -> tuple[str, Any]:
        """Run one job in a thread, and return how it ended and its payload.

        If it runs out of time, it ends as `budget`.
        """
        events: Events = SimpleQueue()
        job = self.workers.start(work, events, apart=False, listens=True)
        kind = ""
        try:
            while not deadline.passed:
                try:
                    _, kind, payload = events.get(timeout=min(TICK, deadline.remaining))
                except Empty:
                    self.report(activity)
                    continue
                if kind in ENDINGS:
                    return kind, payload
            return "budget", deadline.why_passed
        finally:
            if kind not in ENDINGS:
                job.stop()
