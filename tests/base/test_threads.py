import os
import subprocess
import sys
import threading

import pytest

from portfolio._base import threads


def thread_of_a_call(pool):
    seen = []
    assert pool.start(lambda: seen.append(threading.current_thread())).wait(30)
    return seen[0]


def test_an_idle_thread_is_used_again_until_the_pool_is_closed(monkeypatch):
    monkeypatch.setattr(threads, "_LINGER", 30)
    pool, release = threads.ThreadPool(), threading.Event()
    first = thread_of_a_call(pool)
    assert thread_of_a_call(pool) is first
    busy = pool.start(release.wait)
    assert (second := thread_of_a_call(pool)) is not first
    pool.close()
    assert (first.is_alive(), second.is_alive(), busy.is_set()) == (True, False, False)
    release.set()
    first.join(30)
    assert (first.is_alive(), busy.is_set()) == (False, True)


def test_no_call_is_lost_to_a_thread_that_is_just_ending(monkeypatch):
    monkeypatch.setattr(threads, "_LINGER", 1e-6)
    pool = threads.ThreadPool()
    for thread in {thread_of_a_call(pool) for _ in range(300)}:
        thread.join(30)
        assert not thread.is_alive()


@pytest.mark.parametrize("count", [0, 1, 2, 5])
def test_work_runs_side_by_side_in_as_many_threads_as_asked(count):
    barrier, seen = threading.Barrier(max(count, 1), timeout=30), set()

    def work():
        barrier.wait()
        seen.add(threading.current_thread())

    threads.side_by_side(work, count)
    assert len(seen) == max(count, 1)
    assert threading.current_thread() in seen


@pytest.mark.parametrize("in_the_caller", [True, False])
def test_an_error_in_any_thread_reaches_the_caller(in_the_caller):
    caller, finished = threading.current_thread(), []

    def work():
        if (threading.current_thread() is caller) == in_the_caller:
            raise OverflowError
        finished.append(True)

    with pytest.raises(OverflowError):
        threads.side_by_side(work, 2)
    assert finished == [True]


FORKING = """
import os, signal
from portfolio._base import threads
threads._LINGER, calls = 30, []
threads.side_by_side(lambda: calls.append(1), 2)
if not os.fork():
    signal.alarm(30)
    threads.side_by_side(lambda: calls.append(1), 2)
    os._exit(len(calls))
print(os.waitstatus_to_exitcode(os.wait()[1]))
"""


@pytest.mark.skipif(not hasattr(os, "fork"), reason="this system cannot fork")
def test_a_forked_process_does_not_wait_for_its_parents_threads():
    assert subprocess.check_output([sys.executable, "-c", FORKING], text=True) == "4\n"
