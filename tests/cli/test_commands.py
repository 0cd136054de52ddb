import json
import os
import subprocess
from decimal import Decimal

import pytest
from support import COMMAND, ROOT, hard_wcnf, needs, once_it_shows, optional, run

import portfolio

EXAMPLES = {
    "alarms-obdd.pf": ("obdd-linearize", -4),
    "bike.toml": ("maxsat", Decimal("1630.8")),
    "camper.toml": ("dnnf-knapsack", 84),
    "cargo.pf": ("cpsat", 281),
    "desktop.cudf": ("maxsat", [0, 6]),
    "figure-1a.pf": ("maxsat", -1),
    "figure-1b.pf": ("dnnf-dp", -1),
    "leximax.pf": ("cdco-enum", [1, 0]),
    "lunch.pf": ("dnnf-branch", Decimal("6.25")),
    "rooms-sdd.pf": ("sdd-linearize", -2),
    "running-example.toml": ("maxsat", 1),
    "shed.toml": ("cpsat", Decimal("607.5")),
    "suppliers.pf": ("dnf-monotone", 4),
    "upgrade.pf": ("maxsat", [0, 5, 106]),
}


@pytest.mark.parametrize(
    "file", [pytest.param(f, marks=needs(b)) for f, (b, _) in EXAMPLES.items()]
)
def test_each_example_goes_to_its_backend(cli, file):
    code, output, _ = cli("solve", file, "--json", "--jobs", 1, "--no-cache")
    report = json.loads(output, parse_float=Decimal)
    assert (code, report["backend"], report["value"]) == (0, *EXAMPLES[file])
    assert json.loads(cli("classify", file, "--json")[1])["backend"] == report["backend"]
    assert cli("solve", file, "--json", "--jobs", 1, "--no-cache")[1] == output


def test_every_example_is_listed():
    assert {path.name for path in (ROOT / "problems").iterdir() if path.suffix != ".csv"} == set(
        EXAMPLES
    )


def test_text_answers_show_numbers(cli):
    solved = cli("solve", "shed.toml", "--assume", "windows = 2", "--top", 2)[1]
    assert "numbers   width    3\n" in solved
    assert "walls=pine per outline" in solved
    assert "width=3.1" in solved
    options = cli("options", "shed.toml", "--assume", "windows = 2")[1]
    assert ["width", "3", "5", "best", "3"] in map(str.split, options.splitlines())


def test_exit_codes(cli, write):
    assert cli("solve", "figure-1b.pf", "--assume", "A1", "--assume", "A2")[0] == 3
    assert cli("options", "figure-1b.pf", "--assume", "A1", "--assume", "A2")[0] == 3
    assert cli("solve", write("hard.wcnf", hard_wcnf()), "--time-limit", 0.3)[0] == 4
    for words in (
        ["absent.toml"],
        ["figure-1a.pf", "--backend", "dnnf-dp"],
        ["bike.toml", "--assume", "a b"],
    ):
        code, output, errors = cli("solve", *words)
        assert (code, output, errors.count("\n")) == (2, "", 1)
    for words in (
        [],
        ["solve"],
        ["solve", "bike.toml", "--time-limit", "nan"],
        ["solve", "bike.toml", "--top", 0],
    ):
        with pytest.raises(SystemExit, match="2"):
            cli(*words)


def test_a_large_answer_is_one_screen_unless_all_is_asked_for(cli, write):
    path = write(
        "p.pf", "aggregator: leximax\n" + "".join(f"-{i % 7}: v{i}\n" for i in range(5000))
    )
    assert len(cli("solve", path)[1].splitlines()) < 40
    assert "v4999" in cli("solve", path, "--all")[1]


def test_names_stay_text(cli, write):
    path = write("m.cnf", "c 1 \x1b[31m[bold]\u202e\x9b\np cnf 1 1\n1 0\n")
    for words in (
        ["solve"],
        ["solve", "--json"],
        ["options"],
        ["export"],
        ["solve", "--assume", "!x1"],
    ):
        output = cli(words[0], path, *words[1:])[1]
        assert "[bold]" in output
        assert output.replace("\n", "").isprintable()
    assert list(json.loads(cli("solve", path, "--json")[1])["model"]) == [
        "\x1b[31m[bold]\u202e\x9b"
    ]


