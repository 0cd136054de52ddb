import os
import signal
import threading
from concurrent.futures import ThreadPoolExecutor
from unittest.mock import Mock

import numpy as np
import pytest
from support import models_of, needs

import portfolio
from portfolio._base.files import cache_folder
from portfolio._base.files.cache_folder import CacheFolder
from portfolio._running.compiling import pipeline, race
from portfolio._running.workers.child import perform
from portfolio._running.workers.jobs import Job, WorkerPool
from portfolio.plugin import BudgetExceeded, CircuitBuilder, Compiled, Compiler, Run, hookimpl

HIT = "the circuit came from the cache"
FORMULA = "a | b\n!a | c\nb | c"


class Enumerating(Compiler):
    name, language, release = "enumerating", "d-dnnf", "1"
    trouble = None

    def __init__(self):
        self.calls = 0

    def engine_version(self):
        return self.release

    def compile(self, constraint, run):
        self.calls += 1
        if self.trouble:
            self.trouble()
        builder, variables = CircuitBuilder(), range(1, constraint.variables + 1)

        def below(literals):
            if len(literals) == len(variables):
                holds = constraint.holds([literal > 0 for literal in literals])
                return builder.join(not holds, [])
            v = len(literals) + 1
            return builder.decide(v, below([*literals, v]), below([*literals, -v]))

        return Compiled(builder.build(below([])))

    @hookimpl
    def portfolio_compilers(self):
        return [self]


def raising(error):
    def trouble(*_):
        raise error

    return trouble


@pytest.fixture
def compiler(monkeypatch):
    """It runs in this process, so that its calls can be counted."""

    def start(self, work, events, **_):
        job = Mock(Job)
        events.put((job, *perform(work, Run())))
        return job

    monkeypatch.setattr(WorkerPool, "start", start)
    return Enumerating()


@pytest.fixture
def compile(compiler, tmp_path):
    registry = portfolio.Registry([compiler], exclude=["d4", "obdd", "sdd"])

    def compile(problem=FORMULA, cache=tmp_path / "cache", **keywords):
        problem = portfolio.Problem(problem) if isinstance(problem, str) else problem
        return portfolio.compile(problem, registry=registry, cache=cache, **keywords)

    return compile


@pytest.mark.parametrize("language", ["sd-dnnf", "obdd", "sdd"])
@needs("d4", "obdd", "sdd")
def test_a_recalled_circuit_is_the_one_that_was_built(tmp_path, language):
    problem = portfolio.Problem(FORMULA, {"a ^ b": 1})
    for name in ("built", "recalled"):
        space = portfolio.compile(problem, language=language, cache=tmp_path)
        assert (HIT in space.notes) == (name == "recalled")
        space.save(tmp_path / f"{name}.pfc")
    assert (tmp_path / "built.pfc").read_bytes() == (tmp_path / "recalled.pfc").read_bytes()
    assert models_of(portfolio.load(tmp_path / "recalled.pfc")) == models_of(problem)


def test_only_what_the_circuit_depends_on_is_in_the_key(compile, compiler, monkeypatch):
    compile()
    assert HIT in compile(portfolio.Problem("\n\n" + FORMULA.replace("a", "z"), {"b": 3})).notes
    others = [
        FORMULA.replace("!", ""),
        portfolio.Problem(FORMULA, {"free": 1}),
        portfolio.Problem(FORMULA, {"a & b": 1}),
        portfolio.Problem(FORMULA, {"a & c": 1}),
        portfolio.Problem(FORMULA, compile=True, order=["c", "b", "a"]),
    ]
    assert not any(HIT in compile(other).notes for other in others)
    assert HIT not in compile(language="sd-dnnf").notes
    compiler.release = "2"
    assert HIT not in compile().notes
    monkeypatch.setattr("portfolio._running.compiling.cache.VERSION", "99")
    assert HIT not in compile().notes


def test_clauses_are_told_apart_by_where_they_end(compile, write):
    compile(portfolio.load(write("a.cnf", "p cnf 3 3\n1 2 0\n3 -1 -2 0\n1 3 0\n")))
    other = portfolio.load(write("a.cnf", "p cnf 3 3\n1 2 3 0\n-1 -2 0\n1 3 0\n"))
    assert HIT not in compile(other).notes


