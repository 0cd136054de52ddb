import json
from dataclasses import replace

import numpy as np
import pytest
from brute import cases
from hypothesis import given, settings
from hypothesis import strategies as st
from support import needs, refusal, run, uncompilable_cnf

import portfolio
from portfolio.plugin import CircuitBuilder, Compiled, Compiler, hookimpl

CIRCUITS = ["dnnf", "sdnnf", "fbdd", "obdd", "dnf"]


@pytest.mark.slow
@needs("d4")
@settings(max_examples=15)
@given(cases(), st.data())
def test_counts_under_assumptions_and_limits(case, data):
    amounts = data.draw(
        st.lists(st.integers(-5, 9), min_size=len(case.names), max_size=len(case.names))
    )
    weights = dict(zip(case.names, amounts, strict=True))
    bundle, low = data.draw(st.sampled_from([0, 0, 0, -3])), data.draw(st.integers(-9, 9))
    first, last = case.names[0], case.names[-1]
    totals = [
        sum(w for name, w in weights.items() if row[name]) + bundle * (row[first] and not row[last])
        for row in case.models()
    ]
    space = portfolio.compile(case.problem(base=(), aggregator="sum", owa=None, assume=()))
    assume, weights = case.request()["assume"], weights | {f"{first} & !{last}": bundle}
    assert space.count(assume) == len(totals)
    for high in (None, low, low + 5):
        limit = portfolio.Limit(weights, at_least=low, at_most=high)
        expected = sum(low <= total <= (99 if high is None else high) for total in totals)
        assert space.count(assume, limits=[limit]) == expected


@needs("d4")
def test_a_claim_of_determinism_is_not_believed(write):
    write("m.nnf", "nnf 3 2 2\nL 1\nL 2\nO 0 2 0 1\n")
    path = write("p.toml", '[constraint]\nfile = "m.nnf"\nlanguage = "d-dnnf"')
    count = portfolio.count(portfolio.load(path))
    assert (count, "compiled again" in count.notes[0]) == (3, True)


def test_nor_is_a_compiler_s():
    class Overlapping(Compiler):
        name, language = "overlapping", "d-dnnf"
        portfolio_compilers = hookimpl(lambda self: [self])

        def compile(self, constraint, run):
            builder = CircuitBuilder()
            return Compiled(builder.build(builder.disjoin([1, 2])))

    registry = portfolio.Registry([Overlapping()], installed=False)
    assert "deterministic" in refusal(
        portfolio.count, portfolio.Problem("a | b"), registry=registry
    )


@needs("d4")
def test_helpers_never_count(write):
    problem = portfolio.load(write("m.cnf", "c 1 a\nc 2$ h\nc 3 b\np cnf 3 2\n1 2 0\n-2 3 0\n"))
    assert portfolio.count(problem) == 3
    assert portfolio.count(problem.assuming("h")) == portfolio.count(problem.assuming("!h")) == 2
    assert portfolio.count(problem.asking(limits=[portfolio.Limit({"h": 2, "b": 1}, 1)])) == 2


def test_a_count_of_any_size_prints(write):
    path = write("m.cnf", "p cnf 15000 1\n1 0\n")
    count = portfolio.count(portfolio.load(path))
    assert count == 2**14999
    assert str(count) == f"{count}" == run("count", path).stdout.strip()
    assert (len(str(count)), str(count)[-9:]) == (4516, str(2**14999 % 10**9).zfill(9))


def test_none_is_a_count_and_a_stop_is_not(write):
    done = run("count", write("p.pf", "a\nassume: !a"), "--json")
    assert (done.returncode, json.loads(done.stdout)["count"]) == (0, 0)
    done = run("count", write("m.cnf", uncompilable_cnf()), "--time-limit", 1, "--json")
    assert (done.returncode, json.loads(done.stdout)["count"]) == (4, None)
    assert "not counted" in done.stderr


