"""`portfolio options`."""

from argparse import ArgumentParser, Namespace

import portfolio
from portfolio._cli import flags, reports
from portfolio._cli.exit_codes import EXIT_CODES
from portfolio._cli.steps import ask, load_in_time, nothing_known, tell_notes
from portfolio._cli.terminal import say


def declare(parser: ArgumentParser) -> None:
    flags.add(parser, *flags.OF_A_QUESTION)
    parser.add_argument(
        "--only",
        metavar="NAME",
        action="append",
        help="answer for just this variable, choice or number; may be repeated",
    )


def run(arguments: Namespace) -> int:
    compact, as_json = arguments.compact, arguments.json or arguments.compact
    problem, seconds = load_in_time(arguments)
    if problem is None:
        return nothing_known(as_json, compact)
    found = ask(portfolio.options, problem, arguments, time_limit=seconds, only=arguments.only)
    tell_notes(found.best.notes)
    if as_json:
        say(found.to_json(compact=compact))
    else:
        say(*reports.what_ifs(found, problem, arguments.all))
    return EXIT_CODES[found.status]
