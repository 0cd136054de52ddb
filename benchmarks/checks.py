"""Dead and forced features against a backbone loop on PySAT, and the whole check.

Each contender runs in a fresh process, and is timed once it has read its file. Portfolio also finds
the reasons that its command shows. The loop needs clauses, so a feature model needs a DIMACS file
of the same name in MODELS. The commands are timed whole, with Python's start and the reading.
"""

import argparse
import subprocess
import sys
import time
from pathlib import Path
from statistics import median

from pysat.formula import CNF
from pysat.solvers import Glucose4

from benchmarks.common import figure, find_model, in_fresh_process, print_table
from portfolio import check, load

_ROUNDS = 5


def backbone_loop(path: Path) -> tuple[float, int]:
    """The seconds, and the number of dead features."""
    clauses, start = CNF(from_file=str(path)).clauses, time.perf_counter()
    solver = Glucose4(bootstrap_with=clauses)
    assert solver.solve()
    candidates, backbone = set(solver.get_model()), []
    while candidates:
        literal = candidates.pop()
        solver.set_phases([-other for other in candidates])
        if solver.solve([-literal]):
            candidates.intersection_update(solver.get_model())
        else:
            solver.add_clause([literal])
            backbone.append(literal)
    return time.perf_counter() - start, sum(literal < 0 for literal in backbone)


def dead_and_forced(path: Path) -> tuple[float, int]:
    problem, start = load(path), time.perf_counter()
    findings = check(problem, only=["dead", "forced"], reasons=15)
    assert not findings.notes
    return time.perf_counter() - start, sum(finding.kind == "dead" for finding in findings)


def command(path: Path, *flags: str) -> float:
    start, words = time.perf_counter(), [sys.executable, "-m", "portfolio", "check", str(path)]
    done = subprocess.run([*words, *flags], capture_output=True, text=True)
    assert done.returncode == 5 and "not finished" not in done.stdout, done.stderr
    return time.perf_counter() - start


def row(path: Path, clauses: Path) -> list[str]:
    rounds = []
    for _ in range(_ROUNDS):
        ours, dead = in_fresh_process(dead_and_forced, path)
        theirs, expected = in_fresh_process(backbone_loop, clauses)
        assert dead == expected
        rounds.append((ours, theirs, command(path, "--only", "dead,forced")))
    seconds = [*map(median, zip(*rounds, strict=True)), command(path)]
    return [path.name, str(dead), *map(figure, seconds)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("models", type=Path)
    parser.add_argument("feature_models", type=Path, nargs="*")
    arguments = parser.parse_args()
    paths = [find_model(arguments.models, name) for name in ("automotive01", "linux-2.6.33")]
    pairs = [(path, path) for path in paths] + [
        (path, find_model(arguments.models, path.name.partition(".")[0]))
        for path in arguments.feature_models
    ]
    print_table(
        "Checks, in seconds",
        ["model", "dead", "dead and forced", "backbone loop", "as a command", "all kinds"],
        (row(*pair) for pair in pairs),
    )


if __name__ == "__main__":
    main()
