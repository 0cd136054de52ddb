import json
import signal
import subprocess
import sys
import threading
import time

import psutil
import pytest
from engines import Engine
from support import hard_wcnf, needs, once_it_shows, optional, pigeonhole, uncompilable_cnf

import portfolio
from portfolio.plugin import Route

PROBLEM = portfolio.Problem("a | b\n!a | c", {"a": 1, "b": 3, "c": 1})


def children():
    return [child for child in psutil.Process().children() if "serve" in " ".join(child.cmdline())]


def eventually(condition):
    for _ in range(600):
        if found := condition():
            return found
        time.sleep(0.05)
    raise AssertionError("the condition never came true")


def test_an_easy_problem_starts_no_process(monkeypatch, long_head_start):
    monkeypatch.setattr("portfolio._running.workers.jobs.Worker", None)
    assert portfolio.solve(PROBLEM, jobs=2).notes == ()


def test_the_first_proof_ends_the_race():
    registry = portfolio.Registry([Engine("sleeper"), Engine("exhaustive", 1)], installed=False)
    result = portfolio.solve(PROBLEM, jobs=2, registry=registry)
    assert (result.status, result.value, result.backend) == ("optimal", 2, "exhaustive")
    assert result.notes == ("`exhaustive` won a race against sleeper",)
    assert not children()


def has_value(report):
    return report.value is not None


def test_a_bound_that_a_model_refutes_is_not_reported(clock):
    registry = portfolio.Registry([Engine("boaster")], installed=False)
    listen = clock.skipping_when(has_value)
    result = portfolio.solve(PROBLEM, None, clock.limit, registry=registry, progress=listen)
    assert (result.status, result.bound) == ("feasible", None)


@pytest.mark.slow
def test_one_job_means_no_race(clock):
    registry = portfolio.Registry([Engine("sleeper"), Engine("exhaustive", 1)], installed=False)
    listen = clock.skipping_when(lambda report: has_value(report) and report.elapsed > 2)
    result = portfolio.solve(PROBLEM, None, clock.limit, jobs=1, registry=registry, progress=listen)
    assert (result.status, result.value, result.backend) == ("feasible", 3, "sleeper")
    assert not children()


@pytest.mark.parametrize(("name", "words"), [("crasher", "signal 9"), ("glutton", "out of memory")])
def test_an_engine_that_dies_only_loses(name, words):
    registry = portfolio.Registry(
        [Engine("sleeper"), Engine(name, 1), Engine("exhaustive", 2)], installed=False
    )
    result = portfolio.solve(PROBLEM, jobs=2, registry=registry)
    assert (result.status, result.backend) == ("optimal", "exhaustive")
    assert words in result.notes[0]


def test_past_its_budget_the_next_backend_runs(long_head_start):
    registry = portfolio.Registry(
        [Engine("sleeper", route=Route.TABLE, isolate=True, patience=0.2)]
    )
    result = portfolio.solve(PROBLEM, registry=registry)
    assert (result.status, result.backend) == ("optimal", "maxsat")
    assert "`sleeper` gave up: it passed its budget" in result.notes[0]
    assert portfolio.solve(PROBLEM, "sleeper", registry=registry).status in ("feasible", "unknown")


def test_enumeration_has_a_budget(monkeypatch):
    monkeypatch.setattr("portfolio._kernel.nonlinear_bases.goals.step_budget", lambda constraint: 2)
    base = {f"a{i} & a{i + 1}": -1 - i % 3 for i in range(12)} | {f"a{i}": 2 for i in range(13)}
    problem = portfolio.Problem("true", base, bounded_n=True)
    result = portfolio.solve(problem, jobs=1)
    assert (result.status, result.backend) == ("optimal", "maxsat")
    assert "`cdco-enum` gave up: the search passed its budget" in result.notes[0]
    assert portfolio.solve(problem, "cdco-enum").status != "optimal"


@pytest.mark.slow
@pytest.mark.parametrize("backend", [None, "maxsat", optional("cpsat")])
def test_a_deadline_gives_the_best_model_and_a_bound(write, clock, backend):
    problem = portfolio.load(write("hard.wcnf", hard_wcnf()))
    listen = clock.skipping_when(lambda r: has_value(r) and r.bound is not None and r.elapsed > 2)
    result = portfolio.solve(problem, backend, clock.limit, progress=listen)
    assert result.status == "feasible"
    assert 0 <= result.bound < result.value == sum(c.contribution for c in result.criteria)
    assert (clock.reports[-1].value, clock.reports[-1].bound) == (result.value, result.bound)
    assert not children()


def solve_with_a_late_model(clock, listen):
    engine = Engine("latecomer")
    engine.cooperative = True
    registry = portfolio.Registry([engine], installed=False)
    return portfolio.solve(PROBLEM, None, clock.limit, registry=registry, progress=listen)


@pytest.mark.slow
def test_a_model_that_arrives_with_the_deadline_is_reported(clock):
    result = solve_with_a_late_model(clock, clock.skipping_when(has_value))
    assert (result.status, result.value) == ("feasible", 2)
    assert [report.value for report in clock.reports[-2:]] == [3, 2]


@pytest.mark.slow
def test_a_listener_that_keeps_interrupting_loses_no_model(clock):
    def interrupt(report):
        if has_value(report):
            raise KeyboardInterrupt

    with pytest.raises(portfolio.Interrupted) as caught:
        solve_with_a_late_model(clock, interrupt)
    assert (caught.value.result.status, caught.value.result.value) == ("feasible", 2)


