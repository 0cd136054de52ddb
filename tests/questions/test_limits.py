"""Limits and big rules on every route, against enumeration that shares no code with them."""

import operator
import pickle
import random
from decimal import Decimal
from fractions import Fraction
from functools import cache
from itertools import product

import numpy as np
import pytest
from engines import Engine
from pysat.examples.rc2 import RC2
from pysat.formula import WCNF

import portfolio
from portfolio import Criterion, Limit, Measure, Problem, Registry
from portfolio._problem import big_rules
from portfolio._reading.problem import problem_of, spec_of
from portfolio.plugin import BudgetExceeded, Route

NAMES = list("abcdef")
MODELS = [dict(zip(NAMES, row, strict=True)) for row in product((False, True), repeat=6)]
RELATIONS = {
    "<=": operator.le,
    "<": operator.lt,
    ">=": operator.ge,
    ">": operator.gt,
    "=": operator.eq,
}


def holds(text, model):
    """Clauses and terms."""
    return any(
        all(model[word.lstrip("!")] != word.startswith("!") for word in term.split(" & "))
        for term in text.split(" | ")
    )


def total(base, model):
    return sum(Fraction(weight) for text, weight in base.items() if holds(text, model))


class Case:
    def __init__(self, seed):
        self.dice = dice = random.Random(seed)
        self.lines = list({self.joined(" | ", dice.randint(1, 3)): 0 for _ in range(seed % 6)})
        self.assume = [self.joined("", 1) for _ in range(dice.choice([0, 0, 1, 2]))]
        self.measures = {name: self.base() for name in ("p", "q", "r")}
        self.limits = dict(self.limit(name) for name in ["p", "q"][: dice.choice([1, 1, 2])])
        self.kind = dice.choice(["sum", "sum", "sum", "leximax", "owa", "priorities", "measures"])
        self.sign = dice.choice([1, 1, -1])
        self.weights = self.base()
        self.owa = [dice.randint(0, 3) for _ in self.weights]

    def joined(self, word, count):
        return word.join(
            self.dice.choice(["", "", "!"]) + v for v in self.dice.sample(NAMES, count)
        )

    def base(self):
        dice = self.dice
        unit = dice.choice([1, 1, 1, Decimal("0.25"), 10**10 + 1, 10**20 + 1])
        texts = [
            *dice.sample(NAMES, 5),
            *(self.joined(" & ", 2) for _ in range(dice.randint(0, 2))),
        ]
        return {text: dice.randint(-4, 9) * unit + dice.randint(0, 1) for text in texts}

    def limit(self, name):
        """Its text, and what to pass with its sides."""
        dice, base = self.dice, self.measures[name]
        one, other = (
            sum(w for text, w in base.items() if holds(text, model)) + dice.choice([0, 0, -1, 1])
            for model in dice.sample(MODELS, 2)
        )
        if dice.random() < 0.2:
            sides = [(">=", one), ("<=", other)]
            return name, (Limit(name, at_least=one, at_most=other), sides)
        relation = dice.choice(list(RELATIONS))
        return name, (f"{name} {relation} {one}", [(relation, one)])

    def models(self, lines=None, assume=None, limits=None):
        texts = [*(self.lines if lines is None else lines)]
        texts += self.assume if assume is None else assume
        return [
            model
            for model in MODELS
            if all(holds(text, model) for text in texts)
            and all(
                RELATIONS[relation](total(self.measures[name], model), Fraction(bound))
                for name in (self.limits if limits is None else limits)
                for relation, bound in self.limits[name][1]
            )
        ]

    def key(self, model):
        if self.kind == "measures":
            return [-total(self.measures["r"], model), total(self.measures["p"], model)]
        scores = [self.sign * Fraction(w) * holds(t, model) for t, w in self.weights.items()]
        if self.kind == "priorities":
            return [sum(scores[1::2]), sum(scores[::2])]
        ranked = sorted(scores, reverse=True)
        if self.kind == "owa":
            return sum(map(operator.mul, ranked, self.owa))
        return ranked if self.kind == "leximax" else sum(scores)

    def request(self):
        """The weights and the keywords."""
        keywords = {"assume": self.assume, "limits": [given for given, _ in self.limits.values()]}
        if self.kind == "measures":
            return (), keywords | {"measure": ["r", "p"]}
        keywords["maximize"] = self.sign < 0
        if self.kind == "priorities":
            pairs = enumerate(self.weights.items())
            return [Criterion(t, w, priority=at % 2) for at, (t, w) in pairs], keywords
        owa = self.owa if self.kind == "owa" else None
        return self.weights, keywords | {"aggregator": self.kind, "owa": owa}

    def problem(self, weights=(), **keywords):
        measures = self.measures | {"r": Measure(self.measures["r"], maximize=True)}
        text = "\n".join(self.lines) or "true"
        return Problem(text, weights, variables=NAMES, measures=measures, **keywords)

    def asked(self):
        weights, keywords = self.request()
        return self.problem(weights, **keywords)

    def check(self, result):
        models = self.models()
        assert result.status == ("optimal" if models else "infeasible"), result.notes
        assert not [note for note in result.notes if "the backend" in note and "gave" not in note]
        if not models:
            return self.check_conflict(result.conflict)
        assert result.model in models
        assert self.key(result.model) == min(map(self.key, models))
        if result.solutions is not None:
            listed = [solution.model for solution in result.solutions]
            assert all(model in models and listed.count(model) == 1 for model in listed)
            assert list(map(self.key, listed)) == sorted(map(self.key, models))[:3]
        return None

    def check_conflict(self, conflict):
        members = [
            [line.text for line in conflict.constraints],
            list(conflict.assumptions),
            [limit.text[0] for limit in conflict.limits],
        ]
        assert conflict.minimal
        assert not self.models(*members)
        for kind, group in enumerate(members):
            for member in group:
                fewer = [other for other in group if other != member]
                assert self.models(*members[:kind], fewer, *members[kind + 1 :])
        for name, limit in zip(members[2], conflict.limits, strict=True):
            expected = self.nearest(name, self.assume, self.limits)
            expected = expected or self.nearest(name, *members[1:])
            assert limit.nearest in (expected or [None])

    def nearest(self, name, assume, limits):
        """The sums that the least move of one side would let in."""
        sides = self.limits[name][1]
        models = self.models(None, assume, [other for other in limits if other != name])
        moves = [
            (abs(value - Fraction(side[1])), value)
            for value in {total(self.measures[name], model) for model in models}
            for side in sides
            if all(RELATIONS[r](value, Fraction(bound)) for r, bound in sides if r != side[0])
        ]
        return [value for distance, value in moves if distance == min(moves)[0]]


