"""A claim falls to any model that speaks against it. `lazy` says 3 where the optimum is 2."""

import json

import pytest
from brute import cases
from engines import Engine
from hypothesis import given, settings
from support import ROOT, needs, run

import portfolio
from portfolio.plugin import Route

PROBLEM = portfolio.Problem("a | b\n!a | c", {"a": 1, "b": 3, "c": 1})


def first(name):
    return portfolio.Registry([Engine(name, route=Route.TABLE)], exclude=["cpsat", "mip"])


def test_an_engine_is_refuted_by_its_own_offer():
    result = portfolio.solve(PROBLEM, registry=first("fickle"))
    assert (result.status, result.value, result.backend) == ("optimal", 2, "maxsat")
    assert "`fickle` claimed an optimum, though `fickle` has shown a better" in result.notes[0]
    forced = portfolio.solve(PROBLEM, "fickle", registry=first("fickle"))
    assert (forced.status, forced.value) == ("feasible", 2)


def test_a_rival_s_model_refutes_the_winner():
    class Generous(Engine):
        def solve(self, task, run):
            run.offer(self.exhaustive(task, run))
            raise portfolio.BudgetExceeded("tired")

    engines = [Generous("generous", route=Route.TABLE), Engine("lazy")]
    result = portfolio.solve(PROBLEM, registry=portfolio.Registry(engines, installed=False))
    assert (result.status, result.value, result.backend) == ("feasible", 2, "generous")
    assert "`lazy` claimed an optimum, though `generous` has shown" in result.notes[-1]


def test_a_later_alternative_refutes_the_first():
    result = portfolio.solve(PROBLEM, top=9, registry=first("rash"))
    assert [solution.value for solution in result.solutions] == [2, 3, 4, 5]
    assert (result.value, result.backend) == (2, "maxsat")
    assert "`rash` claimed an optimum" in result.notes[0]
    with pytest.raises(portfolio.PluginError, match="`rash` claimed"):
        list(portfolio.alternatives(PROBLEM, registry=first("rash")))


@pytest.mark.parametrize("name", ["rash", "timid"])
def test_what_ifs_refute_each_other(name):
    found = portfolio.options(PROBLEM, registry=first(name))
    assert dict(found) == dict(portfolio.options(PROBLEM))
    assert f"`{name}` claimed" in found.best.notes[0]


def test_a_forced_engine_that_is_refuted_settles_no_option():
    found = portfolio.options(PROBLEM, "timid", registry=first("timid"))
    assert (found.status, len(found)) == ("feasible", 0)


@pytest.mark.parametrize("forced", [None, "lazy"])
def test_on_a_disagreement_the_better_model_wins(forced):
    assert portfolio.solve(PROBLEM, forced, registry=first("lazy")).value == 3
    result = portfolio.solve(PROBLEM, forced, registry=first("lazy"), confirm=True)
    assert (result.status, result.value, result.backend) == ("optimal", 2, "maxsat")
    assert "`lazy` claimed an optimum, though `maxsat` has shown" in result.notes[0]
    assert result.to_dict()["confirmed_by"] is None
    assert "not confirmed: no other backend applies" in result.notes[-1]


def test_a_wrong_second_engine_gives_way_to_a_third():
    engines = [Engine("exhaustive", route=Route.TABLE), Engine("denier")]
    registry = portfolio.Registry(engines, exclude=["cpsat"])
    result = portfolio.solve(PROBLEM, jobs=1, registry=registry, confirm=True)
    assert (result.value, result.backend, result.confirmed_by) == (2, "exhaustive", "maxsat")
    assert "`denier` claimed infeasibility, though `exhaustive`" in result.notes[0]


@pytest.mark.slow
@needs("cpsat")
@settings(max_examples=30)
@given(cases())
def test_confirmed_answers_are_right(case):
    result = portfolio.solve(case.problem(), top=3, jobs=1, confirm=True)
    case.check(result)
    assert [solution.value for solution in result.solutions] == case.values()[:3]
    assert result.confirmed_by or "no other backend applies" in result.notes[-1]
    assert not [note for note in result.notes if "claimed" in note]


@pytest.mark.slow
def test_the_flag():
    path = ROOT / "problems/figure-1b.pf"
    for command in ("solve", "options"):
        report = json.loads(run(command, path, "--confirm", "--json", "--jobs", 1).stdout)
        assert (report["backend"], report["confirmed_by"]) == ("dnnf-dp", "maxsat")
    assert "confirmed_by" not in run("solve", path, "--json").stdout


@pytest.mark.parametrize("backend", [None, "maxsat", "exhaustive"])
def test_alternatives_differ_in_more_than_a_helper(write, backend):
    path = write("m.cnf", "c 1 a\nc 2$ h\nc 3 b\np cnf 3 1\n1 2 3 0\n")
    problem = portfolio.Problem(portfolio.load(path), {"a": 1, "b": 2, "h": 8})
    registry = portfolio.Registry([Engine("exhaustive", 99, Route.SHORTCUT)])
    result = portfolio.solve(problem, backend, top=9, registry=registry)
    assert [solution.value for solution in result.solutions] == [1, 2, 3, 8]
