"""Timing, memory and tables, for all the benchmarks."""

import math
import multiprocessing
import time
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import psutil


def find_model(folder: Path, name: str) -> Path:
    found = sorted(folder.glob(f"{name}.cnf*"))
    if not found:
        raise SystemExit(f"{folder} has no {name}.cnf")
    return found[0]


def seconds_per_call(call: Callable[[Any], object], inputs: Sequence[Any]) -> float:
    """The median of five rounds. Varied inputs keep the processor from learning one by heart."""
    rounds = []
    for _ in range(5):
        start, count = time.perf_counter(), 0
        while (elapsed := time.perf_counter() - start) < 0.05:
            for item in inputs:
                call(item)
            count += len(inputs)
        rounds.append(elapsed / count)
    return sorted(rounds)[2]


def resident_mib() -> float:
    return float(psutil.Process().memory_info().rss / 2**20)


def in_fresh_process(function: Callable[..., Any], *arguments: Any) -> Any:
    """So that one contender's memory and threads do not count against the next."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def geometric_mean(numbers: Iterable[float]) -> float:
    logarithms = list(map(math.log, numbers))
    return math.exp(sum(logarithms) / len(logarithms))


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print(f"\n{title}\n")
    for row in (header, ["---"] * len(header), *rows):
        print("| " + " | ".join(map(str, row)) + " |", flush=True)


def figure(number: float) -> str:
    return (
        f"{number:,.0f}" if number >= 100 else f"{number:.2g}" if number < 10 else f"{number:.0f}"
    )
