"""A catalogue of choices and tables: from its files to an answer, queries, and growing tables.

    python -m benchmarks.tables CATALOGUE.toml

The first answer is a fresh interpreter's, and its time is the processor's, with that of its
workers. CP-SAT gets the tables as table constraints, which needs one value in each cell, and only
its solving is timed. Prices run from 1 to 100,000.
"""

import argparse
import csv
import resource
import tempfile
import time
import tomllib
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

import portfolio
from benchmarks.common import figure, in_fresh_process, print_table, resident_mib, seconds_per_call
from portfolio._base.files.source import Source

_QUERIES, _PEER_QUERIES = 50, 2
_SHAPES = {"dense, 8 columns": 8, "sparse, 20 columns": 20}


def used() -> tuple[float, float]:
    """Seconds and the peak MiB, of this process and the largest of its ended workers together."""
    usages = [resource.getrusage(who) for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)]
    return sum(u.ru_utime + u.ru_stime for u in usages), sum(u.ru_maxrss for u in usages) / 2**10


def first_answer(path: Path, cache: str) -> tuple[float, float]:
    assert portfolio.compile(path, cache=cache).optimize().status == "optimal"
    return used()


def cpsat(path: Path, names: list[str], prices: NDArray[np.int64]) -> tuple[float, list[int]]:
    """The mean seconds a query, and the optima."""
    from ortools.sat.python import cp_model

    catalogue = tomllib.loads(path.read_text())
    model, indices, chosen = cp_model.CpModel(), {}, {}
    literals: dict[str, cp_model.IntVar] = {}
    for name, values in catalogue["choices"].items():
        indices[name] = {str(value): at for at, value in enumerate(values)}
        chosen[name] = model.new_int_var(0, len(values) - 1, name)
        own = {f"{name}={value}": model.new_bool_var("") for value in values}
        model.add_map_domain(chosen[name], list(own.values()))
        literals |= own
    for file in catalogue["constraint"]["allowed"]:
        header, *rows = csv.reader(Source(path.parent / file, print).text.splitlines())
        coded = [[indices[name][c] for name, c in zip(header, row, strict=True)] for row in rows]
        model.add_allowed_assignments([chosen[name] for name in header], coded)
    seconds, optima = 0.0, []
    for row in prices.tolist():
        model.minimize(cp_model.LinearExpr.weighted_sum([literals[name] for name in names], row))
        solver = cp_model.CpSolver()
        solver.parameters.num_workers = 1
        start = time.process_time()
        assert solver.solve(model) == cp_model.OPTIMAL
        seconds += time.process_time() - start
        optima.append(round(solver.objective_value))
    return seconds / len(prices), optima


def catalogue_rows(path: Path) -> list[list[str]]:
    with tempfile.TemporaryDirectory() as cache:
        cold, mib = in_fresh_process(first_answer, path, cache)
        warm, _ = in_fresh_process(first_answer, path, cache)
        space = portfolio.compile(path, cache=cache)
    names = list(space.variables)
    prices = np.random.default_rng(0).integers(1, 100_001, (_QUERIES, len(names)))
    query = seconds_per_call(space.optimize, list(prices))
    clicks = [(row, [name]) for row, name in zip(prices, names, strict=False)]
    clicks = [click for click in clicks if space.optimize(assume=click[1]).status == "optimal"]
    options = seconds_per_call(lambda click: space.options(click[0], assume=click[1]), clicks)
    peer, optima = in_fresh_process(cpsat, path, names, prices[:_PEER_QUERIES])
    assert optima == [space.optimize(row).value for row in prices[:_PEER_QUERIES]]
    return [
        ["files to the first answer", f"{figure(cold)} s", f"{figure(mib)} MiB"],
        ["the same with the cache", f"{figure(warm)} s", f"{figure(cold / warm)}x faster"],
        ["a priced query", f"{figure(query * 1e6)} µs", f"{figure(peer / query)}x CP-SAT"],
        ["all options", f"{figure(options * 1e6)} µs", f"{figure(options / query)} queries"],
    ]


def write_table(folder: Path, columns: int, rows: int) -> Path:
    """Random rows over choices of six values."""
    names = [f"c{at}" for at in range(columns)]
    cells = np.random.default_rng(0).integers(0, 6, (rows, columns))
    np.savetxt(folder / "table.csv", cells, "%d", ",", header=",".join(names), comments="")
    choices = "".join(f"{name} = [0, 1, 2, 3, 4, 5]\n" for name in names)
    path = folder / "table.toml"
    path.write_text(f'[choices]\n{choices}[constraint]\nallowed = ["table.csv"]\n')
    return path


def loading(path: Path) -> tuple[float, float]:
    start, before = time.process_time(), resident_mib()
    portfolio.load(path)
    return time.process_time() - start, used()[1] - before


def growth_row(shape: str, rows: int) -> list[str]:
    with tempfile.TemporaryDirectory() as folder:
        (seconds, mib), (more_seconds, more_mib) = (
            in_fresh_process(loading, write_table(Path(folder), _SHAPES[shape], count))
            for count in (rows // 10, rows)
        )
    times, memory = figure(more_seconds / seconds), figure(more_mib / mib)
    return [shape, f"{figure(more_seconds)} s", f"{figure(more_mib)} MiB", times, memory]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("catalogue", type=Path)
    parser.add_argument("--rows", type=int, default=100_000)
    arguments = parser.parse_args()
    path, rows = arguments.catalogue, arguments.rows
    print_table(path.name, ["work", "time", ""], catalogue_rows(path))
    print_table(
        f"Loading {rows:,} rows, against a tenth of them",
        ["table", "time", "memory", "times the time", "times the memory"],
        (growth_row(shape, rows) for shape in _SHAPES),
    )


if __name__ == "__main__":
    main()
