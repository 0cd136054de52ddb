"""Catalogues with numbers, against CP-SAT on models that are written by hand.

    python -m benchmarks.quantities FOLDER

The first answer is a fresh interpreter's, without the cache. A query has up to two picks of options
and one of a number, and asks for the least price. It is timed once with the number fixed, and once
with a lower bound on it. CP-SAT has one worker, and only its solving is timed. The integer programs
are timed as whole commands.
"""

import argparse
import json
import random
import subprocess
import sys
import time
from pathlib import Path
from statistics import median

import portfolio
from benchmarks.common import (
    figure,
    geometric_mean,
    print_table,
    seconds_per_call,
)
from benchmarks.quantities.peer import RULES, Catalogue, Pick

_QUERIES = 30
_PROGRAMS = ("stock", "blend")
_FIRST_ANSWER = """
import resource, sys, portfolio
assert portfolio.compile(sys.argv[1]).optimize(measure="price").backend == "dnnf-dp"
both = resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN
print(sum(resource.getrusage(who).ru_maxrss for who in both))
"""


def timed(*command: object) -> tuple[float, str]:
    """The median seconds of three runs, and the last one's output."""
    seconds = []
    for _ in range(3):
        start = time.perf_counter()
        output = subprocess.check_output(list(map(str, command)), text=True)
        seconds.append(time.perf_counter() - start)
    return median(seconds), output


def texts_of(picks: list[Pick]) -> list[str]:
    return [name if "=" in name else f"{name} {relation} {n}" for name, relation, n in picks]


def random_picks(space: portfolio.Space, relation: str) -> list[list[Pick]]:
    """Picks that some product has."""
    dice, found = random.Random(0), list[list[Pick]]()
    while len(found) < _QUERIES:
        name, (low, high, step) = dice.choice(list(space.numbers.items()))
        picks = [(name, relation, dice.randrange(int(low), int(high) + 1, int(step)))]
        for choice, values in dice.sample(list(space.choices.items()), dice.randint(1, 2)):
            picks.append((f"{choice}={dice.choice(values)}", "=", 1))
        if space.optimize(assume=texts_of(picks)).status == "optimal":
            found.append(picks)
    return found


def query_seconds(path: Path, space: portfolio.Space, relation: str) -> tuple[float, float, float]:
    """For our query, the peer's, and all our options."""
    shop = Catalogue(path)
    RULES[path.stem](shop)
    picks = random_picks(space, relation)
    texts = list(map(texts_of, picks))
    seconds, optima = zip(*map(shop.best, picks), strict=True)
    assert [space.optimize(measure="price", assume=text).value for text in texts] == list(optima)
    query = seconds_per_call(lambda text: space.optimize(measure="price", assume=text), texts)
    options = seconds_per_call(lambda text: space.options(measure="price", assume=text), texts[:5])
    return query, sum(seconds) / _QUERIES, options


def compare_queries(spaces: dict[Path, portfolio.Space], relation: str) -> None:
    found = {path.stem: query_seconds(path, space, relation) for path, space in spaces.items()}
    rows = [
        [name, *map(figure, (ours * 1e3, peer * 1e3, peer / ours, options / ours))]
        for name, (ours, peer, options) in found.items()
    ]
    mean = geometric_mean(peer / ours for ours, peer, _ in found.values())
    print_table(
        f"Picks with `number {relation} value`",
        ["catalogue", "a query, ms", "CP-SAT, ms", "times faster", "all options, in queries"],
        [*rows, ["geometric mean", "", "", figure(mean), ""]],
    )


def first_answer_row(path: Path) -> list[str]:
    seconds, kib = timed(sys.executable, "-c", _FIRST_ANSWER, path)
    return [path.stem, figure(seconds), figure(int(kib) / 2**10)]


def program_row(path: Path) -> list[str]:
    ours, answer = timed(sys.executable, "-m", "portfolio", "solve", path, "--json")
    peer, optimum = timed(sys.executable, "-m", "benchmarks.quantities.peer", path)
    assert json.loads(answer)["value"] == int(optimum)
    return [path.stem, figure(ours), figure(peer), json.loads(answer)["backend"]]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder
    catalogues = [folder / f"{name}.toml" for name in RULES]
    print_table(
        "From the files to the first compiled answer",
        ["catalogue", "seconds", "MiB"],
        map(first_answer_row, catalogues),
    )
    spaces = {path: portfolio.compile(path) for path in catalogues}
    for relation in ("=", ">="):
        compare_queries(spaces, relation)
    print_table(
        "Integer programs",
        ["problem", "`portfolio solve`, s", "CP-SAT, s", "backend"],
        (program_row(folder / f"{name}.toml") for name in _PROGRAMS),
    )


if __name__ == "__main__":
    main()
