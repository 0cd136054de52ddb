"""Compilers side by side. These run in threads, and wait for each other, not for a clock."""

import threading

import pytest

import portfolio
from portfolio._running.compiling import race
from portfolio._running.workers.jobs import ThreadJob
from portfolio.plugin import TRUE, CircuitBuilder, Compiled, Compiler, hookimpl


class Waiting(Compiler):
    """It compiles `a | b`, each time once `is_ready` says so."""

    language = "d-dnnf"

    def __init__(self, name, cost, is_ready=lambda: True, is_right=True):
        self.name, self.cost, self.is_ready, self.is_right = name, cost, is_ready, is_right
        self.calls = 0
        self._lock = threading.Lock()  # it cannot be pickled, so it stays in this process

    @hookimpl
    def portfolio_compilers(self):
        return [self]

    def compile(self, constraint, run):
        self.calls += 1
        while not self.is_ready():
            threading.Event().wait(0.005)
            run.check()
        builder = CircuitBuilder()
        return Compiled(builder.build(builder.decide(1, TRUE, 2) if self.is_right else TRUE))


def never():
    return False


def registry_of(*compilers):
    return portfolio.Registry(compilers, exclude=["d4", "obdd", "sdd"])


def notes_of(*compilers, **keywords):
    space = portfolio.compile(
        portfolio.Problem("a | b", compile=True), registry=registry_of(*compilers), **keywords
    )
    assert space.count() == 3
    return space.notes


@pytest.fixture
def no_head_start(monkeypatch):
    monkeypatch.setattr(race, "HEAD_START", 0)


def test_a_compiler_that_is_done_within_its_head_start_has_no_rival(monkeypatch):
    monkeypatch.setattr(race, "HEAD_START", 20)
    second = Waiting("second", 2)
    assert notes_of(Waiting("first", 1), second) == ("compiled to d-dnnf by `first`",)
    assert second.calls == 0


def test_the_last_compiler_does_not_wait_for_the_others(no_head_start):
    compilers = Waiting("first", 1, never), Waiting("second", 2, never), Waiting("third", 3)
    assert notes_of(*compilers) == (
        "the compiler `first` was slower than `third`",
        "the compiler `second` was slower than `third`",
        "compiled to d-dnnf by `third`",
    )


def test_a_rival_that_was_set_back_for_a_wrong_circuit_starts_again(no_head_start):
    second = Waiting("second", 2, lambda: second.calls > 1)
    notes = notes_of(Waiting("first", 1, lambda: second.calls, is_right=False), second)
    assert "`first` failed" in notes[0] and notes[1:] == ("compiled to d-dnnf by `second`",)


def test_compilers_that_together_pass_the_memory_limit_go_one_by_one(no_head_start, monkeypatch):
    sizes = []
    monkeypatch.setattr(ThreadJob, "memory", lambda job: sizes.append(2**30) or 2**30)
    second = Waiting("second", 2, never)
    first = Waiting("first", 1, lambda: len(sizes) > 4)
    reports = []
    notes = notes_of(first, second, memory_limit=1.5 * 2**30, progress=reports.append)
    assert notes == ("compiled to d-dnnf by `first`",)
    assert [report.activity for report in reports[:2]] == [
        "compiling with first, second",
        "compiling with first",
    ]


def test_with_one_job_they_take_turns_in_their_order(no_head_start, clock):
    first, second = Waiting("first", 1, never), Waiting("second", 2)
    listen = clock.skipping_when(lambda report: "first" in report.activity, 70)
    result = portfolio.solve(
        portfolio.Problem("a | b", compile=True),
        registry=registry_of(first, second),
        jobs=1,
        time_limit=100,
        progress=listen,
    )
    assert clock.reports[0].activity == "compiling with first"
    assert "`first` gave up: it was not done in 64 s" in result.notes[0]
    assert result.notes[1] == "compiled to d-dnnf by `second`"
