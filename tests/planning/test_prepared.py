"""What the core promises to backends that prepare, and to those that know nothing of it."""

import numpy as np
import pytest
from engines import Engine

import portfolio
from portfolio._problem.request import SUM
from portfolio.plugin import (
    INFEASIBLE,
    Kernel,
    LimitedKernel,
    PreparingBackend,
    Route,
    minimize_linear,
)

CLAUSES = portfolio.Problem("a | b\n!a | c", {"a": 1, "b": 3, "c": 1})
CIRCUIT = portfolio.Problem("a & b | !a & c", variables=["a", "b", "c"])
PRICES = np.array([1, 2, 4])


def alone(backend):
    return portfolio.Registry([backend], installed=False)


def test_a_released_backend_on_the_kernel_answers_every_question():
    class Sweeper(Engine):
        def solve(self, task, run):
            model = minimize_linear(task)
            return INFEASIBLE if model is None else model

    space = portfolio.compile(
        CIRCUIT, registry=alone(Sweeper("sweeper", route=Route.TABLE, on_kernel=True))
    )
    result = space.optimize(PRICES)
    assert (result.value, result.backend, result.notes) == (3, "sweeper", ())
    assert space.options(PRICES)["a"] == (3, 4, None)
    assert [other.value for other in space.alternatives(PRICES)] == [3, 4, 6, 7]
    assert space.optimize_many(np.array([PRICES, -PRICES])).values.tolist() == [3, -7]


@pytest.mark.parametrize("limits", [[], [portfolio.Limit(PRICES, at_most=6)]])
def test_a_released_backend_on_the_kernel_solves_once_for_all_what_ifs(limits):
    solved = []

    class Sweeper(Engine):
        takes_limits = True

        def solve(self, task, run):
            solved.append(task)
            return (LimitedKernel if task.limits else Kernel)(task.constraint).solve(task, run)

    space = portfolio.compile(CIRCUIT, registry=alone(Sweeper("sweeper", on_kernel=True)))
    weights, usual = {"a": 1, "b": 2, "c": 4, "a & c | b": 3}, portfolio.compile(CIRCUIT)
    assert dict(space.options(weights, limits=limits)) == dict(
        usual.options(weights, limits=limits)
    )
    values = [[r.value for r in s.alternatives(weights, limits=limits)] for s in (space, usual)]
    assert values[0] == values[1]
    assert len(solved) == 2


@pytest.mark.parametrize("problem", [CLAUSES, CIRCUIT])
def test_a_method_of_its_own_called_prepare_is_left_alone(problem):
    class Homely(Engine):
        def prepare(self, task):
            return list(self._models(task))

        def solve(self, task, run):
            return min(self.prepare(task), key=task.base.key, default=INFEASIBLE)

    result = portfolio.compile(problem, registry=alone(Homely("homely"))).optimize({"a": -2})
    assert (result.value, result.backend) == (-2, "homely")
    assert not [note for note in result.notes if "homely" in note]


def test_a_backend_that_takes_no_limits_gets_them_in_the_constraint():
    seen = []

    class Plain(Engine):
        def assess(self, task):
            seen.append(task.limits)
            return super().assess(task)

        def solve(self, task, run):
            seen.append(task.limits)
            return self.exhaustive(task, run)

    space = portfolio.compile(CLAUSES, registry=alone(Plain("plain")))
    assert [r.value for r in space.alternatives({"a": 1, "b": 3, "c": 1})] == [2, 3, 4, 5]
    assert set(seen) == {()}


class Hasty(Engine, PreparingBackend):
    """Its state is the kernel, but for one method."""

    def __init__(self, method, replacement):
        super().__init__("hasty", route=Route.TABLE, instant=True)
        self.state = type("Broken", (Kernel,), {method: replacement})

    def prepare(self, constraint, run):
        return self.state(constraint)

    solve = PreparingBackend.solve


def raising(*_):
    raise KeyError("oops")


@pytest.mark.parametrize(
    ("method", "replacement"),
    [
        ("__init__", raising),
        ("best", raising),
        ("best", lambda *_: 7),
        ("by_literal", raising),
        ("best_of_rows", raising),
    ],
    ids=["prepare", "best", "no pair", "by_literal", "best_of_rows"],
)
def test_a_faulty_instant_is_named_and_contained(method, replacement):
    space = portfolio.compile(CIRCUIT, registry=portfolio.Registry([Hasty(method, replacement)]))
    assert space.optimize(PRICES).value == 3
    assert space.options(PRICES)["a"] == (3, 4, None)
    assert space.optimize_many(np.array([PRICES, -PRICES])).values.tolist() == [3, -7]
    assert "the backend `hasty` failed" in space.optimize(PRICES).notes[0]


class Spendthrift(LimitedKernel):
    """One of its three methods forgets the limits."""

    def __init__(self, constraint, method):
        super().__init__(constraint)
        careless = getattr(Kernel(constraint), method)

        def without_limits(request, *rest):
            weights = request.objective._replace(shape=SUM)
            return careless(request._replace(objective=weights, limits=()), *rest)

        setattr(self, method, without_limits)


@pytest.mark.parametrize("method", ["best", "by_literal", "best_of_rows"])
def test_an_instant_cannot_answer_past_a_limit(method):
    backend = Hasty("__doc__", None)
    backend.takes_limits, backend.state = True, lambda constraint: Spendthrift(constraint, method)
    space = portfolio.compile(CIRCUIT, registry=alone(backend))
    limits = [portfolio.Limit(PRICES, at_most=4)]
    assert space.options(-PRICES, limits=limits)["a"] == (-3, -4, None)
    many = space.optimize_many(np.array([-PRICES] * 5), limits=limits)
    assert many.values.tolist() == [-4] * 5
    result = space.optimize(-PRICES, limits=limits)
    assert (result.status, result.value) == ("optimal", -4)
    if method == "best" or (method == "best_of_rows" and portfolio.KERNEL_IS_COMPILED):
        assert result.notes == ("the backend `hasty` returned a model that breaks a limit",)


def test_an_instant_that_denies_a_model_is_named_when_the_conflict_is_sought():
    space = portfolio.compile(CIRCUIT, registry=alone(Hasty("best", lambda *_: (None, None))))
    with pytest.raises(portfolio.PluginError, match="`hasty` claimed infeasibility"):
        space.optimize(PRICES).to_json()
    assert space.optimize(PRICES).value == 3
