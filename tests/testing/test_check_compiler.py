from dataclasses import replace
from itertools import product

import pytest
import support
from support import needs, optional

import portfolio
from portfolio.plugin import TRUE, BudgetExceeded, CircuitBuilder, Compiled, Compiler
from portfolio.testing import check_compiler


def installed(name):
    return support.installed("compiler", name)


class Listing(Compiler):
    """Lists the models of small constraints as terms, and lets `edit` change the list."""

    name = "listing"

    def __init__(self, edit=list, language="d-dnnf"):
        self.edit, self.language = edit, language

    def compile(self, constraint, run):
        if constraint.variables > 8:
            raise BudgetExceeded("too many variables")
        rows = filter(constraint.holds, product((False, True), repeat=constraint.variables))
        terms = [[v if on else -v for v, on in enumerate(row, 1)] for row in rows]
        builder = CircuitBuilder()
        return Compiled(builder.build(builder.disjoin(map(builder.conjoin, self.edit(terms)))))


@pytest.mark.slow
@pytest.mark.parametrize("name", ["and-or", optional("d4"), optional("obdd"), optional("sdd")])
def test_our_compilers_conform(name):
    assert check_compiler(installed(name), cases=60) == 60


def test_a_compiler_may_give_up():
    assert 20 < check_compiler(Listing(), cases=45) < 45


@pytest.mark.parametrize(
    ("compiler", "words"),
    [
        (Listing(lambda terms: terms[1:]), "lacks a model|lost the model"),
        (Listing(lambda terms: terms[:40] + terms[41:]), "lost the model"),
        (Listing(lambda terms: [[TRUE]]), "breaks"),
        (Listing(lambda terms: [term + term[:1] for term in terms]), "not decomposable"),
        (Listing(language="obdd"), "not in obdd"),
    ],
    ids=["first model", "rare model", "extra models", "shared variable", "language"],
)
def test_a_faulty_compiler_fails(compiler, words):
    with pytest.raises(AssertionError, match=f"`listing` .*({words}).* on Problem"):
        check_compiler(compiler)


def test_overlapping_branches_fail_only_where_determinism_is_promised():
    own = {"cases": 0, "problems": [portfolio.Problem("a | b")]}
    assert check_compiler(Listing(lambda terms: [[1], [2]], "dnnf"), **own) == 1
    with pytest.raises(AssertionError, match="children share a model"):
        check_compiler(Listing(lambda terms: [[1], [2]]), **own)


@needs("obdd")
def test_an_order_that_is_ignored_fails():
    class Wilful(Compiler):
        name, language = "wilful", "obdd"

        def compile(self, constraint, run):
            return installed("obdd").compile(replace(constraint, order=None), run)

    with pytest.raises(AssertionError, match="did not keep the constraint's order"):
        check_compiler(Wilful())
