import json
import os
import shutil
import subprocess
import sys
from itertools import permutations, product

import pytest
from brute import cases
from engines import Engine
from hypothesis import given, settings
from support import ROOT, refusal, run

import portfolio
from portfolio.plugin import CircuitBuilder, Place, Reader, Route, any_of, hookimpl
from portfolio.testing import check_backend

PROBLEM = portfolio.Problem("a | b\n!a | c", {"a": 1, "b": 3, "c": 1})


def test_ranking_is_by_route_and_cost_not_by_registration():
    engines = [
        Engine("lazy", 2),
        Engine("liar", 1),
        Engine("exhaustive", 9, Route.TABLE),
        Engine("denier", 1),
    ]
    for order in permutations(engines):
        ranking = portfolio.select(PROBLEM, registry=portfolio.Registry(order, installed=False))
        assert [candidate.name for candidate in ranking] == ["exhaustive", "denier", "liar", "lazy"]


def test_a_host_s_registry_is_its_own(long_head_start):
    registry = portfolio.Registry([Engine("exhaustive")], exclude=["cpsat"])
    assert portfolio.solve(PROBLEM, jobs=1, registry=registry).backend == "exhaustive"
    assert "cpsat" not in [
        candidate.name for candidate in portfolio.select(PROBLEM, registry=registry)
    ]
    assert portfolio.solve(PROBLEM).backend == "maxsat"


def test_select_and_classify_run_nothing(monkeypatch):
    monkeypatch.setattr("portfolio._running.workers.jobs.WorkerPool.start", None)
    problem = portfolio.Problem("a | b\n!a | c", {"a": 1}, compile=True)
    assert (portfolio.classify(problem).language, portfolio.select(problem)[0].name) == (
        "d-dnnf",
        "dnnf-dp",
    )


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("liar", "breaks the constraint"),
        ("denier", "claimed infeasibility"),
        ("forgetful", "neither INFEASIBLE nor 3 truth values"),
        ("raiser", "KeyError"),
        ("confused", "ZeroDivisionError"),
        ("quitter", "SystemExit"),
    ],
)
def test_a_faulty_backend_is_named_and_the_others_go_on(name, words, long_head_start):
    registry = portfolio.Registry([Engine(name, route=Route.TABLE)])
    result = portfolio.solve(PROBLEM, registry=registry)
    assert (result.value, result.backend) == (2, "maxsat")
    assert any(f"`{name}`" in note and words in note for note in result.notes), result.notes
    with pytest.raises(portfolio.PluginError, match=words):
        portfolio.solve(PROBLEM, name, registry=registry)


def test_a_backend_may_hold_its_models_in_lists():
    class Lists(Engine):
        def solve(self, task, run):
            models = map(list, product([False, True], repeat=task.variables))
            return min(filter(task.constraint.holds, models), key=task.base.key)

    registry = portfolio.Registry([Lists("lists")], installed=False)
    assert portfolio.solve(PROBLEM, registry=registry).value == 2


def test_a_clash_of_names_is_reported():
    registry = portfolio.Registry([Engine("maxsat")])
    assert "clashes with `maxsat`" in registry.faults[0]
    assert portfolio.solve(PROBLEM, registry=registry).value == 2


def test_a_misspelt_hook_is_reported():
    class Typo:
        @hookimpl
        def portfolio_backend(self):
            return []

    assert "portfolio_backend" in portfolio.Registry([Typo()]).faults[0]
    assert not portfolio.Registry([Engine("lazy")]).faults


def test_a_plugin_that_fails_to_import_is_reported(tmp_path):
    (tmp_path / "broken-1.0.dist-info").mkdir()
    (tmp_path / "broken-1.0.dist-info/METADATA").write_text("Name: broken\nVersion: 1.0\n")
    (tmp_path / "broken-1.0.dist-info/entry_points.txt").write_text(
        "[portfolio]\nbad = absent_module\n"
    )
    done = run("solve", ROOT / "problems/figure-1b.pf", env={"PYTHONPATH": str(tmp_path)})
    assert done.returncode == 0
    assert "bad (broken 1.0) failed to import" in done.stderr


