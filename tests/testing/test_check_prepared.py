"""The kit catches a state that leaks, limits that are ignored, and an Instant that is wrong."""

from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from support import installed, optional

from portfolio import Problem
from portfolio._problem.request import shape_of
from portfolio.plugin import (
    KERNEL_IS_COMPILED,
    NO_MODEL,
    Backend,
    Kernel,
    LimitedKernel,
    Prepared,
    PreparingBackend,
)
from portfolio.testing import check_backend

MAXSAT, DP = installed("backend", "maxsat"), installed("backend", "dnnf-dp")
KNAPSACK = installed("backend", "dnnf-knapsack")


class Forwarding(Prepared):
    def __init__(self, changed):
        self.changed, self.first = changed, None

    def solve(self, task, run):
        self.first = self.first or task
        return MAXSAT.solve(self.changed(self.first, task), run)


class Suspect(PreparingBackend):
    name, takes_limits = "suspect", True

    def __init__(self, like, state):
        self.like, self.state, self.takes_limits = like, state, like.takes_limits

    def assess(self, task):
        return self.like.assess(task)

    def prepare(self, constraint, run):
        return self.state(constraint)


@pytest.mark.parametrize(
    "changed",
    [
        lambda first, task: task.assuming(*first.assumptions),
        lambda first, task: replace(task, base=first.base),
        lambda first, task: replace(task, limits=task.limits + first.limits),
    ],
    ids=["assumptions", "weights", "limits"],
)
def test_a_leak_is_called_one(changed):
    with pytest.raises(AssertionError, match=r"`suspect` lets one request leak.*after the req"):
        check_backend(Suspect(MAXSAT, lambda _: Forwarding(changed)))


@pytest.mark.parametrize(
    ("changed", "words"),
    [
        (lambda task: replace(task, limits=()), "breaks a limit"),
        (
            lambda task: replace(task, limits=tuple(f for f in task.limits if (~f).term)),
            "breaks a limit",
        ),
        (lambda task: task.assuming(*task.hints), "suboptimal|there is a model"),
    ],
    ids=["no limits", "only clauses", "hints as rules"],
)
def test_a_misread_task_is_caught_without_a_state_too(changed, words):
    class Careless(Backend):
        name, takes_limits, assess = "careless", True, MAXSAT.assess

        def solve(self, task, run):
            return MAXSAT.solve(changed(task), run)

    with pytest.raises(AssertionError, match=words) as caught:
        check_backend(Careless())
    assert "leak" not in str(caught.value)


class OffByOne(Kernel):
    def best(self, request):
        total, model = super().best(request) or (None, None)
        return (total + 1, model) if isinstance(total, int) else None


class Unassuming(Kernel):
    def best(self, request):
        return super().best(request._replace(assumptions=()))


class NeverForced(Kernel):
    def by_literal(self, request):
        totals = super().by_literal(request)
        return None if totals is None else np.where(totals == NO_MODEL, 0, totals)


class FirstRowOnly(Kernel):
    def best_of_rows(self, request, rows, jobs):
        found = self.best(request)
        return found and (np.array([found[0]] * len(rows)), np.array([found[1]] * len(rows)))


@pytest.mark.parametrize(
    ("state", "method"),
    [
        (OffByOne, "best"),
        (Unassuming, "best"),
        (NeverForced, "by_literal"),
        (FirstRowOnly, "best_of_rows"),
    ],
)
def test_a_wrong_instant_is_caught(state, method):
    with pytest.raises(AssertionError, match=f"in `{method}`"):
        check_backend(Suspect(DP, state))


def without_limits(request):
    shape = shape_of(request.objective.shape.aggregator, len(request.objective.bundles), 0)
    return request._replace(objective=request.objective._replace(shape=shape), limits=())


@pytest.mark.parametrize("method", ["best", "by_literal", "best_of_rows"])
def test_an_instant_that_ignores_limits_is_caught(method):
    if method == "best_of_rows" and not KERNEL_IS_COMPILED:
        pytest.skip("the interpreted kernel takes rows one at a time")

    def state(constraint):
        careless, own = getattr(Kernel(constraint), method), LimitedKernel(constraint)
        setattr(own, method, lambda request, *rest: careless(without_limits(request), *rest))
        return own

    with pytest.raises(AssertionError, match=f"(?s)in `{method}`.*'limits'"):
        check_backend(Suspect(KNAPSACK, state))


@pytest.mark.parametrize(
    ("changed", "words"),
    [
        (lambda front, *_: front.at(np.arange(len(front.values))[::2]), "left out"),
        (lambda front, *_: front.at(np.arange(len(front.values)).repeat(2)), "twice"),
        (lambda front, *_: front._replace(values=front.values - 1), "does not have the values"),
        (lambda _, solve, task: solve(replace(task, limits=())), "breaks a limit"),
        (lambda _, solve, task: solve(task.assuming(1)), "dominated|left out"),
    ],
    ids=["half", "doubled", "too good", "no limits", "a part of the models"],
)
def test_a_wrong_front_is_caught(changed, words):
    class Wrong(LimitedKernel):
        def front(self, task, measures, run):
            solve = partial(super().front, measures=measures, run=run)
            return changed(solve(task), solve, task)

    suspect = Suspect(KNAPSACK, Wrong)
    suspect.assess_front = KNAPSACK.assess_front
    with pytest.raises(AssertionError, match=f"({words}).*in `front`"):
        check_backend(suspect)


def test_an_instant_that_ignores_the_bundles_of_a_limit_is_caught():
    class Careless(LimitedKernel):
        def best(self, request):
            limits = tuple(
                limit._replace(bound=limit.bound._replace(sum=limit.bound.sum._replace(bundles=())))
                for limit in request.limits
            )
            return super().best(request._replace(limits=limits))

    with pytest.raises(AssertionError, match=r"(?s)in `best`.*'limits'"):
        check_backend(Suspect(KNAPSACK, Careless))


def test_an_instant_verdict_needs_an_instant():
    with pytest.raises(AssertionError, match="must return an Instant"):
        check_backend(Suspect(DP, lambda _: Forwarding(lambda _, task: task)))


@pytest.mark.parametrize(
    "name", ["dnnf-dp", "dnnf-branch", "dnnf-knapsack", "cdco-enum", "maxsat", optional("cpsat")]
)
def test_ours_pass(name):
    own = [Problem("a & (b | c) | !a & d", {"a & b": -1}), Problem("a | b; !a | c; b ^ d")] * 5
    assert check_backend(installed("backend", name), cases=10, seed=5, problems=own) > 0
