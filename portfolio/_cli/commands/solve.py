"""`portfolio solve`."""

from argparse import ArgumentParser, Namespace

import portfolio
from portfolio._base.files.source import Source
from portfolio._cli import flags, reports
from portfolio._cli.competition import Competition
from portfolio._cli.exit_codes import EXIT_CODES
from portfolio._cli.steps import ask, load_in_time, nothing_known, tell_notes
from portfolio._cli.terminal import say


def declare(parser: ArgumentParser) -> None:
    flags.add(parser, *flags.OF_A_QUESTION)
    parser.add_argument("--top", metavar="K", type=flags.count, help="list the K best models")
    parser.add_argument(
        "--format",
        choices=("text", "json", "competition"),
        default="text",
        help="competition: the lines and exit codes of the MaxSAT and PB evaluations",
    )


def run(arguments: Namespace) -> int:
    compact, competition = arguments.compact, None
    as_json = arguments.json or compact or arguments.format == "json"
    keywords = {"top": arguments.top}
    if arguments.format == "competition":
        if as_json or arguments.top:
            raise portfolio.PortfolioError(
                "--format competition goes with neither --json nor --top, nor with --compact"
            )
        is_pseudo_boolean = Source(arguments.file, print).suffix in (".opb", ".wbo")
        keywords["progress"] = competition = Competition(is_pseudo_boolean)
    problem, seconds = load_in_time(arguments)
    if problem is None:
        return competition.end(None) if competition else nothing_known(as_json, compact)
    if competition:
        competition.begin(problem)
    result = ask(portfolio.solve, problem, arguments, time_limit=seconds, **keywords)
    tell_notes(result.notes)
    if competition:
        return competition.end(result)
    if as_json:
        say(result.to_json(compact=compact))
    else:
        say(*reports.solution(result, problem, arguments.all))
    return EXIT_CODES[result.status]
