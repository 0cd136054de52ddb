"""From a POST to its answer: a thread for each, a deadline, and a stop if the client leaves."""

import asyncio
import threading
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress

from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request

from .budgets import BODY_BYTES, Query
from .edition import Edition
from .memory import give_back

_UPLOAD_SECONDS = 10.0
_GRACE = 5.0
"""Seconds past the time limit for writing the answer, after which the client waits no longer."""
_COMPILERS = 2
_LONG_WORK = 0.1
"""Seconds of work after which it pays to give memory back. That takes a few milliseconds."""


class Dispatcher:
    def __init__(self, capacity: int) -> None:
        self._capacity = capacity
        self._threads = ThreadPoolExecutor(capacity, "portfolio-serve")
        self._compilers = threading.Semaphore(_COMPILERS)
        self._cancels: set[threading.Event] = set()
        self._tidied = 0.0

    @property
    def in_progress(self) -> int:
        return len(self._cancels)

    def cancel_all(self) -> None:
        for cancel in list(self._cancels):
            cancel.set()

    async def answer(self, edition: Edition, question: str, request: Request) -> bytes:
        if self.in_progress >= self._capacity:
            cause = f"the server is busy with {self._capacity} requests; try again"
            raise HTTPException(503, cause, {"Retry-After": "1"})
        self._cancels.add(cancel := threading.Event())
        try:
            body = await _body(request)
            start = time.monotonic()
            job = self._threads.submit(self._work, edition, question, body, cancel, start)
        except BaseException:
            self._cancels.discard(cancel)
            raise
        # A request counts against the capacity until its thread ends, even if the client has left.
        job.add_done_callback(lambda _: self._cancels.discard(cancel))
        work, departure = asyncio.wrap_future(job), asyncio.create_task(_departure(request))
        try:
            await asyncio.wait(
                (work, departure),
                timeout=edition.budgets.seconds + _GRACE,
                return_when=asyncio.FIRST_COMPLETED,
            )
            if not work.done():
                raise HTTPException(503, "the answer was not ready within the time limit")
            return work.result()
        finally:
            cancel.set()
            work.cancel()
            departure.cancel()

    def _work(
        self, edition: Edition, question: str, body: bytes, cancel: threading.Event, start: float
    ) -> bytes:
        query = edition.budgets.query(question, body)
        seconds = max(0, start + query.seconds - time.monotonic())
        try:
            with self._turn_for(query):
                return edition.answer(query, seconds, cancel)
        finally:
            self._tidy_up(start)

    def _tidy_up(self, start: float) -> None:
        """Under load every request is long, so memory is then given back only once a second."""
        now = time.monotonic()
        if now - start > _LONG_WORK and (self.in_progress == 1 or now > self._tidied + 1):
            self._tidied = now
            give_back()

    @contextmanager
    def _turn_for(self, query: Query) -> Iterator[None]:
        if query.may_compile and not self._compilers.acquire(blocking=False):
            cause = f"{_COMPILERS} counts under limits on formulas are in progress; try again"
            raise HTTPException(503, cause, {"Retry-After": "1"})
        try:
            yield
        finally:
            if query.may_compile:
                self._compilers.release()


async def _body(request: Request) -> bytes:
    too_large = HTTPException(413, f"the body is larger than the cap of {BODY_BYTES:,} bytes")
    with suppress(ValueError):
        if int(request.headers.get("content-length", 0)) > BODY_BYTES:
            raise too_large
    body = bytearray()
    try:
        async with asyncio.timeout(_UPLOAD_SECONDS):
            async for chunk in request.stream():
                body += chunk
                if len(body) > BODY_BYTES:
                    raise too_large
    except (TimeoutError, ClientDisconnect):
        raise HTTPException(408, f"the body did not arrive in {_UPLOAD_SECONDS:g} s") from None
    return bytes(body)


async def _departure(request: Request) -> None:
    while (await request.receive())["type"] != "http.disconnect":
        pass
