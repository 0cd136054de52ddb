from decimal import Decimal

import pytest
from samples import FILES
from support import ROOT, refusal

import portfolio

WHOLE = """variables = ["A", "A1", "B"]
[constraint]
formula = "A1 -> A & B"
language = "NNF"
[objective]
aggregator = "Leximax"
bounded_n = true
base = [{ formula = "A & B", weight = 0.10, name = "bundle" }, { formula = "!A1", weight = "1e1" }]
[request]
assume = ["A", "!A1"]
"""
SAME_AS_TEXT = """variables: A, A1, "B"
Aggregator: LEXIMAX; bounded_n: True
language: nnf
A1 -> A & B
0.10: A & B
+10: !A1  # a comment
assume: A,
  !A1
"""


def test_toml_text_and_python_state_the_same_problem(write):
    in_code = portfolio.Problem(
        "A1 -> A & B",
        [("A & B", 0.1), ("!A1", 10)],
        variables=["A", "A1", "B"],
        language="nnf",
        aggregator="leximax",
        bounded_n=True,
        assume=["A", "!A1"],
    )
    for problem in (
        in_code,
        portfolio.load(write("p.toml", WHOLE)),
        portfolio.load(write("p.pf", SAME_AS_TEXT)),
    ):
        result = portfolio.solve(problem)
        assert (result.value, result.model) == ([10, 0], {"A": True, "A1": False, "B": False})
        assert result.classification == portfolio.classify(in_code)
        assert problem.criteria[0].weight == Decimal("0.1")


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("aggregator", "agregator", ["line 6", "Did you mean `aggregator`"]),
        ("[request]", "[requests]", ["line 9", "Did you mean `request`"]),
        ('language = "NNF"', "maximize = true", ["line 4", "belongs under [objective]"]),
        ("Leximax", "leximin", ["line 6", "Did you mean `leximax`"]),
        ('"NNF"', '"dnnnf"', ["line 4", "Did you mean `dnnf`"]),
        ("A1 -> A & B", "A1 -> A & & B", ["line 3, column 22", "constraint.formula"]),
        ("A1 -> A & B", "A1 -> A & BB", ["line 3, column 22", "Did you mean `B`"]),
        ('"A & B"', '"A &"', ["line 8", "objective.base[0]", "column 3"]),
        ("weight = 0.10", "wieght = 1", ["objective.base[0]", "Did you mean `weight`"]),
        ("weight = 0.10", "weight = nan", ["objective.base[0]", "finite"]),
        ("weight = 0.10, ", "", ["no `weight`"]),
        ("bounded_n = true", 'bounded_n = "yes"', ["line 7", "true or false"]),
        ("bounded_n = true", "owa = [1]", ["no effect"]),
        ('"Leximax"', '"owa"\nowa = [1]', ["1 weights", "2 criteria"]),
        ('"!A1"]', '"A | B"]', ["line 10", "not a literal"]),
        ('"A1", "B"]', '"A1", "B", "A"]', ["line 1", "twice"]),
        ("bounded_n = true", "bounded_n = ", ["line 7", "invalid TOML"]),
        ('formula = "A1 -> A & B"', 'file = "absent.cnf"', ["line 3", "absent.cnf"]),
        ('formula = "A1 -> A & B"', "", ["either `formula` or `file`"]),
    ],
)
def test_mistakes_in_toml(write, old, new, words):
    message = refusal(portfolio.load, write("p.toml", WHOLE.replace(old, new)))
    assert all(word in message for word in ["p.toml", *words]), message


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("a\nagregator: sum", ["line 2", "Did you mean `aggregator`"]),
        ("maximize: true\nmaximize: false", ["line 2", "twice"]),
        ("variables: a\n\n  3: a & b", ["line 3, column 10", "unknown variable `b`"]),
        ("b\nvariables: a", ["line 2", "`b` is used above"]),
        ("a\n3:\n", ["line 2"]),
        ("a\npriorty: 1", ["line 2", "Did you mean `priority`"]),
        ("a\na: -5", ["line 2", "`-5: a`"]),
        ("(a | b\n1: b", ["line 1, column 1", "never closed"]),
    ],
)
def test_mistakes_in_the_text_form(write, text, words):
    message = refusal(portfolio.load, write("p.pf", text))
    assert all(word in message for word in words), message


def test_a_whole_problem_as_a_constraint_file_loses_nothing(write):
    write("m.pf", FILES["m.pf"] + "assume: x2\n")
    text = 'constraint.file = "m.pf"\nobjective.base = [{ formula = "x2", weight = 4 }]'
    assert portfolio.solve(portfolio.load(write("p.toml", text))).value == Decimal("1.5")


