import gzip
import json
import os
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from itertools import count, islice

import pytest
from support import COMMAND, ROOT, hard_wcnf, refusal, run

import portfolio
from portfolio._base.deadline import Deadline
from portfolio._batch.cluster import ChunkSender, answer_chunk

MODEL = ROOT / "problems/figure-1b.pf"
LOOPBACK = {"threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}


def reports(done):
    return [json.loads(line) for line in done.stdout.splitlines()]


def test_files_come_back_in_order_and_a_bad_one_stops_nothing():
    done = run("batch", ROOT / "problems/upgrade.pf", "absent.toml", MODEL)
    first, second, third = reports(done)
    assert (first["value"], second["status"], third["value"]) == ([0, 5, 106], "error", -1)
    assert (second["index"], second["file"], done.returncode) == (1, "absent.toml", 2)


def test_queries(write):
    lines = [
        '{"id": "q", "weights": {"A1": -0.1, "B": -0.2}}',
        "",
        "{oops",
        '{"weights": {"A9": 1}}',
        '{"wieghts": {}}',
        '{"weights": {"B": NaN}}',
        '{"weights": {"B": 1, "B": 2}}',
        '{"weights": [1, -2, 3, 4], "aggregator": "leximax"}',
        '{"assume": ["A1", "A2"]}',
        '{"weights": [["C", 1], ["C", 1]], "maximize": true, "top": 2}',
    ]
    path = write("q.jsonl.gz", gzip.compress("\r\n".join(lines).encode("utf-16")))
    found = reports(run("batch", "--model", MODEL, path))
    assert [r["status"] for r in found] == [
        "optimal",
        *["error"] * 5,
        "optimal",
        "infeasible",
        "optimal",
    ]
    assert (found[0]["id"], found[0]["value"], found[6]["value"]) == ("q", -0.3, [0, 0, 0, 0])
    assert found[7]["conflict"]["assumptions"] == ["A1", "A2"]
    assert [solution["value"] for solution in found[8]["solutions"]] == [2, 2]


def test_standard_input_is_answered_line_by_line():
    command = [*COMMAND, "batch", "--model", MODEL]
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    ) as process:
        for weight in (-3, -4):
            print(json.dumps({"weights": {"B": weight}}), file=process.stdin, flush=True)
            assert json.loads(process.stdout.readline())["value"] == weight
    assert process.returncode == 0


def test_an_endless_stream_is_read_only_a_little_ahead():
    numbers = count()
    found = portfolio.batch(
        ({"weights": {"B": -n}} for n in numbers), portfolio.compile(MODEL), jobs=2
    )
    assert [report["value"] for report in islice(found, 200)] == [-n for n in range(200)]
    found.close()
    assert next(numbers) < 230


def test_an_abandoned_batch_ends_its_queries(write):
    script = """import sys, portfolio
problem = portfolio.load(sys.argv[1])
space = portfolio.compile(portfolio.Problem(variables=problem.variables))
reports = portfolio.batch([{}, {"weights": problem.criteria}], space, jobs=2)
print(next(reports)["status"])
import time; time.sleep(0.5)
reports.close()
"""
    command = [sys.executable, "-c", script, write("hard.wcnf", hard_wcnf())]
    assert subprocess.run(command, capture_output=True, timeout=60).stdout == b"optimal\n"


@pytest.mark.slow
def test_an_abandoned_batch_frees_the_cluster(write):
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(n_workers=1, **LOOPBACK) as cluster:
        address, hard = cluster.scheduler_address, write("hard.wcnf", hard_wcnf())
        with subprocess.Popen([*COMMAND, "batch", hard, "--scheduler", address]) as process:
            while not cluster.scheduler.tasks and process.poll() is None:
                time.sleep(0.05)
            time.sleep(1)
            process.kill()
        assert reports(run("batch", MODEL, "--scheduler", address))[0]["status"] == "optimal"


