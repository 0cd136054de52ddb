"""Seeded requests that cross all questions with all fields of a request, against enumeration."""

import argparse
from collections import Counter

from benchmarks.common import print_table
from benchmarks.crossing.samples import EDGES
from benchmarks.crossing.trials import QUESTIONS, verdicts

_REQUESTS_PER_CATALOGUE = 5 * len(QUESTIONS)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--requests", type=int, default=20_000)
    parser.add_argument("--first-seed", type=int, default=0)
    arguments = parser.parse_args()
    asked: Counter[tuple[str, int]] = Counter()
    wrong: Counter[str] = Counter()
    seed = arguments.first_seed
    while asked.total() < arguments.requests:
        for question, edge, fault in verdicts(seed, _REQUESTS_PER_CATALOGUE):
            asked[question, edge] += 1
            if fault:
                wrong[question] += 1
                print(fault, flush=True)
        seed += 1
    header = ("question", *(f"at 2^{edge}" for edge in EDGES), "wrong")
    rows = ([name, *(asked[name, edge] for edge in EDGES), wrong[name]] for name in QUESTIONS)
    print_table(f"{asked.total():,} requests", header, rows)
    raise SystemExit(bool(wrong))


if __name__ == "__main__":
    main()
