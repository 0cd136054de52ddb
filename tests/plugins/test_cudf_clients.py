"""apt and opam plan with `portfolio cudf`, on scratch archives and without installing."""

import getpass
import os
import re
import shlex
import shutil
import subprocess

import pytest
from support import COMMAND, ROOT

SOLVER = shlex.join([*COMMAND, "cudf"])


def needs_tools(*names):
    missing = [name for name in names if not shutil.which(name)]
    return pytest.mark.skipif(bool(missing), reason=f"not installed: {', '.join(missing)}")


def call(command, environment):
    return subprocess.run(
        command,
        env=environment,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        timeout=120,
    )


def save(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)


def debian_stanza(name, version, *fields):
    lines = [f"Package: {name}", f"Version: {version}", "Architecture: all", *fields]
    return "\n".join([*lines, f"Filename: {name}_{version}.deb", "Size: 1", "", ""])


@pytest.fixture
def apt_get(tmp_path):
    """`apt-get -s --solver portfolio` on a system where only toolkit 1 is installed."""
    archive = [
        debian_stanza("editor", 1, "Depends: toolkit (>= 2), heavy | light", "Recommends: manual"),
        debian_stanza("toolkit", 2),
        debian_stanza("heavy", 1, "Depends: ballast"),
        debian_stanza("ballast", 1),
        debian_stanza("light", 1),
        debian_stanza("manual", 1),
        debian_stanza("player", 1, "Conflicts: toolkit"),
    ]
    status = debian_stanza("toolkit", 1, "Status: install ok installed")
    save(tmp_path / "archive/Packages", "".join(archive))
    save(tmp_path / "var/lib/dpkg/status", status)
    save(tmp_path / "etc/apt/sources.list", f"deb [trusted=yes] file:{tmp_path}/archive ./\n")
    save(
        tmp_path / "cudf/portfolio",
        f'description: portfolio\nexec: {SOLVER} "$in" "$out" "$pref"\ncudf-version: 2.0\n',
    )
    empty = "solvers etc/apt/apt.conf.d etc/apt/preferences.d var/lib/apt/lists var/cache/apt"
    for folder in empty.split():
        (tmp_path / folder).mkdir(parents=True)
    (tmp_path / "solvers/portfolio").symlink_to(shutil.which("apt-cudf"))
    settings = {
        "Dir": tmp_path,  # so that the system's configuration and its hooks are not read
        "Dir::State::status": tmp_path / "var/lib/dpkg/status",
        "Dir::Bin::Solvers::": tmp_path / "solvers",
        "APT::Solver::RunAsUser": getpass.getuser(),
        "APT::Sandbox::User": getpass.getuser(),
    }
    save(tmp_path / "apt.conf", "".join(f'{key} "{value}";\n' for key, value in settings.items()))
    environment = os.environ | {
        "APT_CONFIG": str(tmp_path / "apt.conf"),
        "CUDFSOLVERS": str(tmp_path / "cudf"),
        "TMPDIR": str(tmp_path),
        "LC_ALL": "C",
    }
    updated = call(["apt-get", "update"], environment)
    assert updated.returncode == 0, updated.stdout
    return lambda *words: call(["apt-get", "-s", "--solver", "portfolio", *words], environment)


@needs_tools("apt-get", "apt-cudf")
@pytest.mark.parametrize(
    ("words", "plan"),
    [
        ("install editor", "Inst editor, Inst light, Inst toolkit"),
        (
            "install editor -o APT::Solver::portfolio::Preferences=-unsat_recommends,-new",
            "Inst editor, Inst light, Inst manual, Inst toolkit",
        ),
        ("install player", "Inst player, Remv toolkit"),
        ("dist-upgrade", "Inst toolkit"),
    ],
)
def test_apt_follows_the_plan(words, plan, apt_get):
    done = apt_get(*words.split())
    assert done.returncode == 0, done.stdout
    steps = re.findall(r"^(?:Inst|Remv) \S+", done.stdout, re.MULTILINE)
    assert ", ".join(sorted(steps)) == plan, done.stdout


