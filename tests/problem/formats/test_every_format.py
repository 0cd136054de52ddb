"""What holds for all readers alike: encodings, compression, truncation, limits and fuzzing."""

import bz2
import gzip
import lzma
import random
import re
import zipfile

import pytest
from samples import FILES, VTREE
from support import models_of, refusal, sets

import portfolio
from portfolio._base import caps

FORMS = {
    "clean": str.encode,
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-be"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "no final newline": lambda text: text.rstrip().encode(),
    "blank lines": lambda text: ("\n" + text.replace("\n", "  \n\n")).encode(),
    ".gz": lambda text: gzip.compress(text.encode()),
    ".xz": lambda text: lzma.compress(text.encode()),
    ".bz2": lambda text: bz2.compress(text.encode("utf-16")),
}


@pytest.fixture(autouse=True)
def vtree(write):
    write("m.vtree", VTREE)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("name", FILES)
def test_files_as_they_are_saved(write, name, form):
    problem = portfolio.load(write(name + form * form.startswith("."), FORMS[form](FILES[name])))
    assert {model - {"R"} for model in models_of(problem)} == sets("", "x2", "x1 x2")
    assert problem.criteria == portfolio.load(write(name, FILES[name])).criteria


@pytest.mark.parametrize(
    "name", ["m.cnf", "c2d.nnf", "d4.nnf", "m.sdd", "m.dddmp", "m.wcnf", "m.opb", "m.wbo"]
)
def test_a_truncated_file_is_never_taken_for_a_whole_one(write, name):
    text = FILES[name].rstrip()
    for length in range(len(text)):
        assert name in refusal(portfolio.load, write(name, text[:length]))


def test_a_circuit_cut_inside_its_last_number(write):
    text = "nnf 12 2 11\n" + "".join(f"L {v}\n" for v in range(1, 12)) + "A 2 0 1"
    assert "truncated" in refusal(portfolio.load, write("m.nnf", text))


@pytest.mark.parametrize("form", [".gz", ".xz", ".bz2"])
def test_a_truncated_archive(write, form):
    assert "truncated" in refusal(
        portfolio.load, write(f"m.pf{form}", FORMS[form](FILES["m.pf"])[:-5])
    )


def test_windows_1252_and_decomposed_accents_meet(write):
    write("m.cnf", "c 1 café €\np cnf 1 1\n1 0\n".encode("cp1252"))
    write("w.csv", "formula,weight\ncafe\u0301 €,3\n")
    problem = portfolio.load(write("p.toml", 'constraint.file = "m.cnf"\nobjective.file = "w.csv"'))
    assert portfolio.solve(problem).model == {"café €": True}
    assert portfolio.solve(problem).value == 3
    assert "Windows-1252" in problem.warnings[0]


@pytest.mark.parametrize(("name", "encoding"), [("颜色", "gbk"), ("あ、い", "shift_jis")])
def test_a_code_page_that_shows_is_refused(write, name, encoding):
    path = write("m.cnf", f"c 1 {name}\np cnf 1 0\n".encode(encoding))
    assert "Save it as UTF-8" in refusal(portfolio.load, path)


