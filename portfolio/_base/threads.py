"""Threads that wait a moment for more work, since starting one is a fifth of a small request."""

import os
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache
from queue import Empty, SimpleQueue

_LINGER = 0.2
_Inbox = SimpleQueue[tuple[Callable[[], object], threading.Event] | None]


class ThreadPool:
    """Unlike the standard one, it has no cap, and work that never ends cannot hold up the exit."""

    def __init__(self) -> None:
        self._idle: dict[_Inbox, threading.Thread] = {}
        self._lock = threading.RLock()  # a finalizer may call `close` on any thread, at any point
        self._is_closed = False

    def start(self, call: Callable[[], object]) -> threading.Event:
        """Begin the call at once. The event tells that it has returned."""
        done = threading.Event()
        with self._lock:
            if self._idle:
                self._idle.popitem()[0].put((call, done))
                return done
        inbox: _Inbox = SimpleQueue()
        inbox.put((call, done))
        threading.Thread(target=self._serve, args=(inbox,), daemon=True).start()
        return done

    def close(self) -> None:
        """End the idle threads now, and each busy one after its call."""
        with self._lock:
            idle, self._idle, self._is_closed = self._idle, {}, True
            for inbox in idle:
                inbox.put(None)
        for thread in idle.values():
            if thread is not threading.current_thread():
                thread.join(_LINGER)

    def _serve(self, inbox: _Inbox) -> None:
        while self._serve_one(inbox):
            pass

    def _serve_one(self, inbox: _Inbox) -> bool:
        """Whether to go on. Nothing of a call stays alive while its thread is idle."""
        try:
            order = inbox.get(timeout=_LINGER)
        except Empty:
            with self._lock:  # if it is no longer listed, an order has just come
                return self._idle.pop(inbox, None) is None
        if order is None:
            return False
        call, done = order
        call()
        with self._lock:
            if stays := not self._is_closed:
                self._idle[inbox] = threading.current_thread()
        done.set()
        return stays


def side_by_side(work: Callable[[], object], threads: int) -> None:
    """Call `work` in so many threads, this one included, and raise the error of any that fails."""
    if threads < 2:
        work()
        return
    errors: list[Exception] = []
    cores = _other_cores()

    def assist() -> None:
        if cores:  # Linux may otherwise leave a short job on the core that started it
            with suppress(OSError):
                os.sched_setaffinity(0, cores)
        try:
            work()
        except Exception as error:
            errors.append(error)

    helpers = [_pool_of(os.getpid()).start(assist) for _ in range(threads - 1)]
    try:
        work()
    finally:
        for helper in helpers:
            helper.wait()
    if errors:
        raise errors[0]


@lru_cache(maxsize=1)
def _pool_of(process: int) -> ThreadPool:
    """A forked process has none of its parent's threads, so it needs a pool of its own."""
    return ThreadPool()


def _other_cores() -> set[int] | None:
    """Those that this thread may use, less the one it is on if there are more. Only Linux tells."""
    with suppress(AttributeError, OSError), open("/proc/thread-self/stat", "rb") as status:
        allowed = os.sched_getaffinity(0)
        return allowed - {int(status.read().rpartition(b")")[2].split()[36])} or allowed
    return None
