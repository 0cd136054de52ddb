"""Time and memory at one size and at ten times that, for each format and for queries."""

import argparse
import resource
import tempfile
import time
from pathlib import Path

import numpy as np

import portfolio
from benchmarks.common import figure, in_fresh_process, print_table, resident_mib, seconds_per_call
from benchmarks.samples import WRITERS


def _peak_mib() -> float:
    status = Path("/proc/self/status")
    if status.exists():  # getrusage would count the parent's peak too
        return int(status.read_text().partition("VmHWM:")[2].split()[0]) / 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20


def load_cost(path: Path) -> tuple[float, float]:
    portfolio.solve(portfolio.Problem("a | b"))
    before, start = resident_mib(), time.perf_counter()
    portfolio.load(path)
    return time.perf_counter() - start, _peak_mib() - before


def query_cost(path: Path) -> list[float]:
    portfolio.compile(portfolio.Problem("a | b"))
    before, start = resident_mib(), time.perf_counter()
    space = portfolio.compile(path)
    opening = time.perf_counter() - start
    space.optimize(np.zeros(len(space.variables), np.int64))
    mib = resident_mib() - before
    rows = list(np.random.default_rng(0).integers(-100, 101, (8, len(space.variables))))
    space.options(rows[0])
    calls = (space.optimize, lambda row: space.optimize(row, "leximax"), space.options)
    return [
        len(space.variables),
        space.size,
        opening,
        mib,
        *(1e3 * seconds_per_call(c, rows) for c in calls),
    ]


def side_by_side(c2d: str, copies: int) -> str:
    """The conjunction of copies of a circuit, each over variables of its own."""
    header, *nodes = (line.split() for line in c2d.splitlines())
    variables, lines = int(header[3]), []
    for copy in range(copies):
        for kind, *words in nodes:
            numbers = list(map(int, words))
            if kind == "L":
                numbers[0] += copy * variables * (1 if numbers[0] > 0 else -1)
            else:
                first = 1 + (kind == "O")
                numbers[first:] = [child + copy * len(nodes) for child in numbers[first:]]
            lines.append(" ".join([kind, *map(str, numbers)]))
    lines.append(
        f"A {copies} " + " ".join(str(len(nodes) * (copy + 1) - 1) for copy in range(copies))
    )
    return "\n".join([f"nnf {len(lines)} 0 {copies * variables}", *lines, ""])


def formats(folder: Path) -> None:
    rows = []
    for name, (writer, count) in WRITERS.items():
        row = [name]
        for times in (1, 10):
            files = writer(times * count)
            for file, text in files.items():
                (folder / file).write_text(text)
            seconds, mib = in_fresh_process(load_cost, folder / next(iter(files)))
            row += [
                figure(sum(map(len, files.values())) / 1e6),
                figure(seconds),
                figure(max(mib, 0)),
            ]
        rows.append(row)
    print_table("Loading", ("format", "MB", "s", "MiB", "MB x10", "s", "MiB"), rows)


def queries(model: Path, folder: Path) -> None:
    portfolio.compile(model).save(folder / "one.nnf")
    circuits = {
        f"{n} x {model.name.partition('.')[0]}": side_by_side((folder / "one.nnf").read_text(), n)
        for n in (1, 10, 20)
    }
    circuits |= {
        f"{depth:,} levels deep": WRITERS["NNF, c2d"][0](depth)["m.nnf"]
        for depth in (10_000, 100_000)
    }
    rows = []
    for name, text in circuits.items():
        (folder / "m.nnf").write_text(text)
        portfolio.compile(folder / "m.nnf").save(folder / "m.pfc")
        rows.append([name, *map(figure, in_fresh_process(query_cost, folder / "m.pfc"))])
    header = (
        "circuit",
        "variables",
        "arcs",
        "open (s)",
        "MiB",
        "sum (ms)",
        "leximax (ms)",
        "options (ms)",
    )
    print_table("Queries", header, rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "model", type=Path, nargs="?", help="a model to scale queries on; else formats"
    )
    model = parser.parse_args().model
    with tempfile.TemporaryDirectory() as folder:
        if model:
            queries(model, Path(folder))
        else:
            formats(Path(folder))


if __name__ == "__main__":
    main()