def test_dimacs_names(write):
    text = "c 12345678901234567890\nc 1 2,0 TB disk\nc 2 x3\nc 4 twin\nc 5 twin\np cnf 5 1\n1 0\n"
    problem = portfolio.load(write("m.cnf", text))
    assert problem.variables == ("2,0 TB disk", "x3", "x3_", "x4", "x5")
    assert problem.assuming("x1", "x3", "!2,0 TB disk").assumptions == (
        '"2,0 TB disk"',
        "x3",
        '!"2,0 TB disk"',
    )
    assert "several variables" in refusal(problem.assuming, "twin")
    assert "end at x5" in refusal(problem.assuming, "x6")


@pytest.mark.parametrize("naming", ['constraint.names = "n.cnf"', 'variables = ["p", "q", "r"]'])
def test_naming_a_circuit_s_variables(write, naming):
    write("m.nnf", FILES["d4.nnf"])
    write("n.cnf", "c 1 p\nc 2 q\nc 3 r\np cnf 3 0\n")
    problem = portfolio.load(write("p.toml", f'{naming}\nconstraint.file = "m.nnf"'))
    assert portfolio.solve(problem.assuming("p", "r")).model == {"p": True, "q": True, "r": True}
    assert "unknown variable" in refusal(problem.assuming, "s")


def test_a_d4_file_does_not_fix_the_variables(write):
    assert portfolio.load(write("m.nnf", FILES["d4.nnf"])).assuming("x9").variables == (
        "x1",
        "x2",
        "x9",
    )


@pytest.mark.parametrize(
    ("name", "text", "value"),
    [
        ("m.wcnf", "p wcnf 2 3\n2 1 0\n3 -1 0\n00 2 0\n", 2),
        ("m.wcnf", "p wcnf 1 2 5\n7 1 0\n4 -1 0\n", 4),
        ("m.wcnf", "c new\nh 1 0\n4 -1 0 5 0\n", 9),
        ("m.wcnf", "p cnf 1 2\n1 0\n-1 0\n", 1),
        ("m.wcnf", "p wcnf 1 2 1\n1 1 0\n1 -1 0\n", None),
        ("m.opb", "min: 1 x1 x2 -3 ~x1 +2 x2;\nR1: +x1 +x2 >=1;", -1),
        ("m.opb", f"min: +{10**24}*x0 +{10**24 + 1}*x1;\n+3*x0 +3*x1 >= +2;", 10**24),
        ("m.opb", "min: +1 x1 +1 x2;\n+1 x1 >= 1 ; * a remark\n@c2 +1 x2 >= 1;", 2),
        ("m.opb", "min: +1e3 x1 +1.5e+02 x2 +2x3;\n+1 x1 x2 x3 >= 1;", 1152),
        ("m.opb", "* #variable= 2 #constraint= 0\n", 0),
        ("m.opb", "min: +3 pkg-1 +5 y^{2};\n+1 pkg-1 +1 y^{2} >= 1;", 3),
        ("m.opb", "min: +3 x1-2 x2 +1*a-4*b;", -6),
        ("m.opb", "max: 2 a 3 b;\n1 a 1 b <= 1;", 3),
        ("m.wbo", "soft: ;\n[2] 1 x1 >= 1;\n[5] 1 x1 = 0;", 2),
        ("m.wbo", "soft: 2;\n[2] 1 x1 >= 1;\n[5] 1 x1 = 0;", None),
    ],
)
def test_the_field_s_formats_have_their_own_cost(write, name, text, value):
    assert portfolio.solve(portfolio.load(write(name, text)), jobs=1).value == value


def test_a_top_weight_of_one_is_warned_of(write):
    assert (
        "every clause hard" in portfolio.load(write("m.wcnf", "p wcnf 1 1 1\n1 1 0\n")).warnings[0]
    )


def test_dddmp_indices_count_support_variables_in_level_order(write):
    text = (
        ".ver DDDMP-2.0\n.nnodes 3\n.nvars 3\n.nsuppvars 2\n.suppvarnames p r\n"
        ".orderedvarnames r q p\n.ids 0 2\n.permids 2 0\n.nroots 1\n.rootids -3\n.nodes\n"
        "1 T 1 0 0\n2 p 1 1 -1\n3 r 0 2 1\n.end\n"
    )
    result = portfolio.solve(portfolio.load(write("m.bdd", text)))
    assert result.model == {"p": False, "q": False, "r": True}
    assert "disagree" in refusal(
        portfolio.load, write("m.bdd", text.replace("names p r", "names r p"))
    )


def test_an_assumption_that_occurs_nowhere_else_is_warned_of():
    (warning,) = portfolio.Problem("roof | wheels").assuming("whels").warnings
    assert "Did you mean `wheels`" in warning