def test_counting_under_a_limit_has_a_budget(monkeypatch):
    monkeypatch.setattr("portfolio._questions.count._MOST_STEPS", 10**4)
    space = portfolio.compile(portfolio.Problem(variables=[f"v{i}" for i in range(40)]))
    prices = np.random.default_rng(0).integers(10**8, 10**9, 40)
    assert space.count(limits=[portfolio.Limit(prices, at_most=prices.sum() - 1)]) == 2**40 - 1
    with pytest.raises(portfolio.BudgetExceeded, match="limits take over"):
        space.count(limits=[portfolio.Limit(prices, at_most=prices.sum() // 2)])


def wishes_for(case, data):
    literal = st.tuples(st.sampled_from(case.names), st.booleans())
    wishes = data.draw(st.lists(literal, min_size=1, max_size=4, unique=True))
    return {("" if on else "!") + name: (name, on) for name, on in wishes}


def check_nearest(case, wishes, result):
    def dropped(row):
        return [text for text, (name, on) in wishes.items() if row[name] != on]

    fewest = min((len(dropped(row)) for row in case.models()), default=None)
    if fewest is None:
        assert (result.status, result.dropped) == ("infeasible", None)
        return
    assert result.dropped == dropped(result.model) == result.to_dict()["dropped"]
    assert (len(result.dropped), result.value) == (fewest, case.value(result.model))
    nearest = [case.value(row) for row in case.models() if len(dropped(row)) == fewest]
    assert result.value == next(value for value in case.values() if value in nearest)


@given(cases(), st.data())
def test_as_many_wishes_as_possible_and_then_the_objective(case, data):
    wishes = wishes_for(case, data)
    check_nearest(case, wishes, portfolio.solve(case.problem(prefer=list(wishes)), jobs=1))


@given(cases(CIRCUITS, "LQ", ["sum"], priorities=False), st.data())
def test_wishes_on_a_space(case, data):
    wishes = wishes_for(case, data)
    space = portfolio.compile(case.problem(base=(), assume=()))
    asked = {"weights": case.criteria(), "prefer": list(wishes), **case.request()}
    check_nearest(case, wishes, result := space.optimize(**asked))
    if all(isinstance(formula, str) for formula, _, _ in case.base):
        assert result.backend == "dnnf-dp"
    for name, option in space.options(**asked).items():
        further = replace(case, assume=[*case.assume]).assuming(name, True)
        assert option.on == space.optimize(**asked | further.request()).value


def test_wishes_in_files_flags_batches_and_fronts(write):
    path = write("p.pf", "a -> !b & !c\n1: a\n2: b\n4: c\nprefer: a")
    report = json.loads(run("solve", path, "--prefer", "b", "--prefer", "c", "--json").stdout)
    assert (report["value"], report["dropped"]) == (6, ["a"])
    toml = write("p.toml", 'constraint.formula = "a ^ b"\nrequest.prefer = ["b"]')
    assert portfolio.solve(portfolio.load(toml)).model == {"a": False, "b": True}
    measures = {"x": {"a": 1, "c": 1}, "y": {"b": 1, "c": -1}}
    space = portfolio.compile(portfolio.Problem("(a ^ b) & (c | !c)", measures=measures))
    queries = [{"prefer": ["a", "!b", "b"]}, {"ask": "count"}, {"ask": "front", "prefer": ["a"]}]
    nearest, count, front = portfolio.batch(queries, space)
    assert (nearest["dropped"], count["count"]) == (["b"], 4)
    assert [point["values"] for point in front["points"]] == [[1, 0], [2, -1]]


@pytest.mark.slow
@needs("d4")
def test_a_compiled_criterion_does_not_tell_helpers_apart(write, tmp_path):
    source = portfolio.load(write("m.cnf", "c 1 a\nc 2$ h\np cnf 2 1\n1 2 0\n"))
    space = portfolio.compile(portfolio.Problem(source, measures={"price": {"a & h": 1}}))
    space.save(tmp_path / "m.pfc")
    for each in (space, portfolio.compile(tmp_path / "m.pfc")):
        assert each.criteria == ("a & h",)
        assert each.count() == each.count(["h"]) == each.count(limits=["price <= 0"]) == 2
        assert each.count(["!h"]) == each.count(limits=["price >= 1"]) == 1
