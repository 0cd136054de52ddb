"""Many problems, or many queries on one Space, answered in order and in constant memory."""

import threading
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping
from contextlib import closing, suppress
from functools import partial
from queue import Empty, Queue
from typing import TYPE_CHECKING

from portfolio._base.deadline import Deadline
from portfolio._base.errors import PortfolioError, excerpt
from portfolio._base.files.source import PathLike
from portfolio._batch.json_api import Json, answer_query, error_report
from portfolio._questions.one_shot import solve
from portfolio._questions.space import Space
from portfolio._running.context import TICK, Progress, cores
from portfolio._running.loading import load

if TYPE_CHECKING:
    from concurrent.futures import Future

    from portfolio._batch.executors import Pool

Submitted = tuple[object, "Future[Json]"]


def batch(
    items: Iterable[object],
    space: Space | None = None,
    *,
    jobs: int | None = None,
    time_limit: float | None = None,
    scheduler: str | None = None,
    compact: bool = False,
    cache: PathLike | bool | None = None,
    cancel: threading.Event | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Iterator[Json]:
    """Answer many items in parallel, and give a report for each, in order, as soon as it is ready.

    A bad item gets the status `error`, and the rest go on.

    Args:
        items: Problem files, or else queries on `space`, each a mapping or a line of JSON.
        space: The Space that the queries are about.
        jobs: How many items run at once.
        time_limit: Seconds for each item.
        scheduler: The address of a Dask cluster to use instead of this machine's cores. A lost
            scheduler, or a worker without portfolio, raises PortfolioError.
        compact: List only the true variables, and only the criteria that hold.
        cache: For problem files, as in `solve`.
        cancel: Once it is set, no more items are taken, and the others end as at a time limit.
        progress: Is called while a cluster has no worker.

    >>> import portfolio
    >>> space = portfolio.compile(portfolio.Problem("tea | coffee"))
    >>> queries = [{"weights": {"tea": price, "coffee": 2}} for price in (1, 3)]
    >>> [report["value"] for report in portfolio.batch(queries, space, jobs=1)]
    [1, 2]
    """
    from concurrent.futures import wait

    from portfolio._batch.cluster import ClusterError, on_cluster
    from portfolio._batch.executors import Work, local

    if isinstance(items, str | Mapping) or not isinstance(items, Iterable):
        raise PortfolioError(f"expected a list of files or of queries, not {excerpt(items)}")
    Deadline(time_limit)  # refuse a bad limit once, not for each item
    clock = Deadline(None, cancel)
    answer: Callable[..., Json] = answer_query
    if space is None:
        answer = partial(_solve_file, cache=cache)
    work: Work = partial(answer, time_limit=time_limit, compact=compact)
    if scheduler is not None:
        opened = on_cluster(work, space, scheduler, clock)
    else:
        opened = local(work, space, cores(jobs), clock)
    with opened as pool, closing(_submitted(items, pool, clock)) as submitted:
        for index, (item, future) in enumerate(submitted):
            while progress and not future.done() and wait([future], TICK).not_done:
                if obstacle := pool.obstacle():
                    progress(Progress(obstacle, clock.elapsed))
            try:
                report = future.result()
            except ClusterError:
                raise
            except Exception as error:  # the worker is lost, or the work is at fault
                report = error_report(f"{type(error).__name__}: {error}")
            yield {"index": index, **({"file": str(item)} if space is None else {}), **report}


def _submitted(
    items: Iterable[object], pool: "Pool", clock: Deadline
) -> Generator[Submitted, None, None]:
    """Another thread reads ahead, so that waiting for an item never holds back an answer."""
    ahead: Queue[Submitted | BaseException | None] = Queue(pool.window)
    abandoned = threading.Event()

    def feed() -> None:
        try:
            source = iter(items)
            with suppress(StopIteration):
                while not abandoned.is_set() and not clock.is_cancelled:
                    item = next(source)
                    ahead.put((item, pool.submit(item)))
            ahead.put(None)
        except BaseException as error:
            ahead.put(error)

    threading.Thread(target=feed, daemon=True).start()
    try:
        while True:
            try:
                entry = ahead.get(timeout=TICK)
            except Empty:
                if clock.is_cancelled:
                    return
                continue
            if entry is None:
                return
            if isinstance(entry, BaseException):
                raise entry
            yield entry
    finally:
        abandoned.set()
        while not ahead.empty():
            ahead.get()


def _solve_file(
    _: None,
    path: PathLike,
    cancel: threading.Event,
    *,
    time_limit: float | None,
    compact: bool,
    cache: PathLike | bool | None,
) -> Json:
    try:
        deadline = Deadline(time_limit)
        problem = load(path)
        left = deadline.remaining if deadline.is_set else None
        result = solve(problem, None, left, jobs=1, cancel=cancel, cache=cache)
        report = result.to_dict(compact=compact)
    except PortfolioError as error:
        return error_report(str(error))
    return report | {"notes": [*problem.warnings, *report["notes"]]}