@pytest.mark.parametrize(
    ("constraint", "base", "words"),
    [
        ("cooling | fan", {"coolling": 5, "fan": 3}, "Did you mean `cooling`"),
        ("tea | coffee", {"Tea": 1, "Coffee": 2}, "Did you mean `tea`"),
        ("x1 | x2", {"roof": 1}, "no criterion has a variable of the constraint"),
        ("True -> b", {}, "the constant is `true`"),
    ],
)
def test_a_likely_typo_is_warned_of(constraint, base, words):
    (warning,) = portfolio.Problem(constraint, base).warnings
    assert words in warning


def test_a_free_variable_is_no_typo():
    assert not portfolio.Problem("option1 | fan", {"option2": 1, "fan": 1, "gift": 2}).warnings
    assert not portfolio.Problem("true", {"a": 1}).warnings


def test_a_path_is_not_taken_for_a_formula(write, monkeypatch):
    path = write("m.pf", "a")
    monkeypatch.chdir(path.parent)
    assert "portfolio.load" in refusal(portfolio.Problem, "m.pf")
    assert "portfolio.load" in refusal(portfolio.Problem, path)


def test_a_hash_in_a_name_is_no_comment(write):
    problem = portfolio.load(write("m.cnf", "c 1 C\nc 2 C#\nc 3 C #2\np cnf 3 0\n"))
    assert problem.assuming("!C#", "C #2").assumptions == ('!"C#"', '"C #2"')
    assert "Did you mean `C #2`" in refusal(problem.assuming, "C #3")
    assert "would start a comment" in refusal(problem.assuming, "C & C#")
    assert "would start a comment" in refusal(portfolio.Problem, "C", {"C#": 1})
    assert portfolio.solve(portfolio.Problem("a", {"a & a  # twice": 1})).value == 1


@pytest.mark.parametrize("text", ["c 2 clauses\nc 1 A\nc 2 B\n", "c 1 A\nc 2 B\nc 2 clauses\n"])
def test_prose_does_not_replace_a_listed_name(write, text):
    assert portfolio.load(write("m.cnf", text + "p cnf 2 0\n")).variables == ("A", "B")


def test_a_count_is_no_name_and_a_kconfig_tag_may_be_left_out(write):
    problem = portfolio.load(write("m.cnf", "c 3 variables\nc 1 CONFIG_KILL bool\np cnf 3 0\n"))
    assert problem.variables == ("CONFIG_KILL bool", "x2", "x3")
    assert problem.assuming("!CONFIG_KILL").assumptions == ('!"CONFIG_KILL bool"',)


@pytest.mark.parametrize(("comment", "last"), [("c 3 of them\n", "c"), ("", "x3")])
def test_a_list_names_the_variables_that_a_file_only_numbers(write, comment, last):
    write("m.cnf", comment + "p cnf 3 1\n1 0\n")
    path = write("p.toml", f'variables = ["a", "b", "{last}"]\nconstraint.file = "m.cnf"')
    assert portfolio.load(path).variables == ("a", "b", last)


def test_a_listed_name_that_a_file_lacks_is_warned_of(write):
    write("m.cnf", "c 1 roof\nc 2 wheels\np cnf 3 0\n")
    path = write("p.toml", 'variables = ["roof", "whels"]\nconstraint.file = "m.cnf"')
    assert "Did you mean `wheels`" in portfolio.load(path).warnings[0]


def test_an_exported_problem_keeps_its_names(write):
    text = portfolio.export(portfolio.Problem("A | B", {"A": 1}))
    assert portfolio.solve(portfolio.load(write("m.wcnf", text)).assuming("A")).value == 1
    prose = "c 2 soft clauses\n1 1 0\n1 2 0\n"
    assert portfolio.load(write("m.wcnf", prose)).variables == ("x1", "x2")


@pytest.mark.parametrize("end", ["", "\n"])
def test_opb_without_any_semicolon_has_a_statement_on_each_line(write, end):
    text = "* #variable= 3 #constraint= 2\nmin: 2 x1 +3 x2 +4 x3\n\n* a; remark\n+1 x1 +1 x2 >= 1\n"
    problem = portfolio.load(write("m.opb", f"{text}+1 ~x1 +1 x3 >= 1{end}"))
    assert portfolio.solve(problem).value == 3
    conflict = portfolio.solve(problem.assuming("x1", "!x3")).conflict
    assert [line.line for line in conflict.constraints] == [6]
    assert "truncated" in refusal(portfolio.load, write("m.opb", text))


def test_a_problem_lists_the_files_that_it_was_read_from():
    camper = portfolio.load(ROOT / "problems/camper.toml")
    names = [path.name for path in camper.assuming("solar").files]
    assert names == ["camper.toml", "camper-chassis.csv", "camper-parts.csv"]
    assert portfolio.Problem("a").files == ()
