import threading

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
