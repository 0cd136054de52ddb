"""What a batch runs on, and how that is done on this machine's cores."""

import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from functools import partial
from queue import Empty, SimpleQueue
from typing import NamedTuple

from portfolio._base.deadline import Deadline, Stopped
from portfolio._base.run import Run
from portfolio._batch.json_api import Json, error_report
from portfolio._questions.space import Space
from portfolio._running.context import TICK
from portfolio._running.workers.jobs import Events, Job, WorkerPool
from portfolio._running.workers.worker import ENDINGS

Work = Callable[[Space | None, object, threading.Event], Json]
"""Takes the Space, an item, and the event that cancels it."""


class Pool(NamedTuple):
    submit: Callable[[object], Future[Json]]
    window: int
    """How many items to read ahead, to keep it busy."""
    obstacle: Callable[[], str | None] = lambda: None
    """Tells why no work can start, or returns None."""


class ConditionEvent(threading.Event):
    """A `cancel` that counts as set while a condition holds."""

    def __init__(self, condition: Callable[[], bool]) -> None:
        super().__init__()
        self._holds = condition

    def is_set(self) -> bool:
        return self._holds()


def cancelled_report() -> Json:
    """For an item that was stopped before it had anything to tell."""
    return {"status": "unknown", "value": None, "notes": ["cancelled"]}


@contextmanager
def local(work: Work, space: Space | None, jobs: int, clock: Deadline) -> Iterator[Pool]:
    """Queries share the Space in threads. Files get processes, since reading them is all Python."""
    workers, lock, closed = WorkerPool(), threading.Lock(), threading.Event()
    cancel = ConditionEvent(lambda: closed.is_set() or clock.is_cancelled)

    def in_thread(item: object) -> Json:
        return work(space, item, cancel)

    def in_process(item: object) -> Json:
        events: Events = SimpleQueue()
        with lock:
            if cancel.is_set():
                return cancelled_report()
            task = partial(_until_stopped, work, item)
            job = workers.start(task, events, apart=True, listens=True)
        ending, payload = _ending(job, events, cancel)
        if ending == "unstarted":
            return in_thread(item)
        if isinstance(payload, dict) and ending == "done":
            return payload
        return cancelled_report() if cancel.is_set() else error_report(str(payload))

    executor = ThreadPoolExecutor(jobs)
    try:
        answer = in_process if space is None else in_thread
        yield Pool(lambda item: executor.submit(answer, item), 4 * jobs)
    finally:
        executor.shutdown(wait=False, cancel_futures=True)
        with lock:
            closed.set()
            workers.close()
        executor.shutdown()


def _ending(job: Job, events: Events, cancel: threading.Event) -> tuple[str, object]:
    while True:
        if cancel.is_set():
            job.stop()
        with suppress(Empty):
            _, kind, payload = events.get(timeout=TICK / 2)
            if kind in ENDINGS:
                return kind, payload


def _until_stopped(work: Work, item: object, run: Run) -> Json:
    cancel, report = threading.Event(), cancelled_report()
    with suppress(Stopped), run.interrupted_by(cancel.set):
        report = work(None, item, cancel)
    return report
