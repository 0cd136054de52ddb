"""The connection of one batch to a Dask scheduler. Its failures become plain errors here."""

import asyncio
import logging
import uuid
import weakref
from concurrent.futures import Future
from contextlib import suppress
from typing import Any

import distributed
from distributed.comm import CommClosedError

from portfolio._base.errors import PortfolioError
from portfolio._batch.cluster_worker import AnswerChunk, resident, task

_PATIENCE_SECONDS = 10
_LOGGERS = [logging.getLogger(f"distributed.{name}") for name in ("batched", "client")]


class Link:
    def __init__(self, address: str) -> None:
        try:
            self._client = distributed.Client(
                address, timeout=_PATIENCE_SECONDS, set_as_default=False
            )
        except (OSError, ValueError) as error:
            raise PortfolioError(f"cannot reach the Dask scheduler at {address}: {error}") from None
        self._lost = f"lost the connection to the Dask scheduler at {address}"
        self._plugin_name = f"portfolio-{uuid.uuid4().hex}"
        self._tasks: weakref.WeakSet[distributed.Future] = weakref.WeakSet()
        for logger in _LOGGERS:
            logger.addFilter(self._is_worth_logging)

    def install(self, answer: AnswerChunk) -> None:
        """`answer` travels as a plugin: once to each worker, those that join later included."""
        try:
            self._client.register_plugin(resident(answer), name=self._plugin_name)
        except ImportError as error:
            raise PortfolioError(str(error)) from None
        except OSError as error:
            raise PortfolioError(f"cannot send the batch to the Dask cluster: {error}") from None

    def send(self, items: list[object]) -> Future[Any]:
        """The future holds what `answer` returns, or as text why the batch cannot go on."""
        submitted = self._client.submit(task(self._plugin_name, items), pure=False)
        self._tasks.add(submitted)
        loop = self._client.loop.asyncio_loop
        return asyncio.run_coroutine_threadsafe(self._outcome(submitted), loop)

    def count_threads(self) -> int:
        try:
            return sum(self._client.nthreads(callback_timeout=_PATIENCE_SECONDS).values())
        except OSError:
            raise PortfolioError(self._lost) from None

    def outage(self) -> str | None:
        return None if self._client.status == "running" else self._lost

    def close(self) -> None:
        try:
            with self._client, suppress(OSError, ValueError):  # ValueError: no such plugin
                if not self.outage():
                    self._client.cancel(list(self._tasks))
                    self._client.unregister_worker_plugin(self._plugin_name)
        finally:
            for logger in _LOGGERS:
                logger.removeFilter(self._is_worth_logging)

    async def _outcome(self, submitted: distributed.Future) -> object:
        # Dask's own executor would log this error, and leave its future open for ever.
        try:
            return await submitted
        except CommClosedError:
            return self._lost

    def _is_worth_logging(self, record: logging.LogRecord) -> bool:
        """Dask logs a lost connection with tracebacks, where the batch gives one plain error."""
        error = record.exc_info[1] if record.exc_info else None
        return not self.outage() and not isinstance(error, CommClosedError)
