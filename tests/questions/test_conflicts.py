import pytest
from brute import assignments, constraints, holds, literals, text
from hypothesis import assume, given
from hypothesis import strategies as st
from support import ROOT, pigeonhole

import portfolio
from portfolio._reading.problem import spec_of
from portfolio.plugin import INFEASIBLE, Backend, Route, Verdict, hookimpl


def is_satisfiable(rules):
    return any(all(holds(rule, row) for rule in rules) for row in assignments("abcd"))


@given(
    st.sampled_from(["nnf", "cnf"]).flatmap(lambda language: constraints("abcd", language)),
    st.lists(literals("abcd"), min_size=1, max_size=4),
)
def test_a_conflict_is_minimal(lines, assumed):
    assume(not is_satisfiable(lines + assumed))
    problem = portfolio.Problem("\n".join(map(text, lines)), assume=map(text, assumed))
    conflict = portfolio.solve(problem, jobs=1).conflict
    by_text = {text(literal): literal for literal in assumed}
    members = [by_text[name] for name in conflict.assumptions]
    members += [lines[line.line - 1] for line in conflict.constraints]
    assert conflict.minimal
    assert [line.text for line in conflict.constraints] == [
        text(lines[c.line - 1]) for c in conflict.constraints
    ]
    assert not is_satisfiable(members)
    assert all(is_satisfiable(members[:at] + members[at + 1 :]) for at in range(len(members)))
    blamed = members[: len(conflict.assumptions)]
    assert all(is_satisfiable(lines + blamed[:at] + blamed[at + 1 :]) for at in range(len(blamed)))


@pytest.mark.parametrize("assume", [["radio", "roof"], ["roof", "radio"], ["!roof", "roof"]])
def test_an_option_that_is_impossible_alone_is_blamed_alone(assume):
    problem = portfolio.Problem("radio -> car\ncar -> !roof\ncar", assume=assume)
    conflict = portfolio.solve(problem).conflict
    assert conflict.assumptions == ("roof",)
    assert [line.text for line in conflict.constraints] == ["car -> !roof", "car"]


@pytest.mark.parametrize("clash", ["true", "!(x0 & x1)"])
@pytest.mark.parametrize("limits", [[], ["both <= 1"]])
def test_big_rules_are_part_of_the_whole_constraint(clash, limits):
    """The first rule forbids x0 alone. The second, the clause and the limit forbid it beside x1."""
    filler = " + ".join(f"{1000 + 37 * at * at} y{at}" for at in range(30))
    alone, pair = f"200000 x0 + {filler} <= 150000", f"90000 x0 + 90000 x1 + {filler} <= 150000"
    for rules in ([alone, pair], [pair, alone]):
        problem = portfolio.Problem(
            "\n".join([clash, *rules]),
            measures={"both": {"x0": 1, "x1": 1}},
            limits=limits,
            assume=["x0", "x1"],
        )
        assert len(spec_of(problem).rules) == 2
        conflict = portfolio.solve(problem, jobs=1).conflict
        assert (conflict.assumptions, conflict.limits, conflict.minimal) == (("x0",), (), True)
        assert [line.text for line in conflict.constraints] == [alone]


def test_a_conflict_speaks_in_the_user_s_names_and_lines():
    problem = portfolio.load(ROOT / "problems/running-example.toml").assuming("A2", "!C")
    conflict = portfolio.solve(problem).to_dict()["conflict"]
    assert conflict["assumptions"] == ["A2", "!C"]
    (line,) = conflict["constraints"]
    assert line["text"] == "A2 -> B & C"
    assert (ROOT / "problems/running-example.toml").read_text().split("\n")[
        line["line"] - 1
    ] == line["text"]
    assert conflict["message"].startswith("A2 and !C cannot both hold: ")


def test_dimacs_clauses_are_named_by_line(write):
    path = write("m.cnf", "c 1 hot tub\nc 2 roof\np cnf 3 3\n1 3 0\n-1\n2 0\n-2 -1 0\n")
    conflict = portfolio.solve(portfolio.load(path).assuming("hot tub")).conflict
    assert [(c.line, c.text) for c in conflict.constraints] == [
        (5, '!"hot tub" | roof'),
        (7, '!roof | !"hot tub"'),
    ]


def test_on_a_bare_circuit_the_assumptions_are_minimised(write):
    problem = portfolio.load(write("m.nnf", "nnf 3 2 3\nL 1\nL 2\nO 0 2 0 1\n"))
    conflict = portfolio.solve(problem.assuming("!x1", "x3", "!x2")).conflict
    assert (conflict.assumptions, len(conflict.constraints)) == (("!x1", "!x2"), 1)
    conflict = portfolio.solve(problem.assuming("x3", "x1", "!x3")).conflict
    assert (conflict.assumptions, conflict.constraints) == (("x3", "!x3"), ())
    fixed = portfolio.load(write("f.nnf", "nnf 1 0 1\nL 1\n")).assuming("x1", "!x1")
    assert portfolio.solve(fixed).conflict.assumptions == ("!x1",)


class KnowsPigeons(Backend):
    name = "pigeons"

    @hookimpl
    def portfolio_backends(self):
        return [self]

    def assess(self, task):
        return Verdict(True, "it knows the principle", 0, Route.TABLE)

    def solve(self, task, run):
        return INFEASIBLE


def test_the_search_for_a_conflict_respects_the_time_limit(clock):
    registry = portfolio.Registry([KnowsPigeons()])
    listen = clock.skipping_when(lambda report: report.activity == "looking for the conflict")
    problem = portfolio.Problem(pigeonhole(14))
    result = portfolio.solve(problem, time_limit=clock.limit, registry=registry, progress=listen)
    assert (result.status, result.conflict) == ("infeasible", None)
    assert "ran out of time" in result.notes[-1]
