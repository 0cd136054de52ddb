"""More searches than cores."""

import psutil
import pytest
from engines import Engine

import portfolio
from portfolio._running.shared_core import SharedCore
from portfolio._running.workers.jobs import ProcessJob

PROBLEM = portfolio.Problem("a | b\n!a | c", {"a": 1, "b": 3, "c": 1})


class Fake(ProcessJob):
    has_started = True

    def __init__(self, name):
        self.name, self.runs = name, True

    def suspend(self):
        self.runs = False

    def resume(self):
        self.runs = True


class Table:
    """Two jobs on two cores, and more to come."""

    def __init__(self):
        self.core, self.jobs = SharedCore(), {name: Fake(name) for name in "ab"}

    def running(self):
        return "".join(name for name, job in self.jobs.items() if job.runs)

    def turn(self, newcomer=None):
        self.core.hold(0)
        start = newcomer and (lambda: self.jobs.setdefault(newcomer, Fake(newcomer)))
        self.core.switch(self.jobs.values(), start)
        return self.running()

    def end(self, name):
        self.core.forget(self.jobs.pop(name))
        return self.running()


def test_guests_alternate_with_the_host_and_never_displace_the_first():
    table = Table()
    turns = [table.turn(newcomer) for newcomer in (None, "c", None, "d", *[None] * 4)]
    assert turns == ["ab", "ac", "ab", "ad", "ab", "ac", "ab", "ad"]


@pytest.mark.parametrize("turns", [0, 1])
@pytest.mark.parametrize("name", "abcd")
def test_whoever_ends_both_cores_stay_busy_and_all_get_turns(name, turns):
    table = Table()
    for newcomer in ("c", None, "d", *[None] * turns):
        table.turn(newcomer)
    seen = [table.end(name), *(table.turn() for _ in range(4))]
    assert set(map(len, seen)) == {2}
    assert set("".join(seen)) == set("abcd") - {name}


def test_a_third_search_can_win_on_two_cores():
    engines = [Engine("sleeper"), Engine("boaster", 0.01), Engine("exhaustive", 0.02)]
    before, states = set(psutil.Process().children()), set()

    def listen(_):
        children = set(psutil.Process().children()) - before
        states.add(tuple(sorted(c.status() == psutil.STATUS_STOPPED for c in children)))

    registry = portfolio.Registry(engines, installed=False)
    result = portfolio.solve(PROBLEM, jobs=2, registry=registry, progress=listen)
    assert (result.status, result.value, result.backend) == ("optimal", 2, "exhaustive")
    assert (False, False, True) in states
    assert set(psutil.Process().children()) <= before