@pytest.mark.slow
def test_a_dask_cluster_survives_a_killed_worker():
    distributed = pytest.importorskip("distributed")
    with (
        distributed.LocalCluster(n_workers=2, **LOOPBACK) as cluster,
        distributed.Client(cluster) as client,
    ):
        address = cluster.scheduler_address
        queries = ({"weights": {"B": -n}} for n in range(120))
        values = []
        for report in portfolio.batch(queries, portfolio.compile(MODEL), scheduler=address):
            values.append(report.get("value"))
            if len(values) == 20:
                os.kill(min(client.run(os.getpid).values()), signal.SIGKILL)
        assert values == [-n for n in range(120)]
        done = run("batch", MODEL, "absent.toml", "--scheduler", address)
        assert [report["status"] for report in reports(done)] == ["optimal", "error"]


@pytest.fixture
def dask_process(tmp_path):
    """Starts a scheduler or a worker of this test's cluster, with portfolio or as if without."""
    pytest.importorskip("distributed")
    started = []

    def start(role, *, has_portfolio=True):
        script = "import dask.cli; dask.cli.run_cli()"
        if not has_portfolio:
            script = f"import sys; sys.modules['portfolio'] = None; {script}"
        flags = ["--port", "0"] if role == "scheduler" else ["--no-nanny", "--nthreads", "1"]
        flags += ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        flags += ["--scheduler-file", record := tmp_path / "scheduler.json"]
        started.append(subprocess.Popen([sys.executable, "-c", script, role, *flags], cwd=tmp_path))
        while not (record.exists() and record.read_text().rstrip().endswith("}")):
            assert started[-1].poll() is None
            time.sleep(0.05)
        return started[-1], json.loads(record.read_text())["address"]

    yield start
    for process in started:
        process.kill()
        process.wait()


@pytest.mark.slow
def test_only_the_workers_need_portfolio_and_one_without_it_is_named(dask_process):
    import distributed

    _, address = dask_process("scheduler", has_portfolio=False)

    def add_a_worker(_):
        if not joined:
            joined.append(dask_process("worker", has_portfolio=False)[0])

    joined = []
    late = refusal(list, portfolio.batch([MODEL], scheduler=address, progress=add_a_worker))
    assert "the Dask worker at tcp://127.0.0.1:" in late and "Install the same version" in late
    done = run("batch", MODEL, "--scheduler", address)
    assert (done.returncode, done.stdout, done.stderr) == (2, "", f"error: {late}\n")

    joined[0].kill()
    with distributed.Client(address) as client:
        while client.nthreads():
            time.sleep(0.05)
        left = client.run_on_scheduler(lambda dask_scheduler: list(dask_scheduler.worker_plugins))
    assert "portfolio" not in str(left)
    dask_process("worker")
    assert [report["value"] for report in portfolio.batch([MODEL], scheduler=address)] == [-1]


@pytest.mark.slow
@pytest.mark.parametrize("ending", ["kill", "terminate"])
def test_a_lost_scheduler_is_a_plain_error_after_the_answers_so_far(dask_process, write, ending):
    scheduler, address = dask_process("scheduler")
    dask_process("worker")
    queries = write("q.jsonl", "".join(f'{{"weights": {{"B": {-n}}}}}\n' for n in range(200_000)))
    command = [*COMMAND, "batch", "--model", MODEL, queries, "--scheduler", address]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, **pipes) as process:
        lines = list(islice(process.stdout, 500))
        getattr(scheduler, ending)()
        lines += process.stdout
        told = process.stderr.read()
    assert told.endswith(f"\nerror: lost the connection to the Dask scheduler at {address}\n")
    assert "Traceback" not in told
    assert [json.loads(line)["value"] for line in lines] == [-n for n in range(len(lines))]
    assert process.returncode == 2 and len(lines) >= 500


def test_a_bad_scheduler_address_is_a_clear_error():
    pytest.importorskip("distributed")
    assert "scheduler" in refusal(
        list, portfolio.batch([MODEL], scheduler="nonsense://127.0.0.1:1")
    )


def test_a_query_names_its_question():
    space, weights = portfolio.compile(MODEL), {"B": -3, "C": 2}
    asked = [{"ask": ask, "weights": weights} for ask in ("solve", "options", "guess", [])]
    best, options, *refused = portfolio.batch([*asked, {"ask": "options", "top": 2}], space)
    assert best["value"] == options["value"] == -3
    assert options["options"] == space.options(weights).to_dict()["options"]
    assert [report["status"] for report in refused] == ["error"] * 3
    assert "solve, options" in refused[0]["error"] and "`top`" in refused[2]["error"]


