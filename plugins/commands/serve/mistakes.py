"""The warnings at the start: of a contradiction, of dead options, and of those without a price."""

import sys
import threading
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager

import portfolio

_KINDS = ("contradiction", "dead", "unpriced")
_MOST_OF_A_KIND = 5
_PATIENCE = 0.2
"""The seconds that the start may wait for them. Later ones come while the server is running."""


@contextmanager
def checking(problem: portfolio.Problem) -> Iterator[None]:
    """Check the problem in another thread, beside the work of the block."""
    thread = threading.Thread(target=_warn, args=(problem,), daemon=True)
    thread.start()
    yield
    thread.join(_PATIENCE)


def _warn(problem: portfolio.Problem) -> None:
    findings = portfolio.check(problem, only=_KINDS, reasons=_MOST_OF_A_KIND)
    counts, lines = Counter[str](), []
    for finding in findings:
        counts[finding.kind] += 1
        lines += [f"warning: {finding}\n"] if counts[finding.kind] <= _MOST_OF_A_KIND else []
    for kind, count in counts.items():
        if (more := count - _MOST_OF_A_KIND) > 0:
            lines.append(f"warning: and {more:,} more {kind}, which `portfolio check` lists\n")
    sys.stderr.write("".join(lines))
