"""Reading CUDF, refusing damaged files, and the protocol of `portfolio cudf`."""

import lzma
import os
import signal
import socket
import subprocess
import sys
import time
from itertools import combinations

import pytest

import portfolio
from portfolio._cli.main import run

UNIVERSE = """\
preamble:
property: size: nat = [1], note: string = ["a, [b]"], kind: enum[lib,app] = [lib]

package: app
version: 2
depends: lib >= 2

package: lib
version: 1
installed: true

package: lib
version: 2
conflicts: lib, old

package: old
version: 1
installed: true

package: idle
version: 1
size: 7

request: test
install: app
"""
SOLUTION = "".join(f"package: {name}\nversion: 2\ninstalled: true\n\n" for name in ("app", "lib"))
COMMAND = [sys.executable, "-m", "portfolio", "cudf"]
posix = pytest.mark.skipif(os.name != "posix", reason="it needs FIFOs and signals")


@pytest.fixture
def path(write):
    return write("universe.cudf", UNIVERSE)


@pytest.mark.parametrize(
    "content",
    [
        UNIVERSE.encode(),
        UNIVERSE.rstrip().encode(),
        UNIVERSE.replace("\n", "\r\n").encode(),
        UNIVERSE.encode("utf-8-sig"),
        UNIVERSE.encode("utf-16"),
        lzma.compress(UNIVERSE.encode()),
        UNIVERSE.replace("\n\n", "\n \n\t\n").encode(),
        UNIVERSE.replace("\n", "  \n").encode(),
        ("# café\n" + UNIVERSE.replace("lib >= 2", "l\n# within\n ib >=\n  +2") + "# end").encode(),
    ],
    ids=range(9),
)
def test_spellings_of_one_file(tmp_path, content):
    (tmp_path / "in").write_bytes(content)
    assert run(["cudf", str(tmp_path / "in"), str(tmp_path / "out"), "-removed,-changed"]) == 0
    assert (tmp_path / "out").read_text() == SOLUTION


@pytest.mark.parametrize(
    ("old", "new", "line", "words"),
    [
        ("size: 7", "size: -7", 22, "type nat"),
        ("size: 7", "# one\n# two\nsize: 7\n x", 24, "`7x`"),
        ("size: 7", "kind: tool", 22, "one of lib, app"),
        ("size: 7", "depends: a >> 1", 22, "vpkgformula"),
        ("size: 7", "depends: a,", 22, "vpkgformula"),
        ("size: 7", "provides: a > 1", 22, "veqpkglist"),
        ("size: 7", "instaled: true", 22, "unknown property `instaled`"),
        ("size: 7", "size:7", 22, "expected `property: value`"),
        ("size: 7", "version: 2", 22, "second `version`"),
        ("size: 7", "\nsize: 7", 23, "expected `package: NAME`"),
        ("idle\nversion: 1", "idle", 20, "no `version`"),
        ("idle\nversion: 1", "lib\nversion: 01", 20, "duplicate package.*line 8"),
        ("nat = [1]", "nat = [x]", 2, "default of `size`"),
        ("nat = [1]", "float", 2, "unknown type"),
        ("install: app", "instal: app", 25, "`instal`"),
        ("preamble:", " preamble:", 1, "continue"),
    ],
)
def test_damage_is_refused_even_in_a_package_that_cannot_matter(write, old, new, line, words):
    with pytest.raises(portfolio.PortfolioError, match=words) as caught:
        portfolio.load(write("bad.cudf", UNIVERSE.replace(old, new)))
    assert caught.value.place.line == line


def test_a_file_that_is_cut_before_its_request_is_refused(write):
    for end in range(1, UNIVERSE.index("request:") + 8):
        with pytest.raises(portfolio.PortfolioError):
            portfolio.load(write("cut.cudf", UNIVERSE[:end]))


@pytest.mark.parametrize(
    ("criteria", "word"),
    [
        ("-fresh", "fresh"),
        ("-count(all)", "all"),
        ("-sum(mass)", "mass"),
        ("-sum(note)", "note"),
        ("new", "sign"),
    ],
)
def test_bad_criteria_leave_the_output_alone(path, tmp_path, capsys, criteria, word):
    assert run(["cudf", str(path), str(tmp_path / "out"), criteria]) == 2
    assert word in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


def test_fail_is_explained_from_the_request_on(write, tmp_path, capsys):
    path = write("stuck.cudf", UNIVERSE.replace("install: app", "install: app, old"))
    assert run(["cudf", str(path), str(tmp_path / "out")]) == 0
    assert (tmp_path / "out").read_text() == "FAIL\n"
    assert capsys.readouterr().err.splitlines()[1:] == [
        "  the request needs app (app=2)  [line 25]",
        "  the request needs old (old=1)  [line 25]",
        "  app=2 needs lib >= 2 (lib=2)  [line 6]",
        "  lib=2 conflicts with old (old=1)  [line 14]",
    ]


def test_solve_tells_the_changes_and_keeps_an_empty_level(path, capsys):
    assert run(["solve", str(path), "--criteria", "-count(down),-removed,+sum(size)"]) == 0
    lines = {" ".join(line.split()) for line in capsys.readouterr().out.splitlines()}
    assert {"value [0, 1, 9]", "installed app=2, idle=1", "removed old=1"} <= lines
    assert {"upgraded lib 1 -> 2", "downgraded nothing", "sum(size) 9"} <= lines