@pytest.mark.parametrize("more", [{}, {"top": 2}, {"ask": "options"}, None])
def test_compact_answers_list_the_true_variables(more):
    asked = [[MODEL]]
    if more is not None:
        asked = [[{"weights": {"B": -3, "A2": -1}, **more}], portfolio.compile(MODEL)]
    (full,), (compact,) = portfolio.batch(*asked), portfolio.batch(*asked, compact=True)
    assert "model" not in compact
    assert compact["on"] == [name for name, is_on in full["model"].items() if is_on] != []


@pytest.mark.slow
@pytest.mark.parametrize("of_files", [False, True])
def test_cancel_ends_an_endless_batch_of_hard_items(write, of_files):
    item, space = write("hard.wcnf", hard_wcnf()), None
    if not of_files:
        problem = portfolio.load(item)
        item = {"weights": problem.criteria}
        space = portfolio.compile(portfolio.Problem(variables=problem.variables))
    cancel = threading.Event()

    def items():
        yield item
        threading.Timer(0.5, cancel.set).start()
        while True:
            yield item

    found = list(portfolio.batch(items(), space, jobs=1, cancel=cancel))
    assert found
    assert all(r["status"] in ("feasible", "unknown") and "cancelled" in r["notes"] for r in found)


def test_cancel_ends_a_batch_that_waits_for_input():
    cancel, more = threading.Event(), threading.Event()

    def items():
        yield {}
        more.wait()

    found = portfolio.batch(items(), portfolio.compile(MODEL), cancel=cancel)
    assert next(found)["status"] == "optimal"
    cancel.set()
    assert list(found) == []
    more.set()


def test_a_cluster_without_workers_is_reported_and_can_be_given_up():
    distributed = pytest.importorskip("distributed")
    cancel, told = threading.Event(), []

    def listen(progress):
        told.append(progress.activity)
        cancel.set()

    with distributed.LocalCluster(n_workers=0, **LOOPBACK) as cluster:
        address = cluster.scheduler_address
        (report,) = portfolio.batch([MODEL], scheduler=address, progress=listen, cancel=cancel)
    assert (told[0], report["status"]) == (f"waiting for a worker to join {address}", "unknown")


def test_a_slow_or_faulty_query_does_not_take_its_chunk_with_it():
    release, sizes = threading.Event(), []

    def work(space, item, cancel):
        while item == "slow" and not cancel.is_set() and not release.wait(0.01):
            pass
        return {"value": 0 if item == "slow" else 1 / item}

    def send(items):
        sizes.append(len(items))
        return threads.submit(answer_chunk, work, None, items, lambda: False)

    with ThreadPoolExecutor(2) as threads:
        courier = ChunkSender(send, lambda: 2, 50, Deadline())
        try:
            assert courier.submit(1).result(30) == {"value": 1}  # a lone query is sent at once
            items = [*range(-200, -100), "slow", *range(-100, 100)]
            futures = {item: courier.submit(item) for item in items}
            slow, faulty = futures.pop("slow"), futures.pop(0)
            assert all(future.result(30) == {"value": 1 / n} for n, future in futures.items())
            assert isinstance(faulty.exception(30), ZeroDivisionError) and not slow.done()
            release.set()
            assert slow.result(30) == {"value": 0} and 1 < max(sizes) <= 50
        finally:
            release.set()
            courier.close()


@pytest.mark.slow
def test_the_command_says_that_it_waits_for_workers():
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(n_workers=0, **LOOPBACK) as cluster:
        command = [*COMMAND, "batch", MODEL, "--scheduler", cluster.scheduler_address]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        with subprocess.Popen(command, **pipes) as process:
            told = process.stderr.readline()
            cluster.scale(1)
            output, rest = process.communicate()
    assert told.startswith("note: waiting for a worker") and "waiting" not in rest
    assert json.loads(output)["status"] == "optimal"
