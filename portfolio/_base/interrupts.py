"""Ctrl-C as a request to stop, rather than an exception at whichever line happens to run."""

import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import FrameType

PATIENCE = 3.0
"""For this many seconds after a Ctrl-C, another counts as the same one. After that it raises."""


@contextmanager
def calling_on_interrupt(stop: Callable[[], None]) -> Iterator[None]:
    """Within the block, a signal whose handler raises KeyboardInterrupt calls `stop` instead."""
    handler = signal.getsignal(signal.SIGINT)
    if threading.current_thread() is not threading.main_thread() or not callable(handler):
        yield
        return
    times: list[float] = []

    def handle(number: int, frame: FrameType | None) -> None:
        try:
            handler(number, frame)
        except KeyboardInterrupt:
            times.append(time.monotonic())
            if times[-1] - times[0] > PATIENCE:
                raise
            stop()

    numbers = [n for n in (signal.SIGINT, signal.SIGTERM) if signal.getsignal(n) is handler]
    try:
        for number in numbers:
            signal.signal(number, handle)
        yield
    finally:
        for number in numbers:
            signal.signal(number, handler)


def merge_repeated_interrupts() -> None:
    """Treat SIGTERM as Ctrl-C, and ignore quick repeats. Only our own programs may call this."""
    raised_at = -PATIENCE

    def handle(number: int, frame: FrameType | None) -> None:
        nonlocal raised_at
        if time.monotonic() - raised_at >= PATIENCE:
            raised_at = time.monotonic()
            raise KeyboardInterrupt

    signal.signal(signal.SIGINT, handle)
    signal.signal(signal.SIGTERM, handle)


def ignore_interrupts() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