def test_a_code_page_that_does_not_show_is_warned_of(write):
    problem = portfolio.load(write("m.cnf", "c 1 цвет\np cnf 1 0\n".encode("cp1251")))
    assert list(problem.variables) == ["öâåò"]
    assert "read as Windows-1252" in problem.warnings[0]


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("m.cnf", "p cnf 99999999999 1\n1 0\n", "limit"),
        ("m.cnf", "p cnf 1 99999999999\n1 0\n", "limit"),
        ("m.cnf", "p cnf 2 1\n1 3 0\n", "line 2: the literal 3 is beyond"),
        ("m.cnf", "p cnf 2 1\n1 2.5 0\n", "line 2, column 4"),
        ("m.wcnf", "1 99999999999 0\n", "limit"),
        ("m.wcnf", "1e999999999 1 0\n", "limit"),
        ("m.wcnf", "p wcnf 1 1\n-1 1 0\n", "negative"),
        ("m.opb", "+1 x999999999 >= 1;\n", "limit"),
        ("m.opb", "+1 x1 >= 1\n+1 x2 >= 1;\n", "`;` missing"),
        ("m.nnf", "nnf 1 0 99999999\nL 1\n", "limit"),
        ("m.nnf", "nnf 2 2 1\nA 1 1\nA 1 0\n", "cycle"),
        ("m.nnf", "o 1 0\no 2 0\no 3 0\n1 2 0\n2 3 0\n3 2 0\n", "cycle"),
        ("m.nnf", "o 1 0\n1 1 0\n", "cycle"),
        ("m.nnf", "t 2 0\no 1 0\n1 2 999999999 0\n", "limit"),
        ("m.nnf", "./run.shnnf 1 0 1\nL 1\n", "line 1"),
        ("m.toml", 'constraint.file = "m.toml"', "itself"),
        ("m.toml", "x = " + "[" * 100_000, "nest"),
        ("m.toml", "x = " + "9" * 100_000, "limit"),
        ("m.uvl", "features\n\tA\nconstraints\n\t" + "(" * 300_000, "limit"),
        ("m.pf", b"a\0b and more", "not a text file"),
        ("m.pf", "é".encode() + b"\xe9", "not valid UTF-8"),
        ("m.pf", " \n", "empty"),
        ("m.xyz", "a", "no reader"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "bytes",
)
def test_refusals(write, name, text, words):
    assert words in refusal(portfolio.load, write(name, text))


def test_size_is_limited_after_decompression(write, monkeypatch):
    monkeypatch.setattr(caps, "FILE_BYTES", 2**20)
    assert "limit of 1 MiB" in refusal(
        portfolio.load, write("m.pf.gz", gzip.compress(b"a" * 2**23))
    )


def test_a_missing_file_suggests_its_neighbour(write, tmp_path):
    write("model.cnf", FILES["m.cnf"])
    assert "Did you mean `model.cnf`" in refusal(portfolio.load, tmp_path / "modle.cnf")
    assert "cannot read" in refusal(portfolio.load, tmp_path)


def mutated(dice, text):
    oddities = [
        "0",
        "-1",
        "2",
        "7",
        "99999999999",
        "1e9",
        "-",
        '"',
        "(",
        "]",
        "\n",
        " ",
        "",
        "é",
        "²",
        "nan",
        ";",
    ]
    words = re.findall(r"\w+|\W", text)
    for _ in range(dice.randint(1, 3)):
        at = dice.randrange(len(words))
        words[at : at + dice.randint(0, 2)] = [dice.choice(dice.choice([oddities, words]))]
    return "".join(words)


@pytest.mark.slow
@pytest.mark.parametrize("name", [*FILES, "m.vtree", "w.csv"])
def test_fuzzing_gives_a_problem_or_a_portfolio_error(write, name, rounds=400):
    dice = random.Random(name)
    texts = FILES | {
        "m.vtree": VTREE,
        "w.csv": 'formula;weight;priority\nx1;"1.234,5 €";2\n!x2;-3;1\n',
    }
    entries = {
        "m.vtree": write("m.sdd", FILES["m.sdd"]),
        "w.csv": write("p.toml", 'constraint.formula = "x1"\nobjective.file = "w.csv"'),
    }
    outcomes = set()
    for _ in range(rounds):
        path = write(name, text := mutated(dice, texts[name]))
        try:
            outcomes.add(portfolio.solve(portfolio.load(entries.get(name, path)), jobs=1).status)
        except portfolio.PortfolioError as error:
            assert not isinstance(error, portfolio.PluginError), text
            outcomes.add("refused")
    assert {"optimal", "refused"} <= outcomes


def test_an_sdd_in_a_zip_of_another_name_looks_for_its_vtree(tmp_path):
    with zipfile.ZipFile(path := tmp_path / "model.zip", "w") as archive:
        archive.writestr("inner.sdd", "sdd 1\nL 0 0 1\n")
    with pytest.raises(portfolio.PortfolioError, match=r"put model\.vtree beside it"):
        portfolio.load(path)
    (tmp_path / "model.vtree").write_text("vtree 1\nL 0 1\n")
    assert portfolio.count(portfolio.load(path)) == 1