@cache
def with_plain_plugin():
    return Registry([Engine("exhaustive", 1e6)])


@pytest.mark.parametrize("seed", range(60))
def test_every_backend_is_right_under_limits(seed, threads_for_workers):
    case, registry = Case(seed), with_plain_plugin()
    problem = case.asked()
    case.check(portfolio.solve(problem, top=3, confirm=seed % 4 == 0, jobs=1))
    names = [c.name for c in portfolio.select(problem, registry=registry) if c.applies]
    assert "exhaustive" in names
    for name in names:
        case.check(portfolio.solve(problem, name, registry=registry, jobs=1))


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(100, 116))
def test_a_space_is_right_from_one_request_to_the_next(seed):
    first = Case(seed)
    budget = {"time_limit": 1e-9} if seed % 4 == 0 else {}
    space = portfolio.compile(first.problem(), **budget)
    for step in range(6):
        case = Case(100 * seed + step)
        case.lines, case.measures = first.lines, first.measures
        case.limits = dict(map(case.limit, case.limits))
        weights, keywords = case.request()
        case.check(space.optimize(weights, top=3 if step == 3 else None, **keywords))


@pytest.mark.parametrize("seed", range(200, 230))
def test_options_and_export_honour_limits(seed):
    case = Case(seed)
    case.kind, case.sign = "sum", 1
    problem, models = case.asked(), case.models()
    wcnf = WCNF()  # whose own reader takes no weight beyond 64 bits
    for line in portfolio.export(problem, header=False).splitlines():
        if (words := line.split())[0] != "c":
            wcnf.append(list(map(int, words[1:-1])), None if words[0] == "h" else int(words[0]))
    with RC2(wcnf) as solver:
        found = solver.compute()
    assert (found is None) == (not models)
    if not models:
        return
    model = {name: number in found for number, name in enumerate(NAMES, 1)}
    assert model in models
    assert case.key(model) == min(map(case.key, models))
    options = portfolio.options(problem, jobs=1).to_dict()["options"]
    for name, (side, truth) in product(NAMES, [("on", True), ("off", False)]):
        best = min((case.key(m) for m in models if m[name] == truth), default=None)
        assert options[name][side] == best


def test_a_conflict_gives_the_nearest_bound():
    measures = {"price": {"a": "1.5", "b": 2, "c": 7}}
    problem = Problem("b -> c\nc -> a", measures=measures, limits=["price < 8"], assume=["c"])
    conflict = portfolio.solve(problem).conflict
    assert conflict.to_dict()["limits"] == [{"text": "price < 8", "nearest": Decimal("8.5")}]
    assert str(conflict).startswith("c and price < 8 cannot both hold: line 2, `c -> a`")
    assert str(conflict).endswith("would work is price <= 8.5")


def test_a_conflict_of_very_many_lines_names_the_constraint():
    names = [f"x{number}" for number in range(100)]
    text = "\n".join(f"{one} | {other}" for one, other in zip(names[::2], names[1::2], strict=True))
    problem = Problem(text, measures={"n": dict.fromkeys(names, 1)}, limits=["n <= 49"])
    conflict = portfolio.solve(problem).conflict
    assert [line.text for line in conflict.constraints] == ["the constraint"]
    assert conflict.limits[0].nearest == 50


