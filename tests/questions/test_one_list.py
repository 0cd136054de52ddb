"""Keywords, flags, JSON keys and routes agree with the lists of fields and of questions."""

import inspect

import numpy as np
import pytest

import portfolio
from portfolio._cli import flags
from portfolio._cli.commands import PURPOSES
from portfolio._problem.fields import CONDITIONS, OBJECTIVE
from portfolio._reading.requests.builder import RequestBuilder
from portfolio._running.context import SolveSettings

HOW_TO_WORK = set(SolveSettings._fields)
FIELDS = {*OBJECTIVE, *CONDITIONS}
MEASURES = {"price": {"a": 1, "b": 2}, "mass": {"a": 2, "b": 1}}
PROBLEM = portfolio.Problem("a & !b | !a & b", measures=MEASURES, measure="price")


def keywords(function):
    return set(inspect.signature(function).parameters) - {"self"}


@pytest.mark.parametrize("name", portfolio.QUESTIONS)
def test_a_question_is_a_method_a_function_and_a_command(name):
    question = portfolio.QUESTIONS[name]
    method, function = getattr(portfolio.Space, question.method), getattr(portfolio, name)
    assert keywords(method) == {*question.query, *HOW_TO_WORK} - {"cache"}
    assert keywords(function) == {*question.query, *HOW_TO_WORK, "problem", "registry"} - FIELDS
    assert PURPOSES[name] == question.summary


def test_each_field_is_a_keyword_and_each_condition_a_flag():
    assert keywords(RequestBuilder.request) == FIELDS
    assert keywords(portfolio.Space.alternatives) == FIELDS | HOW_TO_WORK - {"cache"}
    assert keywords(portfolio.Space.optimize_many) > FIELDS - {"weights"}
    assert keywords(portfolio.Problem) > FIELDS - {"weights"}
    assert keywords(portfolio.Problem.asking) == flags.REQUEST_FIELDS == {*CONDITIONS, "measure"}


ASKED = {
    "optimize": lambda space, **how: space.optimize(np.array([1, 2]), **how).backend,
    "optimize_many": lambda space, **how: space.optimize_many([[1, 2]] * 5, **how).backend,
    "alternatives": lambda space, **how: next(space.alternatives({"a": 1}, **how)).backend,
    "options": lambda space, **how: space.options(np.array([1, 2]), **how).best.backend,
    "front": lambda space, **how: space.front(**how).backend,
    "count": lambda space, **how: space.count(**how).backend,
}


@pytest.mark.parametrize("method", ASKED)
def test_every_method_takes_a_backend(method):
    space, ask = portfolio.compile(PROBLEM), ASKED[method]
    other = "dnnf-knapsack" if method == "count" else "maxsat"
    assert ask(space) != other == ask(space, backend=other)
    assert ask(space, backend=ask(space)) == ask(space)
    with pytest.raises(portfolio.PortfolioError, match="unknown backend `maxsta`"):
        ask(space, backend="maxsta")


def test_a_backend_that_cannot_count_is_refused():
    with pytest.raises(portfolio.PortfolioError, match="`maxsat` does not apply"):
        portfolio.count(PROBLEM, backend="maxsat")


@pytest.mark.parametrize("method", ASKED)
def test_a_wrong_keyword_names_the_function_that_was_called(method):
    with pytest.raises(TypeError, match=rf"^Space\.{method}\(\) .* 'limit'"):
        ASKED[method](portfolio.compile(PROBLEM), limit=3)
    name = method if hasattr(portfolio, method) else "solve"
    with pytest.raises(TypeError, match=rf"^{name}\(\) .* 'timeout'"):
        getattr(portfolio, name)(PROBLEM, timeout=3)
