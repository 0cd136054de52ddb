"""The service under strain, on the loopback address: its memory, and how long `/health` waits.

python -m benchmarks.endurance PROBLEM

The problem needs two measures or more.
"""

import argparse
import json
import random
import threading
import time
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from http.client import HTTPConnection
from pathlib import Path
from typing import Any

import portfolio
from benchmarks.common import figure, print_table
from benchmarks.service import served

_ROUNDS, _CLIENTS = 10, 4
_SHARES = {"solve": 35, "options": 25, "product": 12, "figures": 8, "count": 15, "front": 5}

Request = tuple[str, dict[str, Any]]


class Requests:
    def __init__(self, path: Path) -> None:
        problem = portfolio.load(path, cache=True)
        space = portfolio.compile(problem, cache=True, keep_request=True)
        options = space.options(weights={})
        self.free = [problem.literal(name) for name, option in options.items() if not option.forced]
        self.measures = space.measures
        self._ends = {
            name: [
                int(space.optimize(measure=f"{way} {name}").value)
                for way in ("minimize", "maximize")
            ]
            for name in space.measures
        }
        self._dice = random.Random(0)

    def limit(self, name: str) -> str:
        least, most = self._ends[name]
        bound = least + int((most - least) * self._dice.uniform(0.2, 0.8))
        return f"{name} {'>=' if self.measures[name] else '<='} {bound}"

    def varied(self) -> Request:
        dice, names = self._dice, list(self.measures)
        [route] = dice.choices(list(_SHARES), list(_SHARES.values()))
        body: dict[str, Any] = {"compact": dice.random() < 0.7, "time_limit": 2}
        body["assume"] = [
            dice.choice(("", "!")) + v for v in dice.sample(self.free, dice.randint(0, 5))
        ]
        body["limits"] = list(map(self.limit, dice.sample(names, dice.choice((0, 0, 1, 1, 1, 2)))))
        some = dice.sample(self.free, min(40, len(self.free)))
        if route == "front":
            body |= {"measures": dice.sample(names, 2), "points": 24}
        elif route == "figures":
            body |= {"picks": some, "measure": dice.choice(names)}
        elif route == "count" and body["limits"]:
            body["time_limit"] = 0.1  # such a count seldom ends
        elif route == "options" and body["limits"]:
            body["only"] = some
        elif route == "solve":
            weights = {
                f"{v} & {dice.choice(some)}" if at < 3 else v: dice.randint(-99, 99)
                for at, v in enumerate(some)
            }
            body |= dice.choice(
                ({}, {"top": 5}, {"weights": weights}, {"measure": dice.sample(names, 2)})
            )
        return route, body

    def extreme(self, most_models: int) -> Iterator[tuple[str, Request]]:
        """The heaviest requests that the caps admit."""
        free, names, dice = self.free, list(self.measures), self._dice
        huge = {v: dice.randrange(-(10**100), 10**100) for v in free}
        pairs = {f"{dice.choice(free)} ^ {dice.choice(free)}": 7 for _ in range(500)}
        limits = [self.limit(names[at % len(names)]) for at in range(100)]
        yield "the most models", ("solve", {"top": most_models, "compact": True})
        yield "a whole front", ("front", {"measures": names[:2]})
        yield "a front of all measures", ("front", {})
        yield "100 digits in each weight", ("options", {"weights": huge})
        yield "the same under a limit", ("options", {"weights": huge, "limits": limits[:1]})
        yield "the same in a limit", ("count", {"limits": [{"weights": huge, "at_most": 0}]})
        yield "the same in leximax", ("solve", {"weights": huge, "aggregator": "leximax"})
        owa = {"weights": dict(list(huge.items())[:200]), "owa": list(range(200, 0, -1))}
        yield "200 ranks of OWA", ("solve", owa | {"aggregator": "owa"})
        yield (
            "2 MiB of weights",
            ("solve", {"weights": [[dice.choice(free), 1] for _ in range(40_000)]}),
        )
        yield "500 formulas", ("options", {"weights": pairs})
        yield "the same in a count", ("count", {"limits": [{"weights": pairs, "at_most": 900}]})
        yield "100 limits", ("solve", {"limits": limits})
        yield "1,000 wishes", ("options", {"prefer": free[:1000], "limits": limits[:1]})
        yield "all figures", ("figures", {"picks": free, "near": {"on": []}})
        power = " * ".join(["9e99"] * 7_000)
        yield "a long product", ("solve", {"assume": [f"{names[0]} * {power} >= {names[1]}"]})
        yield "a product of measures", ("solve", {"assume": [f"{names[0]} * {names[1]} >= 5"]})
        yield "deep brackets", ("solve", {"weights": {"(" * 20_000 + free[0] + ")" * 20_000: 1}})


def send(port: int, request: Request | str) -> tuple[int, bytes]:
    with closing(HTTPConnection("127.0.0.1", port, timeout=120)) as connection:
        if isinstance(request, str):
            connection.request("GET", request)
        else:
            connection.request("POST", f"/{request[0]}", json.dumps(request[1]))
        response = connection.getresponse()
        return response.status, response.read()


def memory(path: Path, requests: Requests, count: int) -> None:
    sizes, statuses = [], Counter[int]()
    with served(path) as (port, process), ThreadPoolExecutor(_CLIENTS) as pool:
        for _ in range(_ROUNDS):
            drawn = [requests.varied() for _ in range(count // _ROUNDS)]
            statuses.update(pool.map(lambda request: send(port, request)[0], drawn))
            family = (process, *process.children(recursive=True))
            sizes.append(figure(sum(member.memory_info().rss for member in family) / 2**20))
    print_table(
        f"{count:,} varied requests from {_CLIENTS} clients. Statuses: {dict(statuses)}.",
        ["MiB after each tenth"],
        [[", ".join(sizes)]],
    )


def longest_wait(port: int, request: Request) -> list[str]:
    """The request's status, size and time, and the longest that `/health` took meanwhile."""
    waits, is_done = [0.0], threading.Event()

    def probe() -> None:
        while not is_done.wait(0.01):
            start = time.perf_counter()
            send(port, "/health")
            waits.append(time.perf_counter() - start)

    (prober := threading.Thread(target=probe)).start()
    start = time.perf_counter()
    status, answer = send(port, request)
    seconds = time.perf_counter() - start
    while json.loads(send(port, "/health")[1])["in_progress"]:
        time.sleep(0.1)
    is_done.set()
    prober.join()
    return [str(status), figure(len(answer) / 2**20), figure(seconds), figure(1000 * max(waits))]


def stalls(path: Path, requests: Requests) -> None:
    with served(path) as (port, _):
        types = json.loads(send(port, "/openapi.json")[1])["components"]["schemas"]
        extremes = requests.extreme(types["SolveQuery"]["properties"]["top"]["maximum"])
        rows = [[name, *longest_wait(port, request)] for name, request in extremes]
    headings = ["request", "status", "MiB", "seconds", "longest wait of /health, ms"]
    print_table("One request at a time.", headings, rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("problem", type=Path)
    parser.add_argument("--requests", type=int, default=10_000)
    parser.add_argument("--only", choices=("memory", "stalls"))
    arguments = parser.parse_args()
    requests = Requests(arguments.problem)
    if arguments.only != "stalls":
        memory(arguments.problem, requests, arguments.requests)
    if arguments.only != "memory":
        stalls(arguments.problem, requests)


if __name__ == "__main__":
    main()
