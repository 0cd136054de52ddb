"""Each piece of work, done by this code and by an earlier release in turns. Answers must agree."""

import argparse
import json
import os
import subprocess
import sys
from pathlib import Path
from statistics import median
from typing import NamedTuple

from benchmarks.common import figure, geometric_mean, print_table

MODELS = "bank busybox uclibc embtoolkit financial automotive01 ecos-aim711".split()
_ON_ALL_CORES = "compile", "batch", "click"
_FILES = tuple(f"limits/{model}.toml" for model in MODELS)


class Row(NamedTuple):
    work: str
    """A method of the worker's `Works`."""
    rounds: int
    unit: str | None = None
    """Our own work in which to count this one. Without it, the release is the measure."""
    files: tuple[str, ...] = _FILES


ROWS = {
    "compile": Row("compile", 3),
    "sum": Row("sum", 41),
    "sum by name": Row("by_name", 41),
    "sum by name, in sums": Row("by_name", 21, "sum"),
    "batch": Row("batch", 21),
    "batch, in sums": Row("batch", 11, "sum"),
    "plain options": Row("plain_options", 11),
    "limit: solve": Row("solve", 11),
    "limit: possible, in plain options": Row("possible", 11, "plain_options"),
    "limit: 40 options, in solves": Row("only", 3, "solve"),
    "limit: options": Row("options", 3),
    "limit: top 10": Row("top", 3),
    "limit: top 10, in solves": Row("top", 3, "solve"),
    "load": Row("load", 3, files=("car-big-cheapest.toml",)),
    "HTTP": Row("click", 11, files=("limits/automotive01.toml",)),
}


def worker(python: str) -> subprocess.Popen[str]:
    command = [python, "-P", str(Path(__file__).with_name("worker.py"))]
    return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)


def ask(process: subprocess.Popen[str], work: str, path: Path) -> tuple[float, str]:
    assert process.stdin and process.stdout
    print(json.dumps([work, str(path)]), file=process.stdin, flush=True)
    seconds, digest = json.loads(process.stdout.readline())
    return seconds, digest


def measured(
    ours: subprocess.Popen[str], release: subprocess.Popen[str], row: Row, path: Path
) -> tuple[float, float]:
    """The medians of the ratio, and of our seconds."""
    ratios, times = [], []
    for turn in range(row.rounds):
        if sys.platform == "linux":  # cores differ in speed, so both get the same ones
            cores = sorted(os.sched_getaffinity(0))
            cores = cores if row.work in _ON_ALL_CORES else [cores[turn % len(cores)]]
            for process in (ours, release):
                os.sched_setaffinity(process.pid, cores)
        seconds, answer = ask(ours, row.work, path)
        other, other_answer = ask(ours if row.unit else release, row.unit or row.work, path)
        if not row.unit and answer != other_answer:
            raise SystemExit(f"{path.name}: the answers to `{row.work}` differ")
        ratios.append(seconds / other if row.unit else other / seconds)
        times.append(seconds)
    return median(ratios), median(times)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("python", help="the Python of the release's environment")
    parser.add_argument("cases", type=Path)
    parser.add_argument("rows", nargs="*", default=list(ROWS), metavar="ROW")
    arguments = parser.parse_args()
    title = "Times faster than the release, or else the time in our own queries. (Milliseconds.)"
    print_table(title, ["work", "geometric mean", *MODELS], [])
    with worker(sys.executable) as ours, worker(arguments.python) as release:
        for name in arguments.rows:
            row = ROWS[name]
            found = [measured(ours, release, row, arguments.cases / file) for file in row.files]
            mean = geometric_mean(ratio for ratio, _ in found)
            cells = (f"{ratio:.3g} ({figure(1e3 * seconds)})" for ratio, seconds in found)
            print(f"| {name} | **{mean:.3g}** | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