@needs_tools("apt-get", "apt-cudf")
def test_apt_hears_that_a_request_is_impossible(apt_get):
    done = apt_get("install", "editor", "player")
    assert done.returncode != 0
    assert "UNSAT" in done.stdout, done.stdout


class Opam:
    """An empty switch on a scratch repository."""

    def __init__(self, folder, repository):
        save(folder / "repository/repo", 'opam-version: "2.0"\n')
        for package, fields in repository.items():
            own = folder / "repository/packages" / package.split(".")[0] / package
            save(own / "opam", f'opam-version: "2.0"\n{fields}\n')
        self._environment = {k: v for k, v in os.environ.items() if not k.startswith("OPAM")}
        self._environment |= {"OPAMROOT": str(folder / "root"), "OPAMROOTISOK": "1", "OPAMYES": "1"}
        self.run(
            f"opam init --bare --no-setup --no-opamrc --disable-sandboxing {folder}/repository"
        )
        self.run("opam switch create trial --empty")

    def run(self, script):
        done = call(["sh", "-ec", script], self._environment)
        assert done.returncode == 0, done.stdout
        return done.stdout

    def plan(self, command, setup=""):
        printed = self.run(f"{setup}\nopam {command} --show-actions")
        steps = re.findall(r"(install|remove|\w+grade) +(\w+) +(?:\d to )?(\d)", printed)
        return ", ".join(sorted(map(" ".join, steps)))


@pytest.fixture(scope="module")
def opam(tmp_path_factory):
    repository = {
        "editor.1": 'depends: ["toolkit" {< "3"} ("heavy" | "light")]',
        "heavy.1": 'depends: ["ballast"]',
        "app.1": 'depends: ["lib"]',
        "lib.3": "flags: avoid-version",
        "tool.2": 'depends: ["ballast"]',
        "tool.3": 'depends: ["ballast" {>= "9"}]',
        "viewer.1": 'depends: ["old" {>= "2"} & "older" {>= "2"} | "heavy" & "light"]',
        "broken.1": 'depends: ["ballast" {>= "9"}]',
    }
    plain = "toolkit.1 toolkit.2 toolkit.3 ballast.1 light.1 lib.1 lib.2 tool.1"
    repository |= dict.fromkeys(f"{plain} old.1 old.2 older.1 older.2".split(), "")
    opam = Opam(tmp_path_factory.mktemp("opam"), repository)
    opam.run("opam install --fake old.1 older.1")
    return opam


@pytest.mark.slow
@needs_tools("opam")
@pytest.mark.parametrize(
    ("command", "plan"),
    [
        ("install editor", "install editor 1, install light 1, install toolkit 2"),
        ("install app", "install app 1, install lib 2"),
        ("install tool", "install ballast 1, install tool 2"),
        ("install viewer", "install viewer 1, upgrade old 2, upgrade older 2"),
        ("upgrade", "upgrade old 2, upgrade older 2"),
        ("upgrade --fixup", ""),
        ("install --best-effort app broken", "install app 1, install lib 2"),
    ],
)
def test_the_manual_s_settings_give_opam_s_own_plan(opam, tmp_path, command, plan):
    section = (ROOT / "docs/packages.md").read_text().partition("## With opam")[2]
    setup = re.search(r"```sh\n(.*?)```", section, re.DOTALL)[1]
    save(
        shim := tmp_path / "portfolio",
        f'#!/bin/sh\ntouch "$0.ran"\nexec {shlex.join(COMMAND)} "$@"\n',
    )
    shim.chmod(0o755)
    assert opam.plan(command, f'PATH="{tmp_path}:$PATH"\n{setup}') == plan
    assert (tmp_path / "portfolio.ran").exists()
    assert opam.plan(command) == plan
