"""Writing to the standard streams with control characters escaped, and the progress line."""

from __future__ import annotations

import os
import shutil
import sys
from itertools import groupby

import portfolio
from portfolio._base.errors import printable

_QUIET_SECONDS = 0.5


def shown(value: object, most: int | None = 12) -> str:
    """A value for a person. A long vector of scores is told as runs: `4 (x3), 0 (x120)`."""
    from portfolio._base.numbers import numeral  # it brings NumPy, which `--help` can do without

    if not isinstance(value, list):
        return "-" if value is None else numeral(value)  # type: ignore[arg-type]
    items = [shown(item, most) for item in value]
    if most is not None and len(items) > most:
        runs = [(item, len(list(run))) for item, run in groupby(items)]
        items = [item if count == 1 else f"{item} (x{count})" for item, count in runs]
        items[2 * most :] = ["..."] if len(items) > 2 * most else []
    return f"[{', '.join(items)}]"


def json_line(report: object) -> str:
    from portfolio._base.files.json_text import dumps  # it brings NumPy too

    return dumps(report)


def say(*lines: str) -> None:
    status_line.clear()
    try:
        print("\n".join(map(printable, lines)), flush=True)
    except OSError as error:
        # Discard further output, so that Python's flush at exit does not fail too.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if isinstance(error, BrokenPipeError):
            raise
        raise portfolio.PortfolioError(f"cannot write the output: {error.strerror}") from None


def tell(kind: str, message: str) -> None:
    """A warning or an error, on standard error."""
    status_line.clear()
    print(f"{kind}: {printable(message)}", file=sys.stderr, flush=True)


class _StatusLine:
    """Rewrites one line with carriage returns alone: there is no colour, nor any escape code."""

    def __init__(self) -> None:
        self._width = 0
        self._shown_at = _QUIET_SECONDS

    @property
    def is_wanted(self) -> bool:
        return sys.stderr.isatty() and os.environ.get("TERM") != "dumb"

    def __call__(self, progress: portfolio.Progress) -> None:
        if progress.elapsed < self._shown_at:
            return
        self._shown_at = progress.elapsed + 0.1
        text = f"{progress.elapsed:.1f} s  {progress.activity}"
        text += "" if progress.value is None else f"  best {shown(progress.value, 3)}"
        text += "" if progress.bound is None else f"  bound {shown(progress.bound)}"
        text = printable(text)[: shutil.get_terminal_size().columns - 1]
        print("\r" + text.ljust(self._width), end="", file=sys.stderr, flush=True)
        self._width = len(text)

    def clear(self) -> None:
        if self._width:
            print("\r" + " " * self._width + "\r", end="", file=sys.stderr, flush=True)
            self._width = 0


status_line = _StatusLine()
