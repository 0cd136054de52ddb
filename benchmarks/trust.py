"""Seeded budget problems at every magnitude, on each engine, against enumeration."""

import argparse
import random
from collections import Counter
from collections.abc import Sequence

import portfolio
from benchmarks.budgets import random_budgets
from benchmarks.common import print_table

ROUTES = ("default", "maxsat", "cpsat", "mip")


def verdicts(
    seed: int, coefficient: int, weight: int, routes: Sequence[str] = ROUTES, groups: int = 5
) -> dict[str, str]:
    """For each route: `right`, `wrong`, `declined`, or `unproved`."""
    budgets = random_budgets(seed, coefficient, weight, groups)
    problem, optimum = budgets.problem(), budgets.optimum()
    applying = {candidate.name for candidate in portfolio.select(problem) if candidate.applies}
    found = dict.fromkeys(routes, "declined")
    for route in applying.union(["default"]).intersection(routes):
        result = portfolio.solve(
            problem, None if route == "default" else route, 10, jobs=1 + seed % 2
        )
        is_caught = any("claimed" in note or "failed" in note for note in result.notes)
        if result.status in ("feasible", "unknown") and not is_caught:
            found[route] = "unproved"
        else:
            found[route] = "right" if result.value == optimum and not is_caught else "wrong"
    return found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--problems", type=int, default=20_000)
    parser.add_argument("--routes", nargs="+", choices=ROUTES, default=ROUTES)
    parser.add_argument("--groups", type=int, default=5, help="the most choose-one groups")
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument(
        "--bits",
        type=float,
        nargs=2,
        default=(29.9, 43.2),
        help="the range of the coefficients' size (default: 10^9 to 10^13)",
    )
    arguments = parser.parse_args()
    low, high = arguments.bits
    counts: Counter[tuple[str, str]] = Counter()
    for seed in range(arguments.first_seed, arguments.first_seed + arguments.problems):
        dice = random.Random(-seed)
        sizes = int(2 ** dice.uniform(low, high)), int(2 ** dice.uniform(3, high))
        for route, verdict in verdicts(seed, *sizes, arguments.routes, arguments.groups).items():
            counts[route, verdict] += 1
            if verdict == "wrong":
                print(
                    f"{route} is wrong on random_budgets{seed, *sizes, arguments.groups}",
                    flush=True,
                )
    kinds = ("right", "wrong", "declined", "unproved")
    rows = ([route, *(counts[route, kind] for kind in kinds)] for route in arguments.routes)
    print_table("Answers", ("route", *kinds), rows)
    raise SystemExit(any(counts[route, "wrong"] for route in ROUTES))


if __name__ == "__main__":
    main()