def test_without_a_model_a_deadline_is_unknown():
    result = portfolio.solve(portfolio.Problem(pigeonhole(14)), "maxsat", 0.3)
    assert (result.status, result.value, result.model) == ("unknown", None, None)
    assert result.notes == ("stopped by the time limit",)


def are_gone(workers):
    try:
        return all(
            not worker.is_running() or worker.status() == psutil.STATUS_ZOMBIE for worker in workers
        )
    except psutil.NoSuchProcess:
        return False


@needs("cpsat")
def test_ctrl_c_prints_the_best_so_far(write):
    path = write("hard.wcnf", hard_wcnf())
    with once_it_shows(" best ", "solve", path, "--json", "--jobs", 2) as (process, terminal):
        workers = eventually(psutil.Process(process.pid).children)
        process.send_signal(signal.SIGINT)
        output = process.communicate(timeout=30)[0]
        assert "Traceback" not in terminal()
    assert (process.returncode, json.loads(output)["status"]) == (4, "feasible")
    assert are_gone(workers)


@pytest.mark.slow
@pytest.mark.parametrize("pause", [0.001, 0.01, 0.05])
def test_a_second_ctrl_c_loses_nothing(write, pause, monkeypatch):
    monkeypatch.setenv("PYTHONUNBUFFERED", "1")  # a signal can then cut a long write short
    path = write("hard.wcnf", hard_wcnf())
    with once_it_shows(" best ", "solve", path, "--json") as (process, terminal):
        for _ in range(3):
            process.send_signal(signal.SIGINT)
            time.sleep(pause)
        output = process.communicate(timeout=30)[0]
        assert "Traceback" not in terminal()
    assert (process.returncode, json.loads(output)["status"]) == (4, "feasible")


def test_a_host_gets_the_result_after_two_ctrl_cs(write):
    def press_twice(report):
        if has_value(report):
            signal.raise_signal(signal.SIGINT)
            signal.raise_signal(signal.SIGINT)

    problem, handler = portfolio.load(write("h.wcnf", hard_wcnf())), signal.getsignal(signal.SIGINT)
    with pytest.raises(portfolio.Interrupted) as caught:
        portfolio.solve(problem, "maxsat", progress=press_twice)
    assert caught.value.result.status == "feasible"
    assert signal.getsignal(signal.SIGINT) is handler


@needs("d4")
def test_ctrl_c_ends_the_compiling_inside_a_solve(write):
    write("m.cnf", uncompilable_cnf())
    problem = portfolio.load(write("p.toml", '[constraint]\nfile = "m.cnf"\ncompile = true'))
    reports = []

    def press_once(report):
        reports.append(report.activity)
        if len(reports) == 1:
            signal.raise_signal(signal.SIGINT)

    with pytest.raises(portfolio.Interrupted):
        portfolio.solve(problem, progress=press_once)
    assert reports == ["compiling with d4"]


@pytest.mark.slow
@pytest.mark.parametrize("backend", ["maxsat", optional("cpsat")])
def test_no_thread_works_on_after_a_stop(write, clock, backend):
    many_weights = "".join(f"h {v} {v + 1} 0\n{v} -{v} 0\n" for v in range(201, 3000))
    problem = portfolio.load(write("hard.wcnf", hard_wcnf() + many_weights))
    before, listen = set(threading.enumerate()), clock.skipping_when(has_value)
    assert portfolio.solve(problem, backend, clock.limit, jobs=1, progress=listen).model
    assert set(threading.enumerate()) <= before


@pytest.mark.slow
@needs("d4")
@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGKILL])
def test_no_compiler_outlives_its_parent(write, tmp_path, ending):
    words = "compile", write("m.cnf", uncompilable_cnf()), "-o", tmp_path / "m.pfc"
    with once_it_shows("compiling with d4", *words) as (process, terminal):
        workers = eventually(psutil.Process(process.pid).children)
        eventually(lambda: workers[0].cpu_times().user > 1)  # by now it is in native code
        process.send_signal(ending)
        process.wait(timeout=30)
        assert "Traceback" not in terminal()
    assert process.returncode == (4 if ending == signal.SIGINT else -ending)
    assert eventually(lambda: are_gone(workers))
    assert not (tmp_path / "m.pfc").exists()


def test_ctrl_c_reaches_a_host_with_the_result(write):
    def interrupt(progress):
        if progress.value is not None and not reports:
            reports.append(progress)
            raise KeyboardInterrupt

    reports = []
    with pytest.raises(KeyboardInterrupt) as caught:
        portfolio.solve(
            portfolio.load(write("hard.wcnf", hard_wcnf())), "maxsat", progress=interrupt
        )
    assert caught.value.result.status == "feasible"


def test_a_host_needs_no_main_guard_and_may_define_its_backend_there(write):
    script = """
import threading, portfolio
from portfolio.plugin import *
print("top level")
class Local(Backend):
    name = "local"
    portfolio_backends = hookimpl(lambda self: [self])
    def assess(self, task): return Verdict(True, "why not")
    def solve(self, task, run): return [True]
def work():
    registry = portfolio.Registry([Local()])
    print(portfolio.solve(portfolio.Problem("a"), "local", 60, registry=registry).status)
threading.Thread(target=work).start()
"""
    done = subprocess.run(
        [sys.executable, write("host.py", script)], capture_output=True, text=True
    )
    assert (done.stdout, done.stderr) == ("top level\noptimal\n", "")