def test_the_library_caches_only_when_asked(compile, cache_home):
    compile(cache=None), compile(cache=False)
    assert not cache_home.exists()
    compile(cache=True)
    assert len(list((cache_home / "portfolio").iterdir())) == 1


def test_damage_costs_one_compilation(compile, tmp_path):
    compile()
    (path,) = (tmp_path / "cache").iterdir()
    whole = path.read_bytes()
    for damaged in (b"", whole[:40], whole[:-1], whole[:-1] + b"\x7f", whole + b"\0"):
        path.write_bytes(damaged)
        assert HIT not in compile().notes
        assert HIT in compile().notes


def test_a_malformed_circuit_under_a_right_checksum_is_refused(compile, monkeypatch):
    keep = pipeline.Entry.keep

    def keep_wild(entry, record):
        children = record.built.circuit.children
        whole, children[0] = children[0], np.int32(10**6)
        keep(entry, record)
        children[0] = whole

    monkeypatch.setattr(pipeline.Entry, "keep", keep_wild)
    compile()
    assert HIT not in compile().notes


def test_a_folder_that_cannot_be_written_is_noted(compile, write):
    space = compile(cache=write("file", "mine"))
    assert space.compiled and "nothing was kept in the cache" in space.notes[-1]


def test_a_failure_stands_until_the_budget_grows(compile, compiler):
    compiler.trouble = raising(BudgetExceeded("too large"))
    compile(time_limit=100)
    for seconds in (100, 101, 50):
        notes = " ".join(compile(time_limit=seconds).notes)
        assert "too large" in notes and "came from the cache" in notes
    assert compiler.calls == 1
    compile(time_limit=100, memory_limit=2**40)
    assert compiler.calls == 2
    compiler.trouble = None
    assert compile(time_limit=200).compiled and HIT in compile(time_limit=50).notes


def test_a_crash_a_cancel_and_ctrl_c_are_not_remembered(compile, compiler):
    cancel = threading.Event()

    def giving_up_after(event):
        return lambda: (event(), raising(BudgetExceeded("stopped"))())

    compiler.trouble = raising(RuntimeError("killed"))
    compile()
    compiler.trouble = giving_up_after(cancel.set)
    compile(cancel=cancel)
    compiler.trouble = giving_up_after(lambda: signal.raise_signal(signal.SIGINT))
    with pytest.raises(portfolio.Interrupted):
        compile()
    compiler.trouble = None
    assert compile().compiled


def test_a_missing_proof_is_still_noted_and_a_larger_budget_makes_up_for_it(compile, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(race, "is_complete", raising(BudgetExceeded("slow")))
        compile(time_limit=100)
    notes = compile(time_limit=100).notes
    assert HIT in notes and "not proved" in " ".join(notes)
    compile(time_limit=200)
    assert compile(time_limit=100).notes == ("compiled to d-dnnf by `enumerating`", HIT)


def test_the_least_recently_used_go_and_other_files_stay(tmp_path, write, monkeypatch):
    monkeypatch.setattr(cache_folder, "MOST_BYTES", 300)
    mine, folder = write("mine.pfc", "x" * 999), CacheFolder(tmp_path)
    a, b, c = (letter * 64 for letter in "abc")
    for age, key in enumerate((a, b)):
        folder.write(key, bytes(100))
        os.utime(next(tmp_path.glob(f"{key}*")), (age, age))
    folder.read(a)
    folder.write(c, bytes(100))
    assert [folder.read(key) is not None for key in (a, b, c)] == [True, False, True]
    assert folder.clear() == 2 and list(tmp_path.iterdir()) == [mine]


def test_concurrent_writers_never_show_half_an_entry(tmp_path):
    def write_and_read(number):
        CacheFolder(tmp_path / "new").write("a" * 64, bytes([number]) * 50_000)
        return CacheFolder(tmp_path / "new").read("a" * 64)

    with ThreadPoolExecutor(4) as pool:
        assert all(len(set(data)) == 1 for data in pool.map(write_and_read, range(24)))
