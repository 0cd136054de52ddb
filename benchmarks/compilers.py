"""Compiling with the compilers in a race, against each compiler alone."""

import argparse
import time
from pathlib import Path

import portfolio
from benchmarks.common import figure, print_table

COMPILERS = "and-or", "d4", "sdd", "obdd"


def timed(problem: portfolio.Problem, without: set[str], limit: float) -> tuple[float, str]:
    """The seconds, which are infinite without a circuit, and a cell of the table."""
    registry, start = portfolio.Registry(exclude=without), time.perf_counter()
    space = portfolio.compile(problem, registry=registry, time_limit=limit)
    seconds = time.perf_counter() - start
    if not space.compiled:
        return float("inf"), "none"
    return seconds, f"{figure(seconds)} ({space.size:,})"


def row(path: Path, limit: float) -> list[str]:
    problem, every = portfolio.load(path), set(COMPILERS)
    alone = {name: timed(problem, every - {name}, limit) for name in COMPILERS}
    cells = [path.name, *(cell for _, cell in alone.values())]
    for without in (set(), {"d4"}):
        best = min(seconds for name, (seconds, _) in alone.items() if name not in without)
        seconds, cell = timed(problem, without, 120) if best < limit else (0, "not run")
        cells.append(cell + " **late**" * (seconds > 3 * best + 2))
    return cells


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+", type=Path)
    parser.add_argument("--limit", type=float, default=15, help="seconds for a compiler alone")
    arguments = parser.parse_args()
    print_table(
        "Seconds (and arcs). A race is late after three times the best compiler's time, plus 2 s.",
        ["file", *COMPILERS, "race", "race without d4"],
        [row(path, arguments.limit) for path in arguments.files],
    )


if __name__ == "__main__":
    main()