class Knapsack:
    def __init__(self, count=26, largest=2000):
        dice = random.Random(count)
        self.names = [f"i{number}" for number in range(count)]
        self.sizes = [dice.randint(largest // 2, largest) for _ in self.names]
        self.worths = [dice.randint(1, 99) for _ in self.names]
        self.room = sum(self.sizes) // 2
        terms = (f"{size} {name}" for size, name in zip(self.sizes, self.names, strict=True))
        self.rule = f"{' + '.join(terms)} <= {self.room}"
        self.base = {name: -worth for name, worth in zip(self.names, self.worths, strict=True)}
        best = np.zeros(self.room + 1, int)
        for size, worth in zip(self.sizes, self.worths, strict=True):
            best[size:] = np.maximum(best[size:], best[:-size] + worth)
        self.value = -best[-1]


SACK = Knapsack(40)


@pytest.fixture
def every_sum_is_big(monkeypatch):
    monkeypatch.setattr(big_rules, "_FEWEST_TERMS", 0)
    monkeypatch.setattr(big_rules, "_MOST_DECISIONS", 0)


def test_a_big_rule_holds_wherever_the_constraint_does(tmp_path):
    problem = Problem(SACK.rule, SACK.base)
    assert len(spec_of(problem).rules) == 1
    derived = [Problem(problem, SACK.base | {"new": 1}), problem.asking(assume=["new"])]
    for each in (problem, pickle.loads(pickle.dumps(problem)), *derived):
        assert portfolio.solve(each).value == SACK.value
    space = portfolio.compile(problem)
    space.save(tmp_path / "sack.pfc")
    row = -np.array(SACK.worths)
    for each in (
        space,
        pickle.loads(pickle.dumps(space)),
        portfolio.compile(tmp_path / "sack.pfc"),
    ):
        assert each.optimize(row).value == each.optimize(SACK.base).value == SACK.value
        values = each.optimize_many([row, 2 * row]).values
        assert values.tolist() == [SACK.value, 2 * SACK.value]


@pytest.mark.usefixtures("every_sum_is_big")
def test_a_big_rule_is_unfolded_for_what_needs_a_circuit(tmp_path):
    sack = Knapsack(12)
    problem = Problem(sack.rule, sack.base, compile=True)
    assert spec_of(problem).rules
    assert portfolio.solve(problem, "dnnf-dp").value == sack.value
    assert not spec_of(Problem(sack.rule, language="dnnf")).rules
    portfolio.compile(problem).save(tmp_path / "sack.nnf")
    assert (
        portfolio.compile(tmp_path / "sack.nnf").optimize(-np.array(sack.worths)).value
        == sack.value
    )


def test_small_rules_and_very_many_big_ones_stay_in_the_constraint():
    for text in (Knapsack(12).rule, "\n".join(Knapsack(40 + more).rule for more in range(9))):
        assert not spec_of(Problem(text)).rules


def test_a_conflict_names_a_big_rule_by_its_line():
    problem = Problem(f"x | y\n({SACK.rule}) & z", assume=["x", *SACK.names])
    conflict = portfolio.solve(problem).conflict
    assert [line.line for line in conflict.constraints] == [2]
    assert conflict.minimal
    assert not conflict.limits
    sizes = [SACK.sizes[SACK.names.index(name)] for name in conflict.assumptions]
    assert sum(sizes) - min(sizes) <= SACK.room < sum(sizes)


@pytest.mark.parametrize("seed", range(25))
def test_setting_rules_aside_changes_no_answer(seed, request):
    case = Case(seed)
    terms = (f"{case.dice.randint(1, 9)} {case.joined('', 1)}" for _ in range(5))
    rule = f"{' + '.join(terms)} {case.dice.choice(list(RELATIONS))} 12"
    text = "\n".join([*case.lines, f"({rule}) & (a | f)" if seed % 2 else rule])
    whole = portfolio.solve(Problem(text, case.weights), "maxsat")
    request.getfixturevalue("every_sum_is_big")
    problem = Problem(text, case.weights)
    for each in (problem, problem_of(spec_of(problem).whole())):
        result = portfolio.solve(each, jobs=1)
        assert (result.status, result.value) == (whole.status, whole.value)


def test_sums_beyond_doubles_are_quick_and_exact_in_cpsat():
    pytest.importorskip("ortools")
    prices = {name: size * 10**15 + 1 for name, size in zip(SACK.names, SACK.sizes, strict=True)}
    limit = Limit(prices, at_most=SACK.room * 10**15 + len(prices))
    assert portfolio.solve(Problem("true", SACK.base, limits=[limit]), "cpsat").value == SACK.value


class Relay(Engine):
    def starter(self, task, run):
        run.offer([True, True])
        run.bound(1)
        raise BudgetExceeded("it is tired")

    def finisher(self, task, run):
        self.hints = task.hints
        raise BudgetExceeded("it is tired too")


def test_a_backend_that_gives_up_hands_over_its_model_and_bound():
    finisher = Relay("finisher")
    registry = Registry([Relay("starter", route=Route.SHORTCUT), finisher], installed=False)
    result = portfolio.solve(Problem("a | b", {"a": 1, "b": 2}), registry=registry, jobs=1)
    assert finisher.hints == (1, 2)
    assert (result.status, result.value, result.bound) == ("feasible", 3, 1)
