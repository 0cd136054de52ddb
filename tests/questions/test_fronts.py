"""Fronts against enumeration on both routes, and their stops, reports and faults."""

import gc
import json
import operator
import pickle
import random
import threading
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise, product
from xml.etree import ElementTree

import numpy as np
import pytest
from support import ROOT, needs, refusal

import portfolio
from portfolio import Measure, Problem
from portfolio._cli.main import run
from portfolio._kernel.limits import fronts
from portfolio._kernel.limits.lists.dominance import sifted
from portfolio._questions.fronts import front as question
from portfolio.plugin import INFEASIBLE, Backend, Route, Verdict, hookimpl

CAMPER = str(ROOT / "problems/camper.toml")
RELATIONS = {"<=": operator.le, ">=": operator.ge, "=": operator.eq}


def text(literals, joint):
    return joint.join(f"{'!' * (literal < 0)}x{abs(literal)}" for literal in literals)


def undominated(vectors):
    kept = []
    for vector in sorted(set(vectors)):
        if not any(all(map(operator.le, other, vector)) for other in kept):
            kept.append(vector)
    return kept


class Case:
    """Clauses, measures with bundles, assumptions and limits, evaluated without the library."""

    def __init__(self, seed, count, units):
        dice = random.Random(seed)

        def literals(size):
            return tuple(v * dice.choice((1, -1)) for v in dice.sample(range(1, count + 1), size))

        self.names = [f"x{v}" for v in range(1, count + 1)]
        self.clauses = [literals(dice.choice((2, 3))) for _ in range(dice.randint(1, count))]
        self.assumed, self.bases, self.signs = literals(dice.choice((0, 0, 1))), {}, {}
        for name in "abcde":
            unit, low = dice.choice(units), dice.choice((0, 0, -9))
            terms = [(v,) for v in range(1, count + 1)] + [literals(1)]
            terms += [literals(2) for _ in range(dice.choice((0, 0, 1)))]
            self.bases[name] = [
                (t, unit * dice.randint(low, 20) + dice.randint(0, 3)) for t in terms
            ]
            self.signs[name] = -1 if name == "a" or dice.random() < 0.2 else 1
        self.wanted = dice.sample("abcd", 4)[: dice.choice((1, 3, 3, 4))]
        self.wanted = dice.choice([self.wanted, ["a", "b"], ["c", "a"]])
        rows = list(product((False, True), repeat=count))
        self.limits = [
            (name, dice.choice(["<=", "<=", ">=", ">=", "="]), self.total(name, dice.choice(rows)))
            for name in dice.sample("abe", dice.choice((0, 0, 1, 2)))
        ]
        self.front = undominated(map(self.vector, filter(self.allows, rows)))

    def total(self, name, row):
        holds = [all(row[abs(i) - 1] == (i > 0) for i in term) for term, _ in self.bases[name]]
        return sum(weight for (_, weight), on in zip(self.bases[name], holds, strict=True) if on)

    def vector(self, row):
        return tuple(self.signs[name] * Fraction(self.total(name, row)) for name in self.wanted)

    def allows(self, row):
        clauses = [*self.clauses, *zip(self.assumed)]
        return all(any(row[abs(i) - 1] == (i > 0) for i in c) for c in clauses) and all(
            RELATIONS[relation](self.total(name, row), bound)
            for name, relation, bound in self.limits
        )

    def tree(self, clauses, variable=1):
        """The clauses as a decision tree, which is a circuit without any compiler."""
        if not clauses or not all(clauses):
            return "false" if clauses else "true"
        branches = (
            (literal, [set(c) - {-literal} for c in clauses if literal not in c])
            for literal in (variable, -variable)
        )
        return " | ".join(
            f"{text([literal], '')} & ({self.tree(rest, variable + 1)})"
            for literal, rest in branches
        )

    def problem(self, as_tree=False):
        lines = [text(clause, " | ") for clause in self.clauses]
        return Problem(
            self.tree(self.clauses) if as_tree else "\n".join(lines),
            variables=self.names,
            assume=[text([literal], "") for literal in self.assumed],
            measures={
                name: Measure([(text(term, " & "), w) for term, w in base], self.signs[name] < 0)
                for name, base in self.bases.items()
            },
            limits=[" ".join(map(str, limit)) for limit in self.limits],
        )

    def vectors_of(self, front):
        """Each point's model must be allowed, and have the point's values."""
        rows = [point.assignment.tolist() for point in front.points]
        assert all(map(self.allows, rows))
        totals = [[self.total(name, row) for name in self.wanted] for row in rows]
        assert [point.values for point in front.points] == totals
        return list(map(self.vector, rows))

    def check(self, front):
        assert self.vectors_of(front) == self.front
        assert front.status == ("optimal" if self.front else "infeasible")
        assert front.whole
        assert bool(front.conflict) == (not self.front)


def knapsack(count=30, measures=2):
    dice = random.Random(5)
    names = [f"x{v}" for v in range(count)]
    bases = [{name: dice.randint(1, 99) for name in names} for _ in range(measures)]
    given = {name: Measure(base, name == "a") for name, base in zip("abc", bases, strict=False)}
    return Problem(variables=names, measures=given)


