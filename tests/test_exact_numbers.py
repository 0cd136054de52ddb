"""Whole numbers stay exact wherever they meet NumPy or C."""

import ast
import operator
import pickle

import numpy as np
import pytest
from support import ROOT

import portfolio
from portfolio._base.wholes import wholes
from portfolio._kernel.linear_bases import linear
from portfolio._reading.problem import spec_of
from portfolio.plugin import LimitedKernel

EDGES = [2**31, 2**53, 2**60, 2**63, 2**64]
OPERATORS = [operator.le, operator.gt, operator.eq, operator.add, operator.sub]


@pytest.mark.parametrize("edge", EDGES)
@pytest.mark.parametrize("other_edge", EDGES)
@pytest.mark.parametrize("container", [list, tuple, wholes])
def test_an_array_meets_any_integers_exactly(edge, other_edge, container):
    ours, theirs = [edge + 1, 2**53 + 1, -1], [other_edge, 2**53, 1]
    for array in (wholes(ours), -wholes([-n for n in ours]), np.vstack([wholes(ours)] * 2)[1]):
        other = container(theirs)
        for function in OPERATORS:
            assert function(array, other).tolist() == list(map(function, ours, theirs))
            assert function(other, array).tolist() == list(map(function, theirs, ours))
            assert function(array, other_edge).tolist() == [function(n, other_edge) for n in ours]
        assert np.minimum(array, other).tolist() == list(map(min, ours, theirs))
        assert np.append(array, other).tolist() == ours + theirs
        assert np.vstack([array, other]).tolist() == [ours, theirs]
        assert np.where([True, False, False], array, other).tolist() == [ours[0], *theirs[1:]]


def test_unsigned_words_and_pickles_stay_exact():
    unsigned = np.array([2**63 + 1], np.uint64)
    array = pickle.loads(pickle.dumps(wholes([2])))
    assert (array + unsigned).tolist() == (array + unsigned[0]).tolist() == [2**63 + 3]
    assert wholes(unsigned).tolist() == [2**63 + 1]


def test_methods_and_keywords_keep_their_meaning():
    assert wholes([1, 1]).dot([2**63 + 1, 1]) == 2**63 + 2
    table = np.zeros((2, 2), np.int64)
    np.add.at(table, ([0, 1], [0, 0]), wholes([1, 2]))
    assert table.tolist() == [[1, 0], [2, 0]]
    np.concatenate([wholes([1]), [2]], out=(joined := wholes([0, 0])))
    assert joined.tolist() == [1, 2]


def test_a_plugin_gets_ordinary_arrays(monkeypatch):
    seen, best, front = [], LimitedKernel.best, LimitedKernel.front

    def seeing_best(state, request):
        seen.extend([request.objective.vector, request.limits[0].bound.sum.vector])
        return best(state, request)

    def seeing_front(state, task, measures, run):
        points = front(state, task, measures, run)
        seen.extend([*(measure.vector for measure in measures), points.values])
        return points

    monkeypatch.setattr(LimitedKernel, "best", seeing_best)
    monkeypatch.setattr(LimitedKernel, "front", seeing_front)
    measures = {"price": {"a": 1, "b": 2}, "mass": {"a": 2, "b": 1}}
    space = portfolio.compile(portfolio.Problem("a & b | !a & c", measures=measures))
    space.optimize(np.array([2, 1, 3]), limits=["price <= 2"])
    space.front(["price", "maximize mass"])
    assert list(map(type, seen)) == [np.ndarray] * 5


def test_floats_may_be_asked_for():
    vector = wholes([1, 2])
    assert (vector * 0.5).tolist() == (vector * [0.5, 0.5]).tolist() == [0.5, 1.0]
    assert vector.mean() == 1.5


@pytest.mark.parametrize("numbers", [[1.5, 2], np.array([1.0])])
def test_floats_are_no_whole_numbers(numbers):
    with pytest.raises(TypeError):
        wholes(numbers)


@pytest.mark.parametrize("kind", [object, np.float64, np.uint64, np.int32])
def test_the_kernel_reads_no_other_array_as_words(kind):
    program = spec_of(portfolio.Problem("a & b")).constraint.program
    with pytest.raises(TypeError, match="needs an array of int64"):
        linear.minimize(program, np.ones(2, kind), b"", 1)


def guesses(tree):
    """The functions that build an array from Python's values, and leave its type to NumPy."""
    position = {"np.array": 1, "np.asarray": 1, "np.ascontiguousarray": 1, "np.full": 2}
    for function in ast.walk(tree):
        for call in ast.walk(function) if isinstance(function, ast.FunctionDef) else ():
            at = isinstance(call, ast.Call) and position.get(ast.unparse(call.func))
            if at and len(call.args) <= at and "dtype" not in {k.arg for k in call.keywords}:
                yield function.name


def test_numpy_never_chooses_the_type_of_a_number():
    paths = [*(ROOT / "portfolio").rglob("*.py"), *(ROOT / "plugins").rglob("*.py")]
    found = {name for path in paths for name in guesses(ast.parse(path.read_text()))}
    # These take a stranger's array as it comes, and then look at its type.
    assert found == {"checked_array", "_exact_array", "offer", "truth_values"}


def test_three_measures_in_order_whose_one_sum_passes_63_bits():
    columns = {
        "price": [1_000_000, 500_000, 1_000_000, 2_000_000, 1_000_000],
        "upkeep": [1_000_000, 1_000_000, 500_000, 500_000, 1_000_000],
        "mass": [300_330, 200_260, 300_000, 300_300, 300_080],
        "seats": [8, 4, 8, 7, 5],
    }
    problem = portfolio.Problem(
        measures={name: dict(zip("abcde", row, strict=True)) for name, row in columns.items()},
        measure=["price", "upkeep", "mass"],
        limits=["seats >= 17"],
    )
    result = portfolio.solve(problem, "dnnf-knapsack")
    assert (result.status, result.value) == ("optimal", [2_500_000, 2_500_000, 800_340])


def test_a_limit_at_63_bits_is_met_exactly_and_has_its_nearest_bound():
    problem = portfolio.Problem(measures={"m": {"!a": 1, "b": 2**63, "c": 5}}, measure="m")
    assert portfolio.solve(problem.asking(limits=[f"m >= {2**63}"])).value == 2**63
    conflict = portfolio.solve(problem.asking(limits=[f"m = {2**63 + 2}"])).conflict
    assert conflict.limits[0].nearest == 2**63 + 1
