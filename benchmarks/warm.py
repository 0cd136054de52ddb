"""Search on a constraint that is not compiled, the race on easy problems, conflicts, the cache."""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from statistics import median

import numpy as np

import portfolio
from benchmarks.common import figure, find_model, in_fresh_process, print_table, resident_mib
from benchmarks.peers import Query, run_peer

Row = tuple[str, str, float, float]
"""The work, its peer, and the seconds of each."""


def seconds(call: Callable[[], object]) -> float:
    start = time.perf_counter()
    call()
    return time.perf_counter() - start


def uncompiled(path: Path) -> portfolio.Space:
    compilers = [item.name for item in portfolio.Registry().installed if item.kind == "compiler"]
    return portfolio.compile(path, registry=portfolio.Registry(exclude=compilers))


def few_weights(space: portfolio.Space, seed: int) -> dict[str, int]:
    dice = np.random.default_rng(seed)
    chosen = dice.choice(len(space.variables), 20, replace=False)
    return {
        space.variables[index]: int(dice.integers(1, 101) * dice.choice([-1, 1]))
        for index in chosen
    }


def on_linux(path: Path) -> Iterator[Row]:
    space = uncompiled(path)
    bases = [few_weights(space, seed) for seed in range(300)]
    turns = []  # the machine's speed swings, so both sides are timed throughout
    for first, *others in (bases[at : at + 10] for at in range(0, len(bases), 10)):
        query = Query("sum", [first.get(name, 0) for name in space.variables], [])
        (peer,) = run_peer("RC2", path, [query], 60, whole=True)
        assert peer.value == space.optimize(first).value
        turns.append((median(seconds(partial(space.optimize, b)) for b in others), peer.seconds))
    warm, rc2 = np.median(turns, axis=0)
    yield "Linux, 20 weights", "a fresh RC2", warm, rc2
    yield "Linux, all `options`", "30 such RC2 solves", seconds(uncompiled(path).options), 30 * rc2

    problem, times = portfolio.load(path), []
    for row in np.random.default_rng(0).integers(-100, 101, (5, len(space.variables))):
        priced = portfolio.Problem(problem, dict(zip(space.variables, row.tolist(), strict=True)))
        alone = [seconds(partial(portfolio.solve, priced, name)) for name in ("maxsat", "cpsat")]
        times.append([seconds(partial(space.optimize, row)), *alone])
    ours, *engines = np.median(times, axis=0)
    yield "Linux, a weight on every variable", "the best engine alone", ours, min(engines)


def easy_race(path: Path) -> Row:
    problem = portfolio.load(path)
    times = [
        [seconds(partial(portfolio.solve, problem, jobs=n)) for n in (None, 1)] for _ in range(9)
    ]
    default, one_job = np.median(times, axis=0)
    return path.name, "`jobs=1`", default, one_job


def conflicts(path: Path) -> Row:
    space, dice = portfolio.compile(path), np.random.default_rng(0)
    draws = ([space.variables[i] for i in dice.choice(len(space.variables), 4)] for _ in range(400))
    results = [r for draw in draws if (r := space.optimize(assume=draw)).status == "infeasible"]
    first, *later = (seconds(partial(getattr, result, "conflict")) for result in results[:40])
    return "automotive01, a conflict", "the first one", median(later), first


def second_solve(path: Path) -> Row:
    with tempfile.TemporaryDirectory() as folder:
        problem = Path(folder, "problem.toml")
        problem.write_text(
            f"[constraint]\nfile = {json.dumps(str(path.resolve()))}\ncompile = true"
        )
        command = [sys.executable, "-P", "-m", "portfolio", "solve", str(problem)]
        environment = os.environ | {"XDG_CACHE_HOME": folder}
        solve = partial(subprocess.run, command, env=environment, check=True, capture_output=True)
        first, second = seconds(solve), seconds(solve)
    return "eCos, a second `solve` that compiles", "the first", second, first


def memory_over_time(path: Path, queries: int) -> list[float]:
    space, readings = uncompiled(path), []
    for seed in range(1, queries + 1):
        space.optimize(few_weights(space, seed))
        if seed % (queries // 5) == 0:
            readings.append(resident_mib())
    return readings


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("models", type=Path)
    parser.add_argument("easy", type=Path, help="a hard cell that one engine ends in milliseconds")
    parser.add_argument("--queries", type=int, default=10_000, help="for the readings of memory")
    arguments = parser.parse_args()
    model = partial(find_model, arguments.models)
    rows = [*on_linux(model("linux-2.6.33")), easy_race(arguments.easy)]
    rows += conflicts(model("automotive01")), second_solve(model("ecos-aim711"))
    print_table(
        "Warm work",
        ("work", "ms", "against", "ms", "times faster"),
        (
            (w, figure(1e3 * a), peer, figure(1e3 * b), f"{figure(b / a)}x")
            for w, peer, a, b in rows
        ),
    )
    readings = in_fresh_process(memory_over_time, model("linux-2.6.33"), arguments.queries)
    print(f"\nMiB after each fifth of {arguments.queries:,} queries:", *map(figure, readings))


if __name__ == "__main__":
    main()
