"""The manual's examples run, and print what it says. `...` stands for anything."""

import doctest
import inspect
import re
import runpy
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest
from support import COMMAND, ROOT, needs

import portfolio
import portfolio.plugin
from portfolio._cli.commands import PURPOSES
from portfolio._cli.main import run

PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")])
WALKTHROUGHS = [ROOT / "README.md", ROOT / "docs/guide.md"]
"""These run as pasted at the top of a clone. Other pages run in `problems/`, and may save files."""
BLOCK = re.compile(r"(?:<!-- file: (\S+) -->\n)?```(\w*)\n(.*?)```", re.DOTALL)


def paste(script):
    """Run it in a shell, but for installing and testing, which `.ci/run` does.

    A server would never end, so only its file is checked. The tests of the page run it.
    """
    ours = f'if [ "$1" = serve ]; then test -f "$2"; else {shlex.join(COMMAND)} "$@"; fi'
    commands = f"pip() {{ :; }}; pytest() {{ :; }}; portfolio() {{ {ours}; }}"
    subprocess.run(["sh", "-ec", f"{commands}\n{script}"], check=True, timeout=120)


@needs("d4")
@pytest.mark.parametrize(
    "page",
    [p for p in PAGES if re.search("```(console|pycon)", p.read_text())],
    ids=lambda p: p.name,
)
def test_examples(page, tmp_path, monkeypatch, capsys, long_head_start):
    problems = shutil.copytree(ROOT / "problems", tmp_path / "problems")
    if page in WALKTHROUGHS:
        monkeypatch.chdir(tmp_path)
    else:
        monkeypatch.chdir(problems)
        monkeypatch.syspath_prepend(ROOT / "docs/example-plugin")
        monkeypatch.syspath_prepend(ROOT / "docs/example-plugin-prepared")
    namespace = {}
    for file, kind, body in BLOCK.findall(page.read_text()):
        if file:
            assert page not in WALKTHROUGHS, f"no step saves {file} for the reader"
            Path(file).write_text(body)
        elif kind == "sh" and page in WALKTHROUGHS:
            paste(body)
        elif kind == "console":
            command, expected = body.split("\n", 1)
            run(shlex.split(command.removeprefix("$ portfolio ")))
            printed = capsys.readouterr().out
            assert doctest.OutputChecker().check_output(expected, printed, doctest.ELLIPSIS), (
                printed
            )
        elif kind == "pycon":
            test = doctest.DocTestParser().get_doctest(body, namespace, page.name, None, 0)
            outcome = doctest.DocTestRunner().run(test, clear_globs=False)
            assert not outcome.failed, capsys.readouterr().out
            namespace = test.globs


def test_the_tutorial_shows_the_example_package_as_it_is():
    page = (ROOT / "docs/plugins.md").read_text()
    for name in ("portfolio_horn.py", "pyproject.toml", "test_horn.py"):
        assert (ROOT / "docs/example-plugin" / name).read_text() in page


def test_the_second_tutorial_shows_its_package_which_passes_its_test(monkeypatch):
    page, folder = (ROOT / "docs/plugins.md").read_text(), ROOT / "docs/example-plugin-prepared"
    for name in ("portfolio_listing.py", "test_listing.py"):
        assert (folder / name).read_text() in page
    monkeypatch.syspath_prepend(folder)
    runpy.run_path(folder / "test_listing.py")["test_no_request_leaks"]()


@pytest.mark.parametrize("module", [portfolio, portfolio.plugin])
def test_the_manual_names_what_has_no_docstring(module):
    text = "".join((ROOT / "docs" / page).read_text() for page in ("hooks.md", "python-api.md"))
    constants = [name for name in module.__all__ if not inspect.isfunction(getattr(module, name))]
    constants = [name for name in constants if not inspect.isclass(getattr(module, name))]
    assert [name for name in constants if not re.search(rf"\b{name}\b", text)] == []


def test_the_table_of_commands_has_them_all():
    listed = re.findall(r"^\| `(\w+)", (ROOT / "docs/commands.md").read_text(), re.MULTILINE)
    assert {*PURPOSES, *(command.name for command in portfolio.Registry().commands)} <= {*listed}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!https)([^)#]+)#?([^)]*)\)", page.read_text()):
        path = page.parent / target
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(), re.MULTILINE)
            assert anchor in ["-".join(re.findall(r"\w+", heading.lower())) for heading in headings]
