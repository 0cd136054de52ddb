"""Times one piece of work for each line on its input. It runs under either version of portfolio."""

import hashlib
import json
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from contextlib import ExitStack, closing
from functools import cached_property, partial
from http.client import HTTPConnection
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import numpy as np

import portfolio

Timing = tuple[float, object]
"""The seconds of one call, and what both versions must agree on."""


def timed(call: Callable[..., Any], inputs: Sequence[Any] = ()) -> tuple[float, Any]:
    """The mean seconds of a call over 20 ms or more, and the last answer."""
    calls = [partial(call, given) for given in inputs] or [partial(call)]
    start, count = time.perf_counter(), 0
    while (elapsed := time.perf_counter() - start) < 0.02:
        for each in calls:
            answer = each()
        count += len(calls)
    return elapsed / count, answer


class Works:
    """Each public method is a piece of work on one problem file."""

    def __init__(self, path: Path, stack: ExitStack) -> None:
        self._path, self._stack = path, stack

    def load(self) -> Timing:
        seconds, problem = timed(partial(portfolio.load, self._path))
        return seconds, len(problem.criteria)

    def compile(self) -> Timing:
        seconds, self._space = timed(partial(portfolio.compile, portfolio.load(self._path)))
        return seconds, self._space.notes

    def sum(self) -> Timing:
        seconds, result = timed(self._space.optimize, list(self._rows[:32]))
        return seconds, result.value

    def by_name(self) -> Timing:
        names, rows = self._space.variables, self._rows[:32].tolist()
        mappings = [dict(zip(names, row, strict=True)) for row in rows]
        seconds, result = timed(self._space.optimize, mappings)
        return seconds, result.value

    def batch(self) -> Timing:
        seconds, results = timed(self._space.optimize_many, [self._rows])
        return seconds / len(self._rows), results.values.tolist()

    def plain_options(self) -> Timing:
        seconds, options = timed(partial(self._space.options, measure="rating"))
        return seconds, dict(options)

    def possible(self) -> Timing:
        seconds, options = timed(partial(self._space.options, limits=self._limited["limits"]))
        return seconds, dict(options)

    def solve(self) -> Timing:
        seconds, result = timed(partial(self._space.optimize, **self._limited))
        return seconds, result.value

    def options(self) -> Timing:
        seconds, options = timed(partial(self._space.options, **self._limited))
        return seconds, dict(options)

    def only(self) -> Timing:
        """Three runs of 40 options, as a page would show them."""
        names = self._space.variables
        views = [names[first : first + 40] for first in range(0, len(names) - 40, len(names) // 3)]
        return timed(lambda view: self._space.options(only=view, **self._limited), views)[0], None

    def top(self) -> Timing:
        seconds, result = timed(partial(self._space.optimize, top=10, **self._limited))
        return seconds, [solution.value for solution in result.solutions]

    def click(self) -> Timing:
        """Compact answers to `/options` and `/solve`, under a pick that changes."""

        def ask(pick: str) -> list[Any]:
            answers, body = [], json.dumps({"assume": [pick], "compact": True})
            for route in ("/options", "/solve"):
                self._service.request("POST", route, body)
                answers.append(self._service.getresponse().read())
            return answers

        free = [name for name, option in self._space.options().items() if not option.forced]
        self._service.close()  # the server drops a connection that has been idle
        ask(free[0])
        seconds, answers = timed(ask, free[:: len(free) // 10])
        return seconds, json.loads(answers[0])["options"]

    @cached_property
    def _space(self) -> portfolio.Space:
        return portfolio.compile(self._path)

    @cached_property
    def _rows(self) -> Any:
        return np.random.default_rng(0).integers(-100, 101, (2048, len(self._space.variables)))

    @cached_property
    def _limited(self) -> dict[str, Any]:
        """The price limit lies half-way between the cheapest product and the best rated."""
        ends = [self._space.optimize(measure=name).measures or {} for name in ("price", "rating")]
        middle = (int(ends[0]["price"]) + int(ends[1]["price"])) // 2
        return {"measure": "rating", "limits": [f"price <= {middle}"]}

    @cached_property
    def _service(self) -> HTTPConnection:
        command = [sys.executable, "-P", "-m", "portfolio", "serve", str(self._path), "--port", "0"]
        server = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
        self._stack.enter_context(server)
        self._stack.callback(server.terminate)
        assert server.stdout
        port = urlsplit(server.stdout.readline().split()[-1].decode()).port
        return self._stack.enter_context(closing(HTTPConnection("127.0.0.1", port, timeout=60)))


def main() -> None:
    with ExitStack() as stack:
        works: dict[str, Works] = {}
        for line in sys.stdin:
            work, path = json.loads(line)
            seconds, answer = getattr(works.setdefault(path, Works(Path(path), stack)), work)()
            digest = hashlib.sha256(repr(answer).encode()).hexdigest()
            print(json.dumps([seconds, digest]), flush=True)


if __name__ == "__main__":
    main()
