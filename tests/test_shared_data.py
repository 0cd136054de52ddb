"""Public models with known answers. These tests are skipped where the data is absent."""

import json
from decimal import Decimal

import pytest
from support import models_of, needs, refusal

import portfolio

REFUSED = {
    "cudd-0.add": "ADD",
    "cudd-s27deltaDddmp1.bdd": "3 roots",
    "berkeleydb_dsharp.nnf": "line 1",
    "Pizzeria.uvl": "`CustomerName`",
    "bike.uvl": "`Manufacturer`",
}


@pytest.mark.slow
@needs("d4", "obdd", "sdd", "cpsat")
@pytest.mark.parametrize("group", ["core", "table", "compiled", "hard", "answers"])
def test_cases_with_known_answers(shared, group):
    lines = (shared / "cases/expected.jsonl").read_text().splitlines()
    for case in (json.loads(line, parse_float=Decimal) for line in lines):
        if case["group"] == group:
            problem = portfolio.load(shared / "cases" / case["problem"])
            result = portfolio.solve(
                problem, top=int(case["args"][1]) if "args" in case else None, jobs=2
            )
            got = result.to_dict() | {
                "values": [solution.value for solution in result.solutions or ()]
            }
            keys = case.keys() & {"status", "value", "values", "backend"}
            assert {key: got[key] for key in keys} == {key: case[key] for key in keys}, case[
                "problem"
            ]


@pytest.mark.slow
@pytest.mark.parametrize("folder", ["cnf", "nnf", "sdd", "dddmp", "wcnf", "opb", "uvl"])
def test_every_file_is_read_or_refused_with_its_cause(shared, folder):
    for path in (shared / "data" / folder).iterdir():
        if path.name in REFUSED:
            assert REFUSED[path.name] in refusal(portfolio.load, path)
        elif path.suffix != ".vtree":
            assert isinstance(portfolio.load(path), portfolio.Problem)


@pytest.mark.slow
@needs("d4")
@pytest.mark.parametrize(
    ("file", "count"),
    [
        ("uvl/JHipster.uvl", 26_256),
        ("uvl/Pizzas.uvl", 42),
        ("uvl/group_cardinalities.uvl", 16),
        ("dddmp/Pizzas.dddmp", 42),
    ],
)
def test_published_model_counts(shared, file, count):
    assert sum(1 for _ in portfolio.compile(shared / "data" / file).alternatives()) == count


def test_three_files_of_one_model_agree(shared):
    files = ["uvl/Pizzas.uvl", "dddmp/Pizzas.dddmp", "dddmp/Pizzas_uned.dddmp"]
    one, *others = (models_of(portfolio.load(shared / "data" / file)) for file in files)
    assert others == [one, one]