@pytest.mark.parametrize(
    ("name", "text", "code", "lines"),
    [
        ("m.wcnf", "h 1 2 0\n3 -1 0\n2 -2 0\n", 30, ["o 2", "s OPTIMUM FOUND", "v 01"]),
        ("m.wcnf", "h 1 0\nh -1 0\n", 20, ["s UNSATISFIABLE"]),
        ("m.opb", "min: 3 x1 2 x2;\n1 x1 1 x2 >= 1;", 30, ["o 2", "s OPTIMUM FOUND", "v -x1 x2"]),
        ("m.opb", "1 x1 >= 1;", 10, ["s SATISFIABLE", "v x1"]),
    ],
)
def test_competition_format(cli, write, name, text, code, lines):
    assert cli("solve", write(name, text), "--format", "competition")[:2] == (
        code,
        "\n".join(lines) + "\n",
    )


@pytest.mark.parametrize("compiler", [optional("d4")])
def test_compile_then_solve(cli, write, tmp_path, compiler):
    assert cli("compile", "bike.toml", "-o", tmp_path / "bike.pfc")[0] == 0
    bike = (ROOT / "problems/bike.toml").read_text()
    write("bike-prices.csv", (ROOT / "problems/bike-prices.csv").read_text())
    path = write("p.toml", 'constraint.file = "bike.pfc"\n' + bike[bike.index("[objective]") :])
    report = json.loads(cli("solve", path, "--json")[1])
    assert (report["backend"], report["value"], len(report["model"])) == ("dnnf-dp", 1630.8, 15)


def test_export_overwrites_no_problem(cli, write):
    for name, text in (("m.pf", "1: a"), ("m.wcnf", "1 1 0\n")):
        path = write(name, text)
        assert (cli("export", path, "-o", path)[0], path.read_text()) == (2, text)
    assert cli("export", "figure-1b.pf", "-o", path)[0] == 0


def test_output_goes_through_a_link_or_a_pipe(cli, write, tmp_path):
    link, pipe = tmp_path / "link.wcnf", tmp_path / "pipe"
    link.symlink_to(target := write("m.wcnf", ""))
    os.mkfifo(pipe)
    reading = os.open(pipe, os.O_RDONLY | os.O_NONBLOCK)
    assert [cli("export", "figure-1b.pf", "-o", path)[0] for path in (link, pipe)] == [0, 0]
    assert os.read(reading, 2**16) == target.read_bytes()
    os.close(reading)


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="there is no device that is full")
def test_a_full_disk_is_no_fault_of_ours():
    with open("/dev/full", "w") as full:
        done = subprocess.run([*COMMAND, "table"], stdout=full, stderr=subprocess.PIPE, text=True)
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)


def test_a_missing_extra_is_named_with_its_command(cli, monkeypatch):
    monkeypatch.setattr("portfolio._planning.hooks.find_spec", lambda module: None)
    assert 'pip install "solver-portfolio[cpsat]"' in cli("backends")[1]
    registry = portfolio.Registry()
    with pytest.raises(portfolio.PortfolioError, match=r"solver-portfolio\[cpsat\]"):
        portfolio.solve(portfolio.Problem("a"), "cpsat", registry=registry)
    space = portfolio.compile("figure-1a.pf", registry=registry)
    assert "solver-portfolio[d4]" in space.notes[0]


def test_version_and_help():
    assert run("--version").stdout == f"portfolio {portfolio.__version__}\n"
    assert "exit codes" in run("--help").stdout


def test_a_closed_pipe_is_quiet():
    reading, writing = os.pipe()
    os.close(reading)
    done = subprocess.run([*COMMAND, "table"], stdout=writing, stderr=subprocess.PIPE)
    os.close(writing)
    assert (done.returncode, done.stderr) == (141, b"")


def test_a_terminal_sees_progress_without_escape_codes(write):
    path = write("hard.wcnf", hard_wcnf())
    with once_it_shows(" s  solving  best ", "solve", path, "--jobs", 1) as (_, terminal):
        assert "\x1b" not in terminal()


def test_a_small_problem_imports_no_engine_that_it_does_not_use():
    imported = run(
        "solve", ROOT / "problems/figure-1b.pf", env={"PYTHONPROFILEIMPORTTIME": "1"}
    ).stderr
    assert "lark" in imported
    assert not any(
        engine in imported for engine in ("pysat", "ortools", "oxidd", "pysdd", "distributed")
    )
