"""Jobs that run in a thread or in a worker process, and report to a queue."""

import io
import math
import os
import pickle
import threading
import time
from abc import ABC, abstractmethod
from queue import SimpleQueue
from typing import Any

from portfolio._base.run import Run, give_turn, stop
from portfolio._base.threads import ThreadPool
from portfolio._running.workers.child import Work, perform, resident
from portfolio._running.workers.worker import ENDINGS, Order, Worker

Events = SimpleQueue[tuple["Job", str, Any]]

_GRACE = 0.3
_GRACE_OF_A_LISTENER = 5.0
_GRACE_OF_A_WORKER = 0.15


class Job(ABC):
    """`work(run)` under way. Its last event is one of ENDINGS."""

    @abstractmethod
    def stop(self) -> None: ...

    def memory(self) -> int:
        """The bytes that the job holds, or 0 if it has no process of its own."""
        return 0


class ThreadJob(Job):
    def __init__(
        self, threads: ThreadPool, work: Work, events: Events, jobs: int, listens: bool, turn: float
    ) -> None:
        def send(kind: str, payload: object) -> None:
            events.put((self, kind, payload))

        self._grace = _GRACE_OF_A_LISTENER if listens else _GRACE
        run = self._run = Run(send, jobs)
        give_turn(run, turn)
        self._done = threads.start(lambda: send(*perform(work, run)))

    def resume(self, turn: float) -> None:
        give_turn(self._run, turn)

    def stop(self) -> None:
        """Ask the job to end, and wait for that. One that does not listen is left behind."""
        end = time.monotonic() + self._grace
        while not self._done.is_set() and time.monotonic() < end:
            stop(self._run)  # a solver can miss an interrupt that comes just before it starts
            self._done.wait(0.02)


class ProcessJob(Job):
    def __init__(
        self, workers: "WorkerPool", worker: Worker, order: Order, events: Events, listens: bool
    ) -> None:
        self._worker, self._listens = worker, listens
        self._ended, self._lock = threading.Event(), threading.Lock()
        self._is_suspended = False

        def send(kind: str, payload: object) -> None:
            if kind in ENDINGS:
                with self._lock:  # from here on, the worker may be another job's
                    self._set_suspended(False)
                    workers.take_back(worker)
                    self._ended.set()
            events.put((self, kind, payload))

        worker.give(order, send)

    @property
    def has_started(self) -> bool:
        return self._worker.has_started

    def suspend(self) -> None:
        with self._lock:
            self._set_suspended(not self._ended.is_set())

    def resume(self) -> None:
        with self._lock:
            self._set_suspended(False)

    def _set_suspended(self, is_suspended: bool) -> None:
        if is_suspended != self._is_suspended:
            self._is_suspended = is_suspended
            self._worker.set_suspended(is_suspended)

    def stop(self) -> None:
        """A worker that ends the job when asked is kept. Any other is killed."""
        with self._lock:
            is_asked = self._listens and self._worker.has_started and not self._ended.is_set()
            if is_asked:
                self._set_suspended(False)
                self._worker.ask_to_stop()
        if is_asked:
            self._ended.wait(_GRACE_OF_A_WORKER)
        with self._lock:
            if not self._ended.is_set():
                self._worker.close()

    def memory(self) -> int:
        import psutil

        pid = self._worker.pid
        try:
            return 0 if pid is None else int(psutil.Process(pid).memory_info().rss)
        except psutil.Error:
            return 0


class WorkerPool:
    """Worker processes that are used again and again. Threads may share it.

    The `residents` are large objects that are sent to each worker only once. A job that refers to
    one gets the worker's copy.
    """

    def __init__(self, residents: tuple[object, ...] = ()) -> None:
        self._residents = residents
        self._workers: set[Worker] = set()
        self._idle: list[Worker] = []
        self._threads = ThreadPool()
        self._lock, self._owner = threading.Lock(), os.getpid()

    def start(
        self,
        work: Work,
        events: Events,
        *,
        apart: bool,
        listens: bool,
        jobs: int = 1,
        turn: float = math.inf,
    ) -> Job:
        """Start a job: in a process if `apart` and the job can be sent there, else in a thread.

        One that `listens` calls `run.check` often.
        """
        payload = self._pickled(work) if apart else None
        if payload is None:
            self._disown_after_fork()
            return ThreadJob(self._threads, work, events, jobs, listens, turn)
        worker = self._hire()
        residents = b"" if worker.has_residents else pickle.dumps(self._residents)
        worker.has_residents = True
        return ProcessJob(self, worker, (residents, payload, jobs), events, listens)

    def take_back(self, worker: Worker) -> None:
        with self._lock:
            if worker.is_closed or len(self._idle) >= (os.cpu_count() or 1):
                worker.close()
                self._workers.discard(worker)
            else:
                self._idle.append(worker)

    def close(self) -> None:
        self._disown_after_fork()
        with self._lock:
            workers, self._workers, self._idle = self._workers, set(), []
            threads, self._threads = self._threads, ThreadPool()
        threads.close()
        for worker in workers:
            worker.close()

    def _hire(self) -> Worker:
        self._disown_after_fork()
        with self._lock:
            while self._idle:
                if (worker := self._idle.pop()).is_alive:
                    return worker
                worker.close()
                self._workers.discard(worker)
            self._workers.add(worker := Worker())
            return worker

    def _disown_after_fork(self) -> None:
        if self._owner != os.getpid():
            self._workers, self._idle, self._threads = set(), [], ThreadPool()
            self._lock, self._owner = threading.Lock(), os.getpid()

    def _pickled(self, work: Work) -> bytes | None:
        indices = {id(thing): index for index, thing in enumerate(self._residents)}

        class Pickler(pickle.Pickler):
            # Unlike `persistent_id`, this is not called for each number and tuple.
            def reducer_override(self, thing: object) -> Any:
                index = indices.get(id(thing))
                return NotImplemented if index is None else (resident, (index,))

        stream = io.BytesIO()
        try:
            (Pickler if indices else pickle.Pickler)(stream).dump(work)
        except (pickle.PicklingError, AttributeError, TypeError):
            return None
        return stream.getvalue()
