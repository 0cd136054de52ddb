"""Seeded catalogues with numbers, asked every question on every route, against enumeration."""

import argparse
import random
from collections import Counter
from pprint import pprint

from benchmarks.arithmetic import keywords
from benchmarks.arithmetic.routes import COMPILERS
from benchmarks.arithmetic.samples import EDGES, Sample
from benchmarks.arithmetic.trials import EVERY_ROUTE, QUESTIONS, verdicts
from benchmarks.common import print_table


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--problems", type=int, default=36)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--routes", nargs="+", choices=EVERY_ROUTE, default=EVERY_ROUTE)
    parser.add_argument("--compiler", choices=COMPILERS, help="by default, each in turn")
    parser.add_argument("--show", action="store_true", help="print each problem's keywords")
    arguments = parser.parse_args()
    requests = {route: EVERY_ROUTE[route] for route in arguments.routes}
    asked: Counter[tuple[str, str]] = Counter()
    wrong: Counter[str] = Counter()
    for seed in range(arguments.first_seed, arguments.first_seed + arguments.problems):
        if arguments.show:
            sample = Sample(random.Random(seed), EDGES[seed % len(EDGES)])
            pprint(keywords.of_catalogue(sample.catalogue), width=100)
        for question, route, fault in verdicts(seed, requests, arguments.compiler):
            asked[route, question] += 1
            if fault:
                wrong[route] += 1
                print(fault, flush=True)
    rows = ([route, *(asked[route, q] for q in QUESTIONS), wrong[route]] for route in requests)
    title = f"{asked.total():,} requests on {arguments.problems:,} problems"
    print_table(title, ("route", *QUESTIONS, "wrong"), rows)
    raise SystemExit(bool(wrong))


if __name__ == "__main__":
    main()
