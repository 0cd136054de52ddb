"""RC2 and HiGHS as whole commands, each on a file in its own format. Converting is not timed."""

import re
import subprocess
import sys
import time
from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path

import portfolio
from portfolio.plugin import Encoding, encode
from portfolio.testing import task_for

Timed = tuple[float, int | str | None]
"""Seconds, and the optimum or `infeasible`. Without a proof it is the limit and None."""

_RC2 = ["-m", "pysat.examples.rc2", "-a", "-x", "-m", "-l", "div"]
_HIGHS = """
import sys, highspy
solver = highspy.Highs()
for option in ("output_flag", False), ("mip_rel_gap", 0.0), ("threads", 1):
    solver.setOptionValue(*option)
solver.readModel(sys.argv[1])
solver.run()
if solver.getModelStatus() == highspy.HighsModelStatus.kOptimal:
    print("o", round(solver.getInfo().objective_function_value))
if solver.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
    print("s UNSATISFIABLE")
"""


def time_peers(file: Path, folder: Path, limit: float) -> dict[str, Timed]:
    """The file is a MaxSAT or pseudo-Boolean instance. RC2 reads a WCNF file as it is."""
    task = task_for(portfolio.load(file))
    wcnf, offset = file, 0
    if ".wcnf" not in file.suffixes:
        clauses, wcnf = encode(task), folder / "peer.wcnf"
        wcnf.write_text("\n".join(_wcnf_lines(clauses)) + "\n")
        offset = sum(level.offset for level in clauses.levels)
    rows, program = encode(task, native_linear=True), folder / "peer.lp"
    program.write_text("\n".join(_lp_lines(rows)) + "\n")
    return {
        "RC2": _timed([*_RC2, str(wcnf)], offset, limit),
        "HiGHS": _timed(["-c", _HIGHS, str(program)], sum(x.offset for x in rows.levels), limit),
    }


def _timed(words: list[str], offset: int, limit: float) -> Timed:
    start = time.perf_counter()
    try:
        run = subprocess.run(
            [sys.executable, *words], capture_output=True, text=True, timeout=limit, check=False
        )
    except subprocess.TimeoutExpired:
        return limit, None
    seconds = time.perf_counter() - start
    if optimum := re.search(r"^o (-?\d+)", run.stdout, re.MULTILINE):
        return seconds, int(optimum[1]) + offset
    return (seconds, "infeasible") if "s UNSATISFIABLE" in run.stdout else (limit, None)


def _weights(encoding: Encoding) -> list[tuple[int, int]]:
    return [(w, literal) for level in encoding.levels for literal, w in level.weights.items()]


def _wcnf_lines(encoding: Encoding) -> Iterator[str]:
    for clause in encoding.clauses:
        yield " ".join(["h", *map(str, clause), "0"])
    # RC2 needs a soft clause, so there is one on a new variable.
    for weight, literal in _weights(encoding) or [(1, encoding.variables + 1)]:
        yield f"{weight} {-literal} 0"


def _lp_lines(encoding: Encoding) -> Iterator[str]:
    terms, constant = _sum(_weights(encoding))
    yield from ("min", f"{terms} {constant:+}", "st")
    for clause in encoding.clauses:
        yield _row([(1, literal) for literal in clause], ">=", 1)
    for coefficients, literals, low, high, only_if in encoding.linear:
        pairs, total = list(zip(coefficients, literals, strict=True)), sum(coefficients)
        if low == high and not only_if:
            yield _row(pairs, "=", low)
            continue
        if low > 0:
            yield _row([*pairs, (low, -only_if)] if only_if else pairs, ">=", low)
        if high < total:
            yield _row([*pairs, (high - total, -only_if)] if only_if else pairs, "<=", high)
    yield from ("bin", *(f"x{variable}" for variable in range(1, encoding.variables + 1)), "end")


def _row(pairs: Iterable[tuple[int, int]], relation: str, bound: int) -> str:
    terms, constant = _sum(pairs)
    return f"{terms} {relation} {bound - constant}"


def _sum(pairs: Iterable[tuple[int, int]]) -> tuple[str, int]:
    """Weighted literals as terms over variables, and a constant."""
    weights, constant = Counter[int](), 0
    for weight, literal in pairs:
        weights[abs(literal)] += weight if literal > 0 else -weight
        constant += weight * (literal < 0)
    return " ".join(f"{w:+} x{variable}" for variable, w in weights.items()) or "0 x1", constant
