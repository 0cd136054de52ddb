"""What-ifs, alternatives and counts that a third party's prepared state offers."""

import threading
from itertools import product

import numpy as np
import pytest

import portfolio
from portfolio.plugin import (
    INFEASIBLE,
    BudgetExceeded,
    Prepared,
    PreparingBackend,
    Route,
    Verdict,
    hookimpl,
)
from portfolio.testing import check_backend

PROBLEM = portfolio.Problem("a | b; !a | c; b | c | d")
PRICES = {"a": 1, "b": 5, "c": 2, "d": -1, "a & d": 7}
YES = Verdict(True, "the models are few", 0, Route.TABLE)


class Listed(Prepared):
    def __init__(self, constraint, calls):
        rows = product((False, True), repeat=constraint.variables)
        self.rows, self.calls = [np.array(r, bool) for r in rows if constraint.holds(r)], calls

    def models(self, task):
        kept = (r for r in self.rows if all(r[abs(a) - 1] == (a > 0) for a in task.assumptions))
        return sorted((r for r in kept if all(f.holds(r) for f in task.limits)), key=task.base.key)

    def solve(self, task, run):
        self.calls.append("solve")
        return next(iter(self.models(task)), INFEASIBLE)

    def what_ifs(self, task, literals, run):
        self.calls.append("what_ifs")
        models = self.models(task)
        for literal in literals:
            best = next((m for m in models if m[abs(literal) - 1] == (literal > 0)), None)
            yield literal, None if best is None else task.base.cost(best)

    def alternatives(self, task, best, distinct, run):
        self.calls.append("alternatives")
        seen = {best[distinct].tobytes()}
        for model in self.models(task):
            if model[distinct].tobytes() not in seen:
                seen.add(model[distinct].tobytes())
                yield model

    def count(self, task, run):
        return len(self.models(task))


class Listing(PreparingBackend):
    name, cooperative, takes_limits = "listing", True, True

    def __init__(self, **methods):
        self.state, self.calls = type("Changed", (Listed,), methods), []

    def assess(self, task):
        return YES if task.variables <= 6 else Verdict(False, "too many variables")

    assess_what_ifs = assess_alternatives = assess_count = assess

    def prepare(self, constraint, run):
        self.calls.append("prepare")
        return self.state(constraint, self.calls)

    @hookimpl
    def portfolio_backends(self):
        return [self]


def space_of(backend):
    """With no compiler either, so that the constraint stays as it was written."""
    return portfolio.compile(PROBLEM, registry=portfolio.Registry([backend], installed=False))


def one_by_one(**request):
    def not_offered(*_):
        raise BudgetExceeded("no")

    space = space_of(Listing(what_ifs=not_offered, alternatives=not_offered))
    values = [result.value for result in space.alternatives(PRICES, **request)]
    return dict(space.options(PRICES, **request)), values


def only_the_first(method, ending):
    def cut_short(self, *arguments):
        yield next(getattr(Listed, method)(self, *arguments))
        if ending:
            raise ending

    return {method: cut_short}


@pytest.mark.parametrize(
    "request_",
    [
        {},
        {"aggregator": "leximax", "maximize": True},
        {"assume": ["!b"], "prefer": ["d"]},
        {"limits": [portfolio.Limit({"a": 2, "c": 3, "d": 4}, at_most=6)]},
    ],
)
def test_each_question_takes_one_solve_and_one_call(request_):
    space = space_of(backend := Listing())
    options, values = one_by_one(**request_)
    assert dict(space.options(PRICES, **request_)) == options
    assert [result.value for result in space.alternatives(PRICES, **request_)] == values
    assert backend.calls == ["prepare", "solve", "what_ifs", "solve", "alternatives"]
    count = space.count(**request_)
    assert (count, count.backend) == (len(values), "listing")


def test_a_state_whose_alternatives_were_cut_short_is_used_again():
    space = space_of(backend := Listing())
    assert [len(space.optimize(PRICES, top=2).solutions) for _ in range(3)] == [2, 2, 2]
    assert backend.calls.count("prepare") == 1


@pytest.mark.parametrize("ending", [None, BudgetExceeded("enough"), KeyError("oops")])
def test_the_core_solves_for_the_what_ifs_that_are_left_out(ending):
    options = space_of(Listing(**only_the_first("what_ifs", ending))).options(PRICES)
    assert (options.status, dict(options)) == ("optimal", one_by_one()[0])
    assert any("`listing`" in note for note in options.best.notes)


@pytest.mark.parametrize("limits", [[], [portfolio.Limit({"a": 2, "c": 3, "d": 4}, at_most=6)]])
@pytest.mark.parametrize("ending", [BudgetExceeded("enough"), KeyError("oops")])
def test_the_core_goes_on_where_the_alternatives_give_up(ending, limits):
    space = space_of(Listing(**only_the_first("alternatives", ending)))
    found = list(space.alternatives(PRICES, limits=limits))
    assert [result.value for result in found] == one_by_one(limits=limits)[1]
    assert len({result.assignment.tobytes() for result in found}) == len(found)


def test_the_what_ifs_before_a_stop_are_kept():
    cancel = threading.Event()

    def stopped(self, task, literals, run):
        yield next(Listed.what_ifs(self, task, literals, run))
        cancel.set()
        run.check()

    options = space_of(Listing(what_ifs=stopped)).options(PRICES, cancel=cancel)
    assert (options.status, len(options)) == ("feasible", 1)
    assert dict(options).items() < one_by_one()[0].items()
    assert len(options.to_dict()["options"]) == 1


