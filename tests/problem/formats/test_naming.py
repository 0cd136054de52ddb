from itertools import permutations

import pytest
from support import refusal

import portfolio
from portfolio._reading.problem import spec_of
from portfolio.plugin import Reader, hookimpl

HELPED = "c 1 door\nc 2$ either\nc 3 gate\np cnf 3 2\n-2 1 3 0\n1 3 0\n"


@pytest.mark.parametrize("suffix", [".cnf", ".wcnf"])
@pytest.mark.parametrize(
    "name", ["variable valve", "var", "literal-mode", "clause 7", "soft clauses panel", "vars.x"]
)
def test_a_name_may_begin_like_a_count_in_any_order(write, suffix, name):
    for comments in permutations([f"c 1 {name}\n", "c 2 fan\n", "c 3 lamp\n"]):
        problem = portfolio.load(write("m" + suffix, "".join(comments) + "p cnf 3 0\n"))
        assert problem.variables == (name, "fan", "lamp")


@pytest.mark.parametrize(
    ("comments", "names"),
    [
        ("c 3 variable valve", ("x1", "x2", "variable valve")),
        ("c 3 variables, 1 clause\nc 1 clause", ("x1", "x2", "x3")),
        ("c 3 literals per clause", ("x1", "x2", "x3")),
        ("c 1 clause\nc 3 variables\nc 2 fan", ("x1", "fan", "x3")),
        ("c 3 variables\nc 3 variable valve\nc 1 fan", ("fan", "x2", "variable valve")),
    ],
)
def test_counts_are_told_from_names(write, comments, names):
    assert portfolio.load(write("m.cnf", comments + "\np cnf 3 1\n1 0\n")).variables == names


@pytest.mark.parametrize("tag", ["nonbool", "nonbool 0x10", 'nonbool "a b"', "hidden_nonbool 1"])
def test_a_kconfig_value_may_be_left_out(write, tmp_path, tag):
    path = write("m.cnf", f"c 1 NET bool\nc 2 MTU {tag}\np cnf 2 1\n-2 1 0\n")
    portfolio.compile(path).save(tmp_path / "m.pfc")
    for problem in map(portfolio.load, (path, tmp_path / "m.pfc")):
        result = portfolio.solve(portfolio.Problem(problem, {"NET": 2}, assume=["MTU"]))
        assert (result.value, result.model) == (2, {"NET bool": True, f"MTU {tag}": True})


def test_two_values_of_one_kconfig_name_are_not_guessed_between(write):
    problem = portfolio.load(write("m.cnf", "c 1 HZ nonbool 100\nc 2 HZ nonbool 250\np cnf 2 0\n"))
    assert "several variables" in refusal(problem.assuming, "HZ")


def test_helpers_keep_their_place_their_name_and_their_mark(write, tmp_path):
    path = write("m.cnf", HELPED)
    space = portfolio.compile(path)
    space.save(tmp_path / "m.pfc")
    space.save(tmp_path / "m.nnf")
    named = write("p.toml", '[constraint]\nfile = "m.nnf"\nnames = "m.nnf.names"')
    for source in (path, tmp_path / "m.pfc", named, write("m.wcnf", HELPED)):
        problem = portfolio.load(source).assuming("either")
        assert problem.variables == ("door", "either", "gate")
        assert spec_of(problem).vocabulary.helpers == {2}
        assert portfolio.solve(problem, jobs=1).model["either"]


def test_a_helper_without_a_name_is_exported(write, tmp_path):
    portfolio.compile(write("m.cnf", "c 2$\np cnf 2 1\n1 2 0\n")).save(tmp_path / "m.nnf")
    assert (tmp_path / "m.nnf.names").read_text() == "c 1 x1\nc 2$ x2\n"


def test_a_reader_marks_helpers(write):
    class Marks(Reader):
        name, suffixes = "marks", (".marks",)

        def read(self, source, draft):
            draft.number_variables(2)
            draft.mark_helpers([int(source.text)])

        @hookimpl
        def portfolio_readers(self):
            return [self]

    registry = portfolio.Registry([Marks()])
    assert spec_of(portfolio.load(write("m.marks", "2"), registry=registry)).vocabulary.helpers == {
        2
    }
    with pytest.raises(portfolio.PluginError, match="helper"):
        portfolio.load(write("m.marks", "3"), registry=registry)


@pytest.mark.parametrize(
    ("comments", "models", "warning"),
    [
        ("c p show 1 2 0", 4, None),
        ("c ind 1 0\nc ind 2 0", 4, None),
        ("c p show 1 2 0\nc 2$ b", 2, None),
        ("c p show 0", 1, None),
        ("c ind is short for independent", 11, None),
        ("c p show 1 2 9 0", 4, "line 2: `c p show 1 2 9 0` should list variables from 1 to 4"),
        ("c ind 2019", 11, "should list variables"),
        ("c p show 1 two 0", 11, "should list variables"),
        ("c p weight 1 0.5 0", 11, "`c p weight` lines"),
    ],
)
def test_the_variables_that_a_projection_leaves_out_are_helpers(write, comments, models, warning):
    problem = portfolio.load(write("m.cnf", f"p cnf 4 2\n{comments}\n1 3 0\n2 3 4 0\n"))
    assert len(list(portfolio.alternatives(problem, jobs=1))) == models
    assert [warning in words for words in problem.warnings] == [True] * bool(warning)
