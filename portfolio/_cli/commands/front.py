"""`portfolio front`."""

from argparse import ArgumentParser, Namespace

import portfolio
from portfolio._cli import flags, front_table, plots
from portfolio._cli.exit_codes import EXIT_CODES, STOPPED
from portfolio._cli.steps import ask, load_in_time, tell_notes
from portfolio._cli.terminal import json_line, say, tell
from portfolio._cli.units import Units


def declare(parser: ArgumentParser) -> None:
    of_an_objective = ("--weights", "--minimize", "--maximize")
    flags.add(parser, *(flag for flag in flags.OF_A_QUESTION if flag not in of_an_objective))
    parser.add_argument(
        "measures", metavar="MEASURE", nargs="*", help="the measures to trade off; by default all"
    )
    parser.add_argument(
        "--points",
        metavar="K",
        type=flags.count,
        help="at most K well-spread points, with the ends",
    )
    parser.add_argument("--plot", metavar="OUT", help="draw the front, as .svg or .png")


def run(arguments: Namespace) -> int:
    compact, as_json = arguments.compact, arguments.json or arguments.compact
    if arguments.plot is not None:
        plots.check(arguments.plot)
    problem, seconds = load_in_time(arguments)
    if problem is None:
        nothing = {"status": "unknown", "measures": arguments.measures, "backend": None}
        say(json_line(nothing | {"whole": False, "points": []}) if as_json else "status    unknown")
        return STOPPED
    asked = {"measures": arguments.measures or None, "points": arguments.points}
    front = ask(portfolio.front, problem, arguments, time_limit=seconds, **asked)
    tell_notes(front.notes)
    if as_json:
        for line in front.iter_json(compact=compact):
            say(line)
    else:
        say(*front_table.table_of(front, Units(problem), arguments.all, arguments.points))
    if arguments.plot is not None and front.points:
        plots.draw(front, arguments.plot)
    elif arguments.plot is not None:
        tell("note", "there is no point to draw")
    return EXIT_CODES[front.status]