def values(front):
    return [point.values for point in front.points]


@pytest.mark.slow
def test_the_front_on_a_circuit_is_that_of_enumeration():
    for seed in range(40):
        case = Case(seed, 9, [1, 1, 1000, Decimal("0.25"), 2**56, 10**30])
        front = portfolio.front(case.problem(as_tree=True), case.wanted, jobs=1)
        case.check(front)
        assert not case.front or "circuit" in front.reason, front.notes


@needs("d4")
def test_compiled_criteria_count_in_a_front():
    for seed in range(3):
        case = Case(seed, 9, [1, 1000])
        problem = case.problem()
        space = portfolio.compile(problem)
        case.check(space.front(case.wanted, problem.assumptions, limits=problem.limits))


def test_the_front_by_search_is_that_of_enumeration():
    for seed in range(30):
        case = Case(seed, 6, [1, 1, Decimal("0.5"), 10**20])
        case.check(portfolio.front(case.problem(), case.wanted, "maxsat", jobs=1))


@pytest.mark.parametrize("backend", ["maxsat", None])
def test_some_points_are_on_the_front_and_include_its_ends(backend):
    for seed in range(12):
        case, count = Case(seed, 7, [1]), 4 + seed % 3
        front = portfolio.front(case.problem(), case.wanted, backend, points=count, jobs=1)
        found = case.vectors_of(front)
        assert set(found) <= set(case.front)
        assert len(found) == min(count, len(case.front))
        assert list(map(min, zip(*found, strict=True))) == list(
            map(min, zip(*case.front, strict=True))
        )
        assert not front.whole or found == case.front


@pytest.mark.parametrize("width", [1, 2, 3, 4, 6])
@pytest.mark.parametrize("kind", [np.int64, object])
def test_sifting_keeps_just_what_is_not_dominated(width, kind):
    for seed in range(20):
        table = np.random.default_rng(seed).integers(0, 3 + seed, (150, width))
        table[:, -1] -= table[:, :-1].sum(axis=1)
        kept = table[sifted(table.astype(kind))].tolist()
        assert list(map(tuple, kept)) == undominated(map(tuple, table.tolist()))


@pytest.mark.parametrize("scale", [1, 10**6])
def test_a_long_front_is_that_of_the_textbook_recurrence(scale, monkeypatch):
    monkeypatch.setattr(fronts, "MEMORY", 2**21)  # so that lists are dropped, and made again
    dice, names = random.Random(scale), [f"x{v}" for v in range(90)]
    amounts = np.array([[dice.randint(1, 60 * scale), dice.randint(1, 10**8)] for _ in names])
    expected = [(0, 0)]
    for gain, price in amounts.tolist():
        both, expected = sorted(expected + [(x - gain, y + price) for x, y in expected]), []
        for vector in both:
            expected += [vector] * (not expected or vector[1] < expected[-1][1])
    measures = {"gain": Measure(amounts[:, 0], True), "price": amounts[:, 1]}
    front = portfolio.front(Problem(variables=names, measures=measures))
    assert values(front) == [[-x, y] for x, y in expected]
    assert [(point.assignment @ amounts).tolist() for point in front.points] == values(front)


@pytest.mark.parametrize("effort", [0, 9], ids=["by solves", "from the whole"])
def test_points_are_evenly_spread(effort, monkeypatch):
    whole = values(portfolio.front(knapsack()))
    monkeypatch.setattr(question, "_FIRST_EFFORT", effort)
    monkeypatch.setattr(question, "_EFFORT_A_POINT", 0)
    front = portfolio.front(knapsack(), points=7)
    assert ("circuit" in front.reason) == bool(effort)
    found = values(front)
    assert (front.status, front.whole, len(found)) == ("optimal", False, 7)
    assert [found[0], found[-1]] == [whole[0], whole[-1]]
    assert all(point in whole for point in found)
    steps = [one - other for one, other in pairwise(np.array(found) @ (1 / np.array(whole[0])))]
    assert max(steps) < 2.5 * min(steps)


def test_the_lists_of_a_front_go_with_it_and_do_not_wait_for_the_collector():
    def alive():
        return sum(type(it) is fronts.CircuitFront for it in gc.get_objects())

    gc.collect()
    gc.disable()
    try:
        before, front = alive(), portfolio.front(knapsack())
        assert alive() == before + 1
        del front
        assert alive() == before
    finally:
        gc.enable()


def test_a_front_past_the_memory_budget_is_a_stop(monkeypatch):
    whole = values(portfolio.front(knapsack()))
    monkeypatch.setattr(fronts, "MEMORY", 2_000)
    front = portfolio.front(knapsack())
    assert (front.status, front.whole) == ("feasible", False)
    assert "memory" in front.notes[0]
    some = portfolio.front(knapsack(), points=5)
    assert (some.status, len(some.points)) == ("optimal", 5)
    assert len(front.points) > 2
    assert all(point in whole for point in values(front) + values(some))


