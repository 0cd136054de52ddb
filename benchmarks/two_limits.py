"""Many seeded requests under two limits, to find any on which HiGHS or CP-SAT is far ahead."""

import argparse
from pathlib import Path
from statistics import median

import portfolio
from benchmarks.common import figure, find_model, in_fresh_process, print_table
from benchmarks.limits import MODELS, Shopping, cpsat, highs, ours, requests

_FACTOR, _GRACE = 2, 0.1


def is_late(path: Path, shopping: Shopping, seconds: float) -> bool:
    """The peers only get the time in which they would have to finish."""
    limit = (seconds - _GRACE) / _FACTOR
    peers = (highs, cpsat) if limit > 0 else ()
    answers = (in_fresh_process(peer, path, [shopping], limit)[0] for peer in peers)
    return any(value is not None and taken < limit for taken, value in answers)


def row(name: str, path: Path, seeds: range) -> list[str]:
    space, times, late = portfolio.compile(path, cache=True), [], 0
    for seed in seeds:
        for shopping in requests(space, "two limits", seed):
            times.append(seconds := ours(space, shopping)[0])
            late += is_late(path, shopping, seconds)
    return [name, str(len(times)), figure(1e3 * median(times)), figure(1e3 * max(times)), str(late)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("models", nargs="*", default=MODELS.split())
    parser.add_argument("--seeds", type=int, default=100)
    parser.add_argument("--first-seed", type=int, default=0)
    arguments = parser.parse_args()
    seeds = range(arguments.first_seed, arguments.first_seed + arguments.seeds)
    print_table(
        f"A request is late after {_FACTOR} times the faster peer's time, plus {_GRACE} s.",
        ["model", "requests", "median ms", "most ms", "late"],
        [row(name, find_model(arguments.folder, name), seeds) for name in arguments.models],
    )


if __name__ == "__main__":
    main()
