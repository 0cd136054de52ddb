"""The entry point: dispatch, and the turning of errors into exit codes."""

import gc
import io
import os
import sys
import threading
import traceback
from collections.abc import Sequence

import portfolio
from portfolio._base.interrupts import ignore_interrupts, merge_repeated_interrupts
from portfolio._cli.arguments import parser, with_criteria_attached
from portfolio._cli.exit_codes import BAD_INPUT, CLOSED_PIPE, INTERNAL_FAULT, STOPPED


def tell(kind: str, message: str) -> None:
    from portfolio._cli import terminal  # only now, so that a command's --help is instant

    terminal.tell(kind, message)


def run(words: Sequence[str] | None = None) -> int:
    words = sys.argv[1:] if words is None else words
    try:
        arguments = parser(words).parse_args(with_criteria_attached(words))
        code: int = arguments.run(arguments)
    except portfolio.PortfolioError as error:
        for line in str(error).split("\n"):
            tell("error", line)
        if isinstance(error, portfolio.PluginError):
            return INTERNAL_FAULT
        return STOPPED if isinstance(error, portfolio.BudgetExceeded) else BAD_INPUT
    except (KeyboardInterrupt, MemoryError) as stop:
        tell("error", "out of memory" if isinstance(stop, MemoryError) else "interrupted")
        return STOPPED
    except BrokenPipeError:
        return CLOSED_PIPE
    except Exception:
        traceback.print_exc()
        tell("error", "this is a fault in portfolio itself; please report it with the input")
        return INTERNAL_FAULT
    return code


def main() -> int:
    # BLAS threads and garbage collection slow start-up, and we have little use for either.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(200_000)
    if isinstance(getattr(sys.stdout, "buffer", None), io.FileIO):
        # Under `python -u`, the rest of a write that a signal has cut short would be dropped.
        sys.stdout = open(sys.stdout.fileno(), "w", encoding=sys.stdout.encoding, closefd=False)  # noqa: SIM115
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    # A job scheduler's request to end gets the best answer so far, as Ctrl-C does.
    merge_repeated_interrupts()
    code = run()
    ignore_interrupts()
    gc.freeze()
    if threading.active_count() > 1:  # abandoned work must not hold up the exit
        sys.stdout.flush()
        os._exit(code)
    return code
