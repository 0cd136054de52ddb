"""A batch on a Dask cluster. A task costs Dask milliseconds, so quick queries travel in chunks."""

import os
import pickle
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import closing, contextmanager, suppress
from functools import partial
from queue import Empty, SimpleQueue
from typing import NamedTuple

from portfolio._base.deadline import Deadline
from portfolio._base.errors import PortfolioError
from portfolio._batch.executors import ConditionEvent, Pool, Work, cancelled_report
from portfolio._batch.json_api import Json
from portfolio._planning.hooks import missing_package
from portfolio._questions.space import Space
from portfolio._running.context import TICK

_CHUNK_SECONDS = 0.1
_OVERDUE_SECONDS = 0.4
_LARGEST_CHUNK = 200
_VARIABLES_PER_CHUNK = 500_000  # bounds the memory of the answers that wait for their turn
_CENSUS_SECONDS = 1.0

Reply = tuple[bytes, float]
"""The reports on the first items of a chunk, and the seconds that they took.

The reports are pickled, so that Dask does not spend time on looking through them.
"""


class ClusterError(PortfolioError):
    """The cluster can answer nothing more, so the batch ends."""


@contextmanager
def on_cluster(work: Work, space: Space | None, address: str, clock: Deadline) -> Iterator[Pool]:
    if missing := missing_package("distributed", "solver-portfolio[dask]"):
        raise PortfolioError(f"a cluster cannot be used: {missing}")
    from portfolio._batch.cluster_link import Link

    largest = 1 if space is None else 1 + _VARIABLES_PER_CHUNK // (1 + len(space.variables))
    largest = min(largest, _LARGEST_CHUNK)
    with closing(Link(address)) as link:
        link.install(partial(answer_chunk, work, space))
        sender = ChunkSender(link.send, link.count_threads, largest, clock, link.outage)

        def submit(item: object) -> Future[Json]:
            if space is None and isinstance(item, str | os.PathLike):
                item = os.path.abspath(item)  # a worker has a working directory of its own
            return sender.submit(item)

        def obstacle() -> str | None:
            return None if sender.threads else f"waiting for a worker to join {address}"

        with closing(sender):
            yield Pool(submit, 4 * max(2, sender.threads) * sender.largest, obstacle)


class _Order(NamedTuple):
    item: object
    report: Future[Json]


class ChunkSender:
    """Sends the waiting items whenever the cluster has room, so none waits for a chunk to fill.

    A slow query or a failure can leave items of a chunk unanswered. Those are sent again, one by
    one. A thread of its own does all this; other threads only queue calls for it. If `outage` or a
    worker gives a reason why the batch cannot go on, every open item fails with that reason.
    """

    def __init__(
        self,
        send: Callable[[list[object]], Future[Reply | str]],
        count_threads: Callable[[], int],
        largest: int,
        clock: Deadline,
        outage: Callable[[], str | None] = lambda: None,
    ) -> None:
        self.threads, self.largest = count_threads(), largest
        self._send, self._count_threads, self._clock = send, count_threads, clock
        self._size, self._is_closed, self._outage = 1, False, outage
        self._failure: str | None = None
        self._waiting: deque[_Order] = deque()
        self._alone: deque[_Order] = deque()
        self._away: dict[Future[Reply | str], list[_Order]] = {}
        self._chores: SimpleQueue[Callable[[], object]] = SimpleQueue()
        self._thread = threading.Thread(target=self._serve, daemon=True)
        self._thread.start()

    def submit(self, item: object) -> Future[Json]:
        order = _Order(item, Future())
        self._chores.put(partial(self._waiting.append, order))
        return order.report

    def close(self) -> None:
        self._is_closed = True
        self._chores.put(lambda: None)
        self._thread.join()

    def _serve(self) -> None:
        census = Deadline(_CENSUS_SECONDS)
        while not self._is_closed:
            with suppress(Empty):
                self._chores.get(timeout=TICK)()
            while not self._chores.empty():
                self._chores.get()()
            if self._clock.is_cancelled:
                for order in self._open_orders():
                    order.report.set_result(cancelled_report())
            self._failure = self._failure or self._outage()
            if self._failure:
                for order in self._open_orders():
                    order.report.set_exception(ClusterError(self._failure))
                continue
            self._dispatch()
            if census.passed:
                with suppress(Exception):  # a lost scheduler shows as an outage
                    self.threads = self._count_threads()
                census = Deadline(_CENSUS_SECONDS)

    def _dispatch(self) -> None:
        while len(self._away) < 2 * max(1, self.threads) and (line := self._alone or self._waiting):
            size = 1 if line is self._alone else min(self._size, len(line))
            chunk = [line.popleft() for _ in range(size)]
            try:
                reply = self._send([order.item for order in chunk])
            except Exception as error:
                (reply := Future()).set_exception(error)
            self._away[reply] = chunk
            reply.add_done_callback(lambda done: self._chores.put(partial(self._receive, done)))

    def _receive(self, reply: Future[Reply | str]) -> None:
        chunk = self._away.pop(reply, [])
        try:
            if isinstance(outcome := reply.result(), str):
                self._failure = outcome
                self._alone.extend(chunk)
                return
            pickled, seconds = outcome
            reports = pickle.loads(pickled)
        except Exception as error:
            self._failure = self._failure or self._outage()
            if len(chunk) == 1 and not self._failure:
                chunk[0].report.set_exception(error)
            else:
                self._alone.extend(chunk)
            return
        for order, report in zip(chunk, reports, strict=False):
            order.report.set_result(report)
        self._alone.extend(chunk[len(reports) :])
        fitting = int(len(reports) * _CHUNK_SECONDS / max(seconds, 1e-6))
        self._size = max(1, min(fitting, self.largest))

    def _open_orders(self) -> Iterator[_Order]:
        """Takes out each order that has no report yet."""
        for orders in (self._alone, self._waiting, *self._away.values()):
            while orders:
                yield orders.pop()


def answer_chunk(
    work: Work, space: Space | None, items: list[object], is_abandoned: Callable[[], bool]
) -> Reply:
    """A chunk that is overdue is cut short, so that a slow query holds up no others."""
    start, due = time.perf_counter(), Deadline(_OVERDUE_SECONDS if len(items) > 1 else None)
    cancel, reports = ConditionEvent(lambda: due.passed or is_abandoned()), []
    for item in items:
        report = work(space, item, cancel)
        if cancel.is_set():
            break
        reports.append(report)
    return pickle.dumps(reports), time.perf_counter() - start
