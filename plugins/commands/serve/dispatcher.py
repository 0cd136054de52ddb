"""From a POST to its answer: a thread for each, a deadline, and a stop if the client leaves."""

import asyncio
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request

import portfolio

from .budgets import BODY_BYTES, Budgets, Query

_UPLOAD_SECONDS = 10.0
_GRACE = 5.0
"""Seconds past the time limit for writing the answer, after which the client waits no longer."""
_COMPILERS = 2


class Dispatcher:
    def __init__(self, space: portfolio.Space, budgets: Budgets, capacity: int) -> None:
        self._space, self._budgets, self._capacity = space, budgets, capacity
        self._threads = ThreadPoolExecutor(capacity, "portfolio-serve")
        self._compilers = threading.Semaphore(_COMPILERS)
        self._cancels: set[threading.Event] = set()

    @property
    def in_progress(self) -> int:
        return len(self._cancels)

    def cancel_all(self) -> None:
        for cancel in list(self._cancels):
            cancel.set()

    async def answer(self, question: str, request: Request) -> str:
        if self.in_progress >= self._capacity:
            cause = f"the server is busy with {self._capacity} requests; try again"
            raise HTTPException(503, cause, {"Retry-After": "1"})
        self._cancels.add(cancel := threading.Event())
        try:
            body = await _body(request)
            job = self._threads.submit(self._work, question, body, cancel, time.monotonic())
        except BaseException:
            self._cancels.discard(cancel)
            raise
        # A request counts against the capacity until its thread ends, even if the client has left.
        job.add_done_callback(lambda _: self._cancels.discard(cancel))
        work, departure = asyncio.wrap_future(job), asyncio.create_task(_departure(request))
        try:
            await asyncio.wait(
                (work, departure),
                timeout=self._budgets.seconds + _GRACE,
                return_when=asyncio.FIRST_COMPLETED,
            )
            if not work.done():
                raise HTTPException(503, "the answer was not ready within the time limit")
            return work.result()
        finally:
            cancel.set()
            work.cancel()
            departure.cancel()

    def _work(self, question: str, body: bytes, cancel: threading.Event, start: float) -> str:
        query = self._budgets.query(question, body)
        if not query.may_compile:
            return self._answered(query, cancel, start)
        if not self._compilers.acquire(blocking=False):
            cause = f"{_COMPILERS} counts under limits on formulas are in progress; try again"
            raise HTTPException(503, cause, {"Retry-After": "1"})
        try:
            return self._answered(query, cancel, start)
        finally:
            self._compilers.release()

    def _answered(self, query: Query, cancel: threading.Event, start: float) -> str:
        members = query.members | {"time_limit": max(0, start + query.seconds - time.monotonic())}
        space, most = self._space, self._budgets.models
        return portfolio.answer_as_json(
            space, members, compact=query.compact, cancel=cancel, most_points=most
        )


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
