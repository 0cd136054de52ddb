"""`portfolio check`."""

from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from itertools import groupby

import portfolio
from portfolio._cli import flags, reports
from portfolio._cli.exit_codes import EXIT_CODES, FINDINGS, STOPPED
from portfolio._cli.steps import ask, load_in_time, tell_notes
from portfolio._cli.terminal import json_line, say


def declare(parser: ArgumentParser) -> None:
    flags.add(parser, "file", "--criteria", "--weights", "--json", "--all", "--assume", "--limit")
    for flag, verb in (("--only", "look only for"), ("--ignore", "do not look for")):
        purpose = f"{verb} this kind of finding, such as dead; may be repeated"
        parser.add_argument(flag, metavar="KIND", action="extend", type=_kinds, help=purpose)
    purpose = "stop after S seconds, in place of the budget of each kind"
    parser.add_argument("--time-limit", metavar="S", type=flags.seconds, help=purpose)


def run(arguments: Namespace) -> int:
    problem, seconds = load_in_time(arguments)  # with no cache, which keeps no rows of tables
    if problem is None:
        if arguments.json:
            say(json_line({"findings": [], "unfinished": ["reading"], "notes": []}))
        return STOPPED
    most = None if arguments.all or arguments.json else reports.MOST_ROWS
    asked = {"only": arguments.only, "ignore": arguments.ignore or (), "reasons": most}
    findings = ask(portfolio.check, problem, arguments, time_limit=seconds, **asked)
    tell_notes(tuple(findings.notes))
    say(*([findings.to_json()] if arguments.json else _report(findings, most)))
    if any(finding.kind == "contradiction" for finding in findings):
        return EXIT_CODES["infeasible"]
    return FINDINGS if findings else STOPPED if findings.unfinished else 0


def _kinds(text: str) -> list[str]:
    return text.split(",")


def _report(findings: "portfolio.Findings", most: int | None) -> Iterator[str]:
    for kind, group in groupby(findings, lambda finding: finding.kind):
        listed = list(group)
        weight = "error" if kind in findings.errors else "hint"
        yield f"{kind}: {len(listed):,} {weight}{'s' * (len(listed) > 1)}"
        yield from (f"  {finding}" for finding in listed[:most])
        if most and len(listed) > most:
            yield f"  {reports.and_more(len(listed) - most)}"
    if findings.unfinished:
        yield f"not finished: {', '.join(findings.unfinished)}"
    elif not findings:
        yield "no findings"