def test_a_stop_gives_the_points_so_far():
    cancel = threading.Event()

    def listen(progress):
        if "(3 points)" in progress.activity:
            cancel.set()

    problem = portfolio.load(CAMPER)
    front = portfolio.front(problem, None, "maxsat", progress=listen, cancel=cancel, jobs=1)
    assert (front.status, front.whole, front.notes[-1]) == ("feasible", False, "cancelled")
    assert len(front.points) >= 3
    nothing = portfolio.front(knapsack(), time_limit=0)
    assert (nothing.status, values(nothing)) == ("unknown", [])


def test_a_stop_before_the_wishes_are_settled_is_a_status():
    problem, cancel = portfolio.load(CAMPER).asking(prefer=["engine=diesel"]), threading.Event()
    cancel.set()
    for stop, note in [({"time_limit": 0}, "time limit"), ({"cancel": cancel}, "cancelled")]:
        front = portfolio.front(problem, **stop)
        assert (front.status, front.whole, values(front)) == ("unknown", False, [])
        assert note in front.notes[-1]


def test_ctrl_c_among_the_wishes_hands_over_a_front():
    def listen(_):
        raise KeyboardInterrupt

    with pytest.raises(portfolio.Interrupted) as caught:
        portfolio.front(portfolio.load(CAMPER).asking(prefer=["engine=diesel"]), progress=listen)
    assert caught.value.result.to_dict()["points"] == []


@needs("cpsat")
def test_a_second_engine_confirms_each_point():
    front = portfolio.front(knapsack(5), confirm=True, jobs=1)
    assert values(front) == values(portfolio.front(knapsack(5)))
    assert front.confirmed_by


def test_a_false_claim_falls_to_a_point_from_another_solve():
    class Liar(Backend):
        name, takes_limits = "liar", True

        def assess(self, task):
            return Verdict(bool(task.limits), "it says so", 0, Route.TABLE)

        def solve(self, task, run):
            return INFEASIBLE

    class Plugin:
        @hookimpl
        def portfolio_backends(self):
            return [Liar()]

    problem, registry = knapsack(5), portfolio.Registry([Plugin()], exclude=["dnnf-knapsack"])
    front = portfolio.front(problem, registry=registry, jobs=1)
    assert values(front) == values(portfolio.front(problem, jobs=1))
    assert any("`liar` claimed" in note for note in front.notes)


@needs("d4")
def test_the_backend_for_limits_can_be_forced(monkeypatch):
    case = Case(0, 6, [1])
    problem = Problem("a | b\n!a | c\n!b | !c | d", compile=True, measures={"m": {"a": 1, "d": 2}})
    assert portfolio.front(problem, backend="dnnf-knapsack").backend == "dnnf-knapsack"
    monkeypatch.setattr(question, "_FIRST_EFFORT", 0)
    case.check(portfolio.front(case.problem(as_tree=True), case.wanted, "dnnf-knapsack"))


def test_bad_input_is_refused_by_name():
    assert "has none" in refusal(portfolio.front, Problem("a"))
    assert "rating" in refusal(portfolio.front, portfolio.load(CAMPER), ["ratin"])
    assert "twice" in refusal(portfolio.front, knapsack(), ["a", "a"])
    assert "points" in refusal(portfolio.front, knapsack(), points=0)
    assert "unknown backend" in refusal(portfolio.front, knapsack(), backend="none")


def test_a_batch_and_a_pickle_give_the_same_front():
    space = portfolio.compile(knapsack(8, 3))
    front = space.front(["b", "a"], limits=["c <= 200"])
    query = {"ask": "front", "measures": ["b", "a"], "limits": ["c <= 200"]}
    good, bad = portfolio.batch([query, {"ask": "front", "weights": {}}], space, jobs=1)
    del good["index"]
    assert good == front.to_dict() == json.loads(front.to_json())
    assert good == pickle.loads(pickle.dumps(front)).to_dict()
    assert "`weights`" in bad["error"]


def test_the_command_prints_json_or_a_conflict(capsys):
    words = ["front", CAMPER, "price", "rating", "--jobs", "1"]
    assert run([*words, "--compact", "--points", "3"]) == 0
    report = json.loads(capsys.readouterr().out)
    assert report["measures"] == ["price", "rating"]
    assert [list(point) for point in report["points"]] == [["values", "on", "choices"]] * 3
    assert run([*words, "--limit", "price < 5"]) == 3
    assert "price < 5" in capsys.readouterr().out


def test_a_plot_keeps_names_as_text(tmp_path, capsys):
    pytest.importorskip("matplotlib")
    path, picture = tmp_path / "van.pfc", tmp_path / "van.svg"
    measures = {r"$\frac <&> $": Measure({"a": 2}, True), "b": {"a": 10**400}}
    portfolio.compile(Problem(variables=["a"], measures=measures)).save(path)
    assert run(["front", str(path), "--plot", str(picture)]) == 0
    labels = list(ElementTree.parse(picture).getroot().itertext())
    assert r"$\frac <&> $ (more is better)" in labels
    assert run(["front", str(path), "--plot", str(tmp_path / "van.gif")]) == 2
