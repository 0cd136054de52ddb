"""`portfolio check`: its sentences, flags, exit codes and stops."""

import json
import threading

import pytest
from support import ROOT, pigeonhole, refusal

import portfolio
from portfolio.plugin import Check, hookimpl

DESK = """choice top: oak, pine, glass
choice legs: steel, wood
top = glass -> legs = steel
top = glass -> legs = wood
drawer -> legs = wood
drawer & lock -> legs = wood
measure price:
  5: top in {oak, glass}
"""


@pytest.fixture
def desk(write):
    return write("desk.pf", DESK)


def test_errors_come_first_and_each_finding_says_why(cli, desk):
    code, out, _ = cli("check", desk)
    assert code == 5
    assert out.replace(f"{desk}, ", "").splitlines() == [
        "dead: 1 error",
        "  line 1: `top = glass` can never be chosen: it needs `legs = steel` (line 3) and "
        "`legs = wood` (line 4).",
        "unpriced: 1 error",
        "  line 1: `top = pine` has no `price`, though others of `top` have one. It counts as 0; "
        "write 0 if that is meant.",
        "redundant: 1 hint",
        "  line 6: `drawer & lock -> legs = wood` can go: it follows from "
        "`drawer -> legs = wood` (line 5).",
    ]


@pytest.mark.parametrize(
    ("flags", "code", "kinds"),
    [
        (["--only", "dead"], 5, ["dead"]),
        (["--only", "redundant,dead", "--only", "name"], 5, ["dead", "redundant"]),
        (["--ignore", "dead", "--ignore", "redundant"], 5, ["unpriced"]),
        (["--only", "forced"], 0, []),
        (["--only", "dead", "--assume", "top=glass"], 3, ["contradiction"]),
        (["--only", "dead", "--limit", "price <= 4"], 5, ["dead", "dead"]),
    ],
)
def test_flags_choose_the_kinds(cli, desk, flags, code, kinds):
    ended, out, _ = cli("check", desk, "--json", *flags)
    assert (ended, [finding["kind"] for finding in json.loads(out)["findings"]]) == (code, kinds)


def test_an_unknown_kind_is_refused(cli, desk):
    code, _, err = cli("check", desk, "--only", "deed")
    assert code == 2 and "Did you mean `dead`?" in err
    assert "must be a count" in refusal(portfolio.check, portfolio.load(desk), reasons=-1)


@pytest.mark.parametrize("name", ["camper.toml", "shed.toml"])
def test_the_example_catalogues_are_sound(cli, name):
    assert cli("check", ROOT / "problems" / name)[:2] == (0, "no findings\n")


def test_long_lists_are_cut_and_only_what_is_shown_is_explained(cli, write):
    path = write("many.pf", "".join(f"!v{at}\n" for at in range(40)))
    assert cli("check", path)[1].count("can never be chosen: it clashes") == 15
    assert cli("check", path, "--all")[1].count("can never be chosen: it clashes") == 40
    findings = portfolio.check(portfolio.load(path), reasons=2)
    assert [len(finding.rules) for finding in findings] == [1, 1] + [0] * 38


def test_a_slip_in_a_name_is_found(write):
    path = write("slip.pf", "shower -> heating\nshower | awning\nshowre -> roof\n")
    (finding,) = portfolio.check(portfolio.load(path), only="name")
    assert (finding.name, finding.place.line) == ("showre", 3)


def test_a_stop_claims_nothing_and_names_what_is_left(cli, write):
    code, out, _ = cli("check", write("hard.pf", pigeonhole(13)), "--time-limit", 1)
    assert code == 4 and out.startswith("not finished:") and "no findings" not in out
    cancel = threading.Event()
    cancel.set()
    findings = portfolio.check(portfolio.Problem("!a"), only="dead", cancel=cancel)
    assert (findings, findings.unfinished) == ([], ["contradiction", "dead"])


class Endless(Check):
    name, seconds = "endless", 0.5

    def find(self, review, run):
        yield portfolio.Finding("first", "It came early.")
        while True:
            run.check()

    @hookimpl
    def portfolio_checks(self):
        return [self]


class Broken(Endless):
    name, seconds = "broken", 60

    def find(self, review, run):
        raise KeyError("lost")


def test_a_kind_that_runs_out_or_fails_keeps_its_findings_and_stops_no_other():
    registry = portfolio.Registry([Endless(), Broken()])
    findings = portfolio.check(portfolio.Problem("!a"), registry=registry)
    assert [(f.kind, f.name) for f in findings] == [("dead", "a"), ("endless", "first")]
    assert findings.unfinished == ["endless", "broken"]
    assert "`endless` took over 0.5 s" in findings.notes[0] and "lost" in findings.notes[1]
