"""The default portfolio against each engine alone, or against RC2 and HiGHS, on hard cells.

All are timed as whole commands.
"""

import argparse
import json
import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import portfolio
from benchmarks.common import print_table
from benchmarks.peer_commands import Timed, time_peers

_ENGINES = ("maxsat", "cpsat", "mip")
_PEERS = ("RC2", "HiGHS")


def timed(problem: Path, flags: list[str], limit: float) -> tuple[Timed, str]:
    """The time and the answer of one command, and the backend that proved it."""
    command = [sys.executable, "-m", "portfolio", "solve", str(problem), "--json", *flags]
    command.append("--no-cache")
    start = time.perf_counter()
    run = subprocess.run([*command, "--time-limit", str(limit)], capture_output=True, check=False)
    if run.returncode not in (0, 3):
        return (limit, None), ""
    seconds, result = time.perf_counter() - start, json.loads(run.stdout)
    return (seconds, "infeasible" if run.returncode else result["value"]), result["backend"]


def with_random_weights(model: Path, folder: Path) -> Path:
    dice = random.Random(0)
    count = len(portfolio.load(model).variables)
    rows = (f"x{variable},{dice.randint(-100, 100)}\n" for variable in range(1, count + 1))
    problem = folder / f"{model.name.partition('.cnf')[0]}.toml"
    problem.with_suffix(".csv").write_text("formula,weight\n" + "".join(rows))
    constraint, weights = json.dumps(str(model.resolve())), json.dumps(problem.stem + ".csv")
    problem.write_text(f"[constraint]\nfile = {constraint}\n[objective]\nfile = {weights}\n")
    return problem


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", type=Path, nargs="*", help="problems; a .cnf gets random weights")
    parser.add_argument("--cases", type=Path, help="add the `hard` group of this expected.jsonl")
    parser.add_argument("--limit", type=float, default=30, help="seconds for each run")
    parser.add_argument("--peers", action="store_true", help="for WCNF, OPB and WBO files only")
    arguments = parser.parse_args()
    cases = map(json.loads, arguments.cases.read_text().splitlines()) if arguments.cases else ()
    files = [arguments.cases.parent / case["problem"] for case in cases if case["group"] == "hard"]
    names, limit = ("default", *(_PEERS if arguments.peers else _ENGINES)), arguments.limit
    rows, totals = [], dict.fromkeys(names, 0.0)
    with tempfile.TemporaryDirectory() as folder:
        for file in files + arguments.files:
            problem = with_random_weights(file, Path(folder)) if ".cnf" in file.suffixes else file
            (seconds, value), winner = timed(problem, [], limit)
            if arguments.peers:
                rivals = time_peers(problem, Path(folder), limit)
            else:
                rivals = {name: timed(problem, ["--backend", name], limit)[0] for name in _ENGINES}
            runs = {"default": (seconds, value), **rivals}
            assert len({answer for _, answer in runs.values()} - {None}) <= 1, (file, runs)
            totals = {name: total + runs[name][0] for name, total in totals.items()}
            best = min(taken for taken, _ in rivals.values())
            is_close = value is not None and seconds <= 2 * best + 1
            times = [f">{t:g}" if answer is None else f"{t:.2f}" for t, answer in runs.values()]
            verdict = f"{seconds / best:.2f}", "yes" if is_close else "no"
            rows.append([problem.name[:28], *times, winner, *verdict])
    rows.append(["**total**", *(f"**{total:.1f}**" for total in totals.values()), "", "", ""])
    print_table("Seconds", ("problem", *names, "winner", "ratio", "within 2x + 1 s"), rows)


if __name__ == "__main__":
    main()
