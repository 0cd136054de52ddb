"""`portfolio count`."""

from argparse import ArgumentParser, Namespace

import portfolio
from portfolio._cli import flags
from portfolio._cli.exit_codes import STOPPED
from portfolio._cli.steps import ask, load_in_time, tell_notes
from portfolio._cli.terminal import json_line, say


def declare(parser: ArgumentParser) -> None:
    flags.add(parser, "file", "--criteria", "--json", "--assume", "--limit")
    flags.add(parser, "--backend", "--time-limit", "--no-cache")


def run(arguments: Namespace) -> int:
    problem, seconds = load_in_time(arguments)
    if problem is None:
        return STOPPED
    try:
        count = ask(portfolio.count, problem, arguments, time_limit=seconds)
    except portfolio.BudgetExceeded as error:
        if arguments.json:
            say(json_line({"status": "unknown", "count": None, "notes": [error.message]}))
        raise
    tell_notes(count.notes)
    say(json_line(count.to_dict()) if arguments.json else str(count))
    return 0
