import json

import pytest
from support import needs, run

from portfolio._cli.commands import GIVING_WAY, PURPOSES

RULES = "a | b\n!a | c\nb | c\n"
PRICES = "feature,price\na,1\nb,5\nc,2\n"


def test_compact_has_the_true_variables_and_the_criteria_that_hold(cli):
    words = "solve", "figure-1b.pf", "--top", 3
    whole, short = (json.loads(cli(*words, flag)[1]) for flag in ("--json", "--compact"))
    whole["criteria"] = [criterion for criterion in whole["criteria"] if criterion["holds"]]
    for report in (whole, *whole["solutions"]):
        report["on"] = [name for name, truth in report.pop("model").items() if truth]
    assert short == whole
    for command in ("options", "batch"):
        report = json.loads(cli(command, "figure-1b.pf", "--compact")[1])
        assert report["on"] == whole["on"] and "model" not in report


def test_compact_without_a_model(cli, write):
    assert json.loads(cli("solve", write("p.pf", "a\n!a"), "--compact")[1])["on"] is None


@needs("d4")
def test_weights_price_a_bare_or_compiled_constraint(cli, write, tmp_path):
    rules, flag = write("p.pf", RULES), ("--weights", write("w.csv", PRICES))
    cli("compile", rules, "-o", tmp_path / "p.pfc")
    for file in (rules, tmp_path / "p.pfc"):
        code, output, errors = cli("solve", file, *flag, "--compact")
        assert (code, json.loads(output)["on"], errors) == (0, ["a", "c"], "")
        assert json.loads(cli("options", file, *flag, "--json")[1])["options"]["b"]["on"] == 5
        assert json.loads(cli("classify", file, *flag, "--json")[1])["classification"]["n"] == 3
    assert "\n5 -2 0\n" in cli("export", rules, *flag)[1]


def test_weights_replace_the_file_s_own_and_say_so(cli, write):
    own = write("p.pf", RULES + "100: a\n")
    _, output, errors = cli("solve", own, "--weights", write("w.csv", PRICES + "d,1\n"), "--json")
    assert json.loads(output)["value"] == 3
    assert "replaces the criterion of" in errors and "is no variable of the constraint" in errors
    code, _, errors = cli("solve", own, "--weights", "absent.csv")
    assert code == 2 and "absent.csv" in errors


@pytest.mark.slow
@needs("d4")
def test_commands_cache_unless_told_not_to(cli, write, cache_home):
    problem = write("p.toml", f'[constraint]\nformula = """{RULES}"""\ncompile = true')
    cli("solve", problem, "--no-cache")
    assert not cache_home.exists()
    assert "from the cache" not in cli("solve", problem)[2]
    assert "from the cache" in cli("options", problem)[2]
    assert "from the cache" in cli("batch", problem, "--jobs", 1)[1]
    assert "from the cache" not in cli("solve", problem, "--no-cache")[2]
    assert json.loads(cli("cache", "--json")[1])["entries"] == 1
    assert "removed   1\nentries   0" in cli("cache", "--clear")[1]


@pytest.mark.parametrize("command", [name for name in PURPOSES if name not in GIVING_WAY])
def test_a_command_s_help_loads_no_numpy(command):
    done = run(command, "--help", env={"PYTHONPROFILEIMPORTTIME": "1"})
    assert f"usage: portfolio {command}" in done.stdout and "numpy" not in done.stderr
