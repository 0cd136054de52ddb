"""The backend `mip` on seeded problems that strain floats, against enumeration."""

import argparse
from collections import Counter
from importlib import import_module
from math import log2

from benchmarks.common import print_table
from benchmarks.tolerances.families import FAMILIES
from benchmarks.tolerances.trials import MIP, draw, verdict


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--problems", type=int, default=10_000)
    parser.add_argument("--first-seed", type=int, default=0)
    for flag, bits in (("--rows", (3, 18)), ("--objective", (3, 26))):
        parser.add_argument(flag, type=float, nargs=2, default=bits, help="the bits of the total")
    parser.add_argument("--unguarded", action="store_true", help="take totals up to 2^49")
    parser.add_argument("--cores", action="store_true", help="treat every problem as a wide one")
    arguments = parser.parse_args()
    if arguments.unguarded:
        vars(import_module(f"{MIP}.ranges")).update(ROW_BITS=49, OBJECTIVE_BITS=49)
    if arguments.cores:
        vars(import_module(f"{MIP}.search")).update(_CORE=3, _WIDE=0)
    counts: Counter[tuple[str, str]] = Counter()
    for seed in range(arguments.first_seed, arguments.first_seed + arguments.problems):
        name, budgets = draw(seed, arguments.rows, arguments.objective)
        found = verdict(budgets)
        counts.update([(name, found), ("all", found)])
        if found == "wrong":
            row = log2(max(sum(map(abs, row.coefficients)) for row in budgets.rows))
            weights = log2(sum(map(abs, budgets.weights)) or 1)
            print(f"wrong on seed {seed}, {name}: row 2^{row:.1f}, weights 2^{weights:.1f}")
    kinds = ("right", "wrong", "declined", "unproved")
    rows = ([name, *(counts[name, kind] for kind in kinds)] for name in (*FAMILIES, "all"))
    print_table("Answers", ("family", *kinds), rows)
    raise SystemExit(bool(counts["all", "wrong"]))


if __name__ == "__main__":
    main()
