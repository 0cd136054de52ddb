"""Threads that wait a moment for more work, since starting one is a fifth of a small request."""

import threading
from collections.abc import Callable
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
