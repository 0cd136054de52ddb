import pytest
from support import run

PLUGIN = """
from portfolio.plugin import Command, hookimpl
class Echo(Command):
    summary = "say it 100% back"
    def __init__(self, name, missing=None):
        self.name, self.unavailable = name, lambda: missing
    def declare(self, parser):
        parser.add_argument("word")
    def run(self, arguments):
        print(arguments.word)
        return 7
@hookimpl
def portfolio_commands():
    return [*map(Echo, ["echo", "table", "check", "init"]), Echo("absent", "it needs more")]
"""


@pytest.fixture
def env(tmp_path, write):
    (tmp_path / "echo-1.0.dist-info").mkdir()
    write("echo-1.0.dist-info/METADATA", "Name: echo\nVersion: 1.0\n")
    write("echo-1.0.dist-info/entry_points.txt", "[portfolio]\necho = echo_plugin\n")
    write("echo_plugin.py", PLUGIN)
    return {"PYTHONPATH": str(tmp_path)}


@pytest.mark.parametrize("name", ["echo", "check", "init"])
def test_a_plugin_adds_a_command_even_where_a_later_release_has_taken_its_name(env, name):
    done = run(name, "hello", env=env)
    assert (done.returncode, done.stdout) == (7, "hello\n")
    assert "say it 100% back" in run("--help", env=env).stdout


def test_it_replaces_none_of_the_core_s_and_may_be_unavailable(env):
    assert "NP-hard" in run("table", env=env).stdout
    done = run("absent", "word", env=env)
    assert done.returncode == 2
    assert "`absent` is unavailable: it needs more" in done.stderr
    assert "`table` is ignored" in done.stderr
