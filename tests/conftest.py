import os
import signal
import sys
import time
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=int(os.environ.get("PORTFOLIO_EXAMPLES", 60)),
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

# A shell's background job inherits an ignored SIGINT, and the tests of Ctrl-C would wait forever.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(autouse=True, scope="session")
def cache_home_of_wider_fixtures(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("XDG_CACHE_HOME", str(tmp_path_factory.mktemp("cache")))
        yield


@pytest.fixture(autouse=True, scope="session")
def bytecode_of_child_processes(tmp_path_factory):
    """Where Python may not write beside the source, each of hundreds would compile it again."""
    with pytest.MonkeyPatch.context() as patch:
        if sys.dont_write_bytecode:
            patch.delenv("PYTHONDONTWRITEBYTECODE", raising=False)
            patch.setenv("PYTHONPYCACHEPREFIX", str(tmp_path_factory.mktemp("bytecode")))
        yield


@pytest.fixture(autouse=True)
def cache_home(tmp_path_factory, monkeypatch):
    """Each test starts with an empty compile cache, which is not the user's."""
    folder = tmp_path_factory.getbasetemp() / "caches" / os.urandom(8).hex()
    monkeypatch.setenv("XDG_CACHE_HOME", str(folder))
    return folder


@pytest.fixture
def shared():
    """Public models that lie beside the checkout, where there are any."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not (folder / "data").is_dir():
        pytest.skip("the shared data is absent")
    return folder


class Clock:
    """What deadlines read the time from. It skips ahead at an event, however fast the machine."""

    limit = 600

    def __init__(self):
        self.reports = []
        self._skipped = 0

    def monotonic(self):
        return time.monotonic() + self._skipped

    def skipping_when(self, is_due, seconds=limit):
        """A `progress` function that keeps the reports, and skips at the first that is due."""

        def listen(report):
            self.reports.append(report)
            if is_due(report):
                self._skipped = seconds

        return listen


@pytest.fixture
def clock(monkeypatch):
    monkeypatch.setattr("portfolio._base.deadline.time", clock := Clock())
    return clock


@pytest.fixture
def long_head_start(monkeypatch):
    """For tests that name the engine: a slow machine would start a race, which either might win."""
    monkeypatch.setattr("portfolio._running.race.HEAD_START", 60)


@pytest.fixture
def threads_for_workers(monkeypatch):
    """For many small solves by an isolated backend, each far quicker than starting a process."""
    monkeypatch.setattr("portfolio._running.workers.jobs.WorkerPool._pickled", lambda *_: None)


@pytest.fixture
def write(tmp_path):
    def write(name, content):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write