def too_cheap(self, task, literals, run):
    return [(literal, -99) for literal in literals]


def in_floats(self, task, literals, run):
    return [(x, cost and cost + 0.0) for x, cost in Listed.what_ifs(self, task, literals, run)]


def backwards(self, *arguments):
    return list(Listed.alternatives(self, *arguments))[::-1]


@pytest.mark.parametrize("what_ifs", [too_cheap, in_floats, lambda *_: [(1, [2]), (-1, [2])]])
def test_a_what_if_that_cannot_be_true_is_not_used(what_ifs):
    registry = portfolio.Registry([Listing(what_ifs=what_ifs)])
    options = portfolio.options(portfolio.Problem(PROBLEM, PRICES), registry=registry, jobs=1)
    assert dict(options) == one_by_one()[0]
    assert "`listing` gave a what-if" in options.best.notes[0]


@pytest.mark.parametrize("alternatives", [backwards, lambda *_: [[False] * 4]])
def test_a_wrong_alternative_is_not_used(alternatives):
    registry = portfolio.Registry([Listing(alternatives=alternatives)])
    result = portfolio.solve(portfolio.Problem(PROBLEM, PRICES), top=99, registry=registry, jobs=1)
    assert [solution.value for solution in result.solutions] == one_by_one()[1]
    assert "`listing`" in result.notes[0]


@pytest.mark.parametrize("count", [-1, 17, 2.0, None])
def test_a_count_that_cannot_be_true_is_left_to_the_next_backend(count):
    registry = portfolio.Registry([Listing(count=lambda *_: count)])
    found = portfolio.count(portfolio.Problem("a & b | !a & c & d"), registry=registry)
    assert (found, found.backend) == (6, "dnnf-dp")
    assert "`listing`" in found.notes[0]


def test_a_circuit_is_counted_without_any_backend():
    count = portfolio.count(
        portfolio.Problem("a & b"), registry=portfolio.Registry(installed=False)
    )
    assert count == 1
    assert "no backend offers" in count.notes[0]


def test_an_assessment_that_fails_is_named():
    backend = Listing()
    backend.assess_what_ifs = lambda task: 1 / 0
    options = space_of(backend).options(PRICES)
    assert dict(options) == one_by_one()[0]
    assert any("failed in `assess_what_ifs`" in note for note in options.best.notes)


def test_the_kit_passes_a_right_state():
    assert check_backend(Listing(), cases=30)


@pytest.mark.parametrize(
    ("method", "wrong", "words"),
    [
        ("what_ifs", too_cheap, "gave the cost -99"),
        ("what_ifs", in_floats, r"gave the cost -?[\d.e+]+ for"),
        ("alternatives", backwards, "where the next costs"),
        ("alternatives", lambda *_: (), "ended too early"),
        ("alternatives", lambda self, task, *_: self.models(task), "twice"),
        ("count", lambda self, task, run: len(self.rows), "counted"),
    ],
)
def test_the_kit_names_a_wrong_method_and_lays_out_the_input(method, wrong, words):
    with pytest.raises(AssertionError, match=f"{words}.*in `{method}`, on Problem") as caught:
        check_backend(Listing(**{method: wrong}))
    recipe, _, request = str(caught.value).split(", on ", 1)[1].partition("\nThe request")
    assert eval(recipe, {"Problem": portfolio.Problem, "Criterion": portfolio.Criterion})
    assert "'assume'" in request or method != "count"


def forgetting(formula):
    def what_ifs(self, task, literals, run):
        pairs = zip(task.base.formulas, task.base.costs, strict=True)
        lost = sum(cost for other, cost in pairs if other.term == formula)
        return {x: cost and cost - lost for x, cost in Listed.what_ifs(self, task, literals, run)}

    return Listing(what_ifs=what_ifs)


def test_the_kit_weighs_the_constant_true():
    with pytest.raises(AssertionError, match="in `what_ifs`"):
        check_backend(forgetting(()))


def test_the_kit_asks_for_the_what_ifs_of_the_author_s_own_objective():
    problem = portfolio.Problem("a | b | c | d", {"a & b & c & d": -3})
    assert check_backend(forgetting((1, 2, 3, 4)), cases=0, problems=[portfolio.Problem("a | b")])
    with pytest.raises(AssertionError, match="in `what_ifs`"):
        check_backend(forgetting((1, 2, 3, 4)), cases=0, problems=[problem])


def test_the_kit_adds_the_input_to_a_plugin_s_own_exception():
    with pytest.raises(NotImplementedError, match="no method `what_ifs`") as caught:
        check_backend(Listing(what_ifs=Prepared.what_ifs))
    assert "constraint=" in caught.value.__notes__[-1]


def test_a_count_without_compiling_names_its_backend_unless_compiling_was_asked_for():
    registry, text = portfolio.Registry([Listing()]), "a | b; !a | c; b | c | d"
    note = "`listing` counted the constraint as it was written"
    assert portfolio.count(portfolio.Problem(text), registry=registry).notes == (note,)
    compiled = portfolio.count(portfolio.Problem(text, compile=True), registry=registry)
    assert compiled == 8
    assert note not in compiled.notes