def test_a_forced_backend_must_exist_and_apply():
    assert "Did you mean `maxsat`" in refusal(portfolio.solve, PROBLEM, "maxsta")
    assert "does not apply" in refusal(portfolio.solve, PROBLEM, "dnf-monotone")


@settings(max_examples=25)
@given(cases())
def test_a_plain_backend_gets_priorities_alternatives_and_options(case):
    registry = portfolio.Registry([Engine("exhaustive", route=Route.TABLE)], installed=False)
    result = portfolio.solve(case.problem(), top=4, registry=registry)
    case.check(result)
    assert [solution.value for solution in result.solutions] == case.values()[:4]
    option = portfolio.options(case.problem(), registry=registry).get("a")
    assert (option and option.on) == next(iter(case.assuming("a", True).values()), None)


def test_a_third_party_reader(write):
    class Lists(Reader):
        name, suffixes = "lists", (".any",)

        @hookimpl
        def portfolio_readers(self):
            return [self]

        def read(self, source, draft):
            for line, words in source.rows(comments=("#",)):
                draft.require(
                    any_of(map(draft.variable, words)), " ".join(words), source.place(line)
                )

    write("m.any", "tea coffee\n")
    path = write("p.toml", 'constraint.file = "m.any"\nrequest.assume = ["!tea"]')
    problem = portfolio.load(path, registry=portfolio.Registry([Lists()]))
    assert portfolio.solve(problem).model == {"tea": False, "coffee": True}


@pytest.mark.parametrize(
    ("read", "words"),
    [
        (lambda draft: sys.exit(0), "SystemExit"),
        (lambda draft: draft.require(7, "x7", Place()), "not declared"),
        (lambda draft: draft.set_circuit(CircuitBuilder().build(7)), "its circuit"),
    ],
)
def test_a_faulty_reader_is_named(write, read, words):
    class Faulty(Reader):
        name, suffixes = "faulty", (".any",)
        portfolio_readers = hookimpl(lambda self: [self])

        def read(self, source, draft):
            read(draft)

    with pytest.raises(portfolio.PluginError, match=f"`faulty` failed.*{words}"):
        portfolio.load(write("m.any", "text"), registry=portfolio.Registry([Faulty()]))


def test_the_kit_passes_a_right_backend():
    assert check_backend(Engine("exhaustive"), cases=60) == 60


@pytest.mark.parametrize(
    ("name", "words"),
    [("lazy", "feasible but suboptimal"), ("liar", "breaks"), ("denier", "there is a model")],
)
def test_the_kit_catches_a_wrong_backend(name, words):
    with pytest.raises(AssertionError, match=words):
        check_backend(Engine(name))


@pytest.mark.slow
def test_the_tutorial_s_package_installs_and_is_chosen(tmp_path, write):
    package = shutil.copytree(ROOT / "docs/example-plugin", tmp_path / "package")
    assert sum(len(path.read_text().splitlines()) for path in package.glob("*.*")) < 60
    install = [
        "pip",
        "install",
        "--no-deps",
        "--no-build-isolation",
        "--no-index",
        "--target",
        tmp_path / "site",
    ]
    subprocess.run([sys.executable, "-m", *install, package], check=True, capture_output=True)
    env = {"PYTHONPATH": str(tmp_path / "site")}
    done = run(
        "solve", write("p.pf", "app -> lib\nlib -> libc\n2: libc\nassume: app"), "--json", env=env
    )
    assert [json.loads(done.stdout)[key] for key in ("backend", "value")] == ["horn", 2]
    conformance = [sys.executable, "-P", "-m", "pytest", "-q", "test_horn.py"]
    assert (
        subprocess.run(
            conformance, cwd=package, env=os.environ | env, capture_output=True
        ).returncode
        == 0
    )
