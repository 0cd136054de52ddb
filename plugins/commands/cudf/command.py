"""`portfolio cudf IN OUT [CRITERIA]`: the protocol of the solvers that apt and opam call."""

import math
import sys
import time
from argparse import REMAINDER, ArgumentParser, ArgumentTypeError, Namespace
from itertools import compress
from threading import Thread

import portfolio
from portfolio.plugin import write_atomically

_STOPPED = 4
_STANZA = "package: {}\nversion: {}\ninstalled: true\n\n"


def declare(parser: ArgumentParser) -> None:
    parser.usage = "%(prog)s [--time-limit S] IN OUT [CRITERIA]"
    parser.add_argument("input", metavar="IN", help="a CUDF file or pipe, or - for standard input")
    parser.add_argument(
        "output", metavar="OUT", help="for the packages or FAIL; - is standard output"
    )
    parser.add_argument(
        "rest",
        metavar="CRITERIA",
        nargs=REMAINDER,  # or else argparse takes `-removed` for an option
        help="paranoid (the default), trendy, or a list such as -count(removed),-count(changed)",
    )
    _declare_options(parser)


def _declare_options(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--time-limit",
        metavar="S",
        type=_seconds,
        help="stop after S seconds, and write the best solution that was found",
    )


def _seconds(text: str) -> float:
    if not 0 <= float(text) < math.inf:
        raise ArgumentTypeError(f"{text!r} is no time")
    return float(text)


def run(arguments: Namespace) -> int:
    start, criteria = time.monotonic(), _criteria(arguments)
    path, limit = "/dev/stdin" if arguments.input == "-" else arguments.input, arguments.time_limit
    output = "/dev/stdout" if arguments.output == "-" else arguments.output
    problem = _load(path, criteria, limit)
    left = None if limit is None else max(0.0, start + limit - time.monotonic())
    result = _solve(problem, left) if problem else None
    if problem is None or result is None or result.status == "unknown":
        _tell("error: stopped with no solution, and no proof that there is none")
        return _STOPPED
    write_atomically(output, _answer(problem, result).encode())
    _tell(*(f"warning: {warning}" for warning in problem.warnings))
    _tell(*(f"note: {note}" for note in result.notes if note != problem.scope))
    if result.status == "feasible":
        _tell("note: this solution is valid and the best so far, but not proved optimal")
    if result.status == "infeasible":
        _explain(result.conflict)
    return 0


def _criteria(arguments: Namespace) -> str | None:
    """The criteria among the words after OUT. Any options among those go into `arguments`."""
    parser = ArgumentParser("portfolio cudf", add_help=False)
    _declare_options(parser)
    words = [word for word in parser.parse_known_args(arguments.rest, arguments)[1] if word != "--"]
    if len(words) > 1 or (words and words[0].startswith("--")):
        parser.error(f"expected one list of criteria after OUT, found: {' '.join(words)}")
    return words[0] if words else None


def _load(path: str, criteria: str | None, seconds: float | None) -> portfolio.Problem | None:
    """The problem, or None if time runs out. A thread reads it, since a pipe may stay silent."""
    outcomes: list[portfolio.Problem | BaseException] = []

    def load() -> None:
        try:
            outcomes.append(portfolio.load(path, reader="cudf", criteria=criteria))
        except BaseException as error:
            outcomes.append(error)

    thread = Thread(target=load, daemon=True)
    thread.start()
    thread.join(None if seconds is None else min(seconds, 1e9))
    outcome = outcomes[0] if outcomes else None
    if isinstance(outcome, BaseException):
        raise outcome
    return outcome


def _solve(problem: portfolio.Problem, seconds: float | None) -> portfolio.Result | None:
    try:
        return portfolio.solve(problem, time_limit=seconds)
    except portfolio.Interrupted as interruption:
        result: portfolio.Result | None = interruption.result
        return result


def _answer(problem: portfolio.Problem, result: portfolio.Result) -> str:
    if result.assignment is None:
        return "FAIL\n"
    installed = compress(problem.variables, result.assignment.tolist())
    packages = sorted(label.split("=") for label in installed)
    return "".join(_STANZA.format(name, version) for name, version in packages) or "\n"


def _explain(conflict: portfolio.Conflict | None) -> None:
    if conflict is None:
        _tell("There is no solution.")
        return
    caveat = "" if conflict.minimal else " (perhaps not all of this is needed)"
    _tell(f"There is no solution, because{caveat}:")
    _tell(*(f"  {part.text}  [line {part.line}]" for part in conflict.constraints))


def _tell(*lines: str) -> None:
    for line in lines:
        print(line, file=sys.stderr)