def test_criteria_in_toml_and_for_other_formats(path, write):
    toml = write("p.toml", '[constraint]\nfile = "universe.cudf"\n[objective]\ncriteria = "+new"')
    assert portfolio.solve(portfolio.load(toml)).value == 2
    assert portfolio.solve(portfolio.load(toml, criteria="-new")).value == 1
    with pytest.raises(portfolio.PortfolioError, match="has none"):
        portfolio.load(write("a.cnf", "p cnf 1 1\n1 0\n"), criteria="trendy")


def test_answers_say_what_they_range_over(path):
    problem = portfolio.load(path)
    assert "4 of 5 packages" in problem.scope
    for answer in (
        portfolio.count(problem),
        portfolio.front(problem),
        portfolio.solve(problem, top=2),
    ):
        assert problem.scope in answer.notes


@pytest.mark.parametrize(
    "words",
    [
        ("--maximize", "changed"),
        ("--limit", "changed >= 5"),
        ("--limit", "changed = 5"),
        ("--assume", "idle=1"),
    ],
)
def test_what_the_cut_would_get_wrong_is_refused(path, capsys, words):
    assert run(["solve", str(path), *words]) == 2
    assert ("can matter" if "--assume" in words else "left out") in capsys.readouterr().err
    assert run(["solve", str(path), "--criteria", "+changed", "--limit", "changed >= 5"]) == 0


def test_a_compiled_file_remembers_the_cut(path, tmp_path):
    portfolio.compile(portfolio.load(path)).save(tmp_path / "cut.pfc")
    problem = portfolio.load(tmp_path / "cut.pfc")
    assert "4 of 5 packages" in problem.scope
    with pytest.raises(portfolio.PortfolioError, match="left out"):
        problem.asking(measure="maximize changed")


@posix
def test_pipes_on_both_sides(tmp_path):
    for name in "in", "out":
        os.mkfifo(tmp_path / name)
    with subprocess.Popen([*COMMAND, tmp_path / "in", tmp_path / "out"]) as process:
        (tmp_path / "in").write_text(UNIVERSE)
        assert (tmp_path / "out").read_text() == SOLUTION
    assert process.returncode == 0


@pytest.mark.slow
@posix
@pytest.mark.parametrize("is_blocking", [True, False])
def test_one_socket_on_both_sides(is_blocking):
    ours, theirs = socket.socketpair()
    theirs.setblocking(is_blocking)
    with ours, subprocess.Popen([*COMMAND, "-", "-"], stdin=theirs, stdout=theirs) as process:
        theirs.close()
        # More than a socket holds, so that the command is reading when the pause comes.
        ours.sendall(b"# a comment\n" * 500_000)
        time.sleep(0.3)
        ours.sendall(UNIVERSE.encode())
        ours.shutdown(socket.SHUT_WR)
        with ours.makefile() as answer:
            assert answer.read() == SOLUTION
    assert process.returncode == 0


@posix
def test_standard_output_is_appended_to(path, write):
    with open(log := write("log", "before\n"), "a") as stream:
        subprocess.run([*COMMAND, path, "/dev/stdout"], stdout=stream, check=True)
    assert log.read_text() == "before\n" + SOLUTION


@posix
@pytest.mark.parametrize("options", [(), ("-new", "--time-limit", "0.1")])
def test_a_stop_without_a_solution_writes_nothing(tmp_path, options):
    os.mkfifo(tmp_path / "in")
    silent = os.open(tmp_path / "in", os.O_RDWR) if options else None
    with subprocess.Popen([*COMMAND, tmp_path / "in", tmp_path / "out", *options]) as process:
        if silent is None:
            silent = os.open(tmp_path / "in", os.O_WRONLY)  # returns once the command reads
            process.send_signal(signal.SIGTERM)
    os.close(silent)
    assert process.returncode == 4
    assert not (tmp_path / "out").exists()


def test_a_stop_writes_the_best_solution_so_far(write, tmp_path, monkeypatch, capsys):
    """Seating 14 in 13 places: any seating is found at once, and the proof takes very long."""
    seats = [(guest, place) for guest in range(14) for place in range(13)]
    stanzas = [f"package: s{g}-{p}\nversion: 1\nprovides: p{p}\nconflicts: p{p}" for g, p in seats]
    for guest in range(14):
        options = " | ".join(f"s{guest}-{place}" for place in range(13))
        stanzas.append(f"package: g{guest}\nversion: 1\ninstalled: true\ndepends: {options}")
    path = write("hard.cudf", "\n\n".join([*stanzas, "request: \n"]))
    solve = portfolio.solve

    def interrupt(progress):
        if progress.value is not None:
            raise KeyboardInterrupt

    monkeypatch.setattr(
        portfolio, "solve", lambda *a, **k: solve(*a, **k, jobs=1, progress=interrupt)
    )
    assert run(["cudf", str(path), str(tmp_path / "out"), "-removed"]) == 0
    assert "not proved optimal" in capsys.readouterr().err
    taken = [w.split("-")[1] for w in (tmp_path / "out").read_text().split() if "-" in w]
    assert all(one != other for one, other in combinations(taken, 2))


def test_a_front_that_turns_a_criterion_round_is_refused(path):
    with pytest.raises(portfolio.PortfolioError, match="Give it the other direction in `criteria`"):
        portfolio.front(portfolio.load(path), ["removed", "maximize changed"])
