"""Taking up a changed catalogue, on SIGHUP or when one of its files is saved."""

import os
import signal
import sys
import threading
import time
import traceback
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path

import portfolio

from .edition import Edition
from .memory import free_old_editions
from .mistakes import checking
from .service import Service

_PAUSE = 0.25
"""Seconds between two looks at the files. A change counts once two looks agree."""

_Marks = dict[Path, tuple[int, int, int] | None]


class Reloader:
    def __init__(self, load: Callable[[], portfolio.Problem], is_watching: bool) -> None:
        self._load, self._is_watching = load, is_watching
        self._marks: _Marks = {}
        """How the watched files looked when they were last read."""
        self._is_asked = False
        if hasattr(signal, "SIGHUP") and threading.current_thread() is threading.main_thread():
            signal.signal(signal.SIGHUP, self._on_signal)

    def load(self) -> portfolio.Problem:
        before, start = _marks(self._marks), time.time_ns()
        self._marks = before
        problem = self._load()
        self._marks = {
            # A file that was saved while it was being read must be read again.
            path: before.get(path, None if mark and start <= mark[0] <= time.time_ns() else mark)
            for path, mark in _marks(problem.files).items()
        }
        return problem

    def start(self, service: Service) -> None:
        threading.Thread(target=self._attend, args=(service,), daemon=True).start()

    def _on_signal(self, *_: object) -> None:
        self._is_asked = True

    def _attend(self, service: Service) -> None:
        seen, has_garbage = self._marks, False
        while True:
            time.sleep(_PAUSE)
            earlier, seen = seen, _marks(self._marks) if self._is_watching else self._marks
            if self._is_asked or earlier == seen != self._marks:
                changed = [path for path, mark in seen.items() if mark != self._marks[path]]
                is_a_retry = not self._is_asked and all(path.is_dir() for path in changed)
                self._is_asked = False
                self._reload(service, is_a_retry)
                has_garbage = True
            elif has_garbage:
                free_old_editions()
                has_garbage = False

    def _reload(self, service: Service, is_a_retry: bool) -> None:
        """A retry follows any change in the folder, so it does not repeat the error."""
        name = service.settings.name
        try:
            with checking(problem := self.load()):
                edition = Edition(problem, service.settings)
            edition.check_for_products()
        except Exception as error:
            service.is_stale = True
            self._watch_what_may_mend(error)
            is_expected = isinstance(error, portfolio.PortfolioError)
            cause = str(error) if is_expected else traceback.format_exc().rstrip()
            lines = [
                *cause.split("\n"),
                f"{name} was not reloaded; the earlier version is still served",
            ]
            _tell(f"error: {line}" for line in lines if not is_a_retry)
            return
        service.edition, service.is_stale = edition, False
        _tell([*(f"note: {note}" for note in edition.notes), f"Reloaded {name}"])

    def _watch_what_may_mend(self, error: Exception) -> None:
        """The fault may lie in a file that is newly named, or that is still missing."""
        mistakes = error.mistakes if isinstance(error, portfolio.PortfolioError) else ()
        named = [Path(mistake.place.file) for mistake in mistakes if mistake.place.file]
        folders = [path.parent for path in self._marks if not path.is_dir()]
        self._marks = _marks([*named, *folders]) | self._marks


def _marks(paths: Iterable[Path]) -> _Marks:
    return {path: _mark(path) for path in paths}


def _mark(path: Path) -> tuple[int, int, int] | None:
    try:
        status = os.stat(path)
    except OSError:
        return None
    return status.st_mtime_ns, status.st_size, status.st_ino


def _tell(lines: Iterable[str]) -> None:
    with suppress(OSError):  # SIGHUP also comes when the terminal has gone
        sys.stderr.write("".join(f"{line}\n" for line in lines))
