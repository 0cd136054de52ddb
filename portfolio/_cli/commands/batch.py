"""`portfolio batch`."""

import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from functools import cache, partial

import portfolio
from portfolio._base.files.source import Source
from portfolio._cli import flags
from portfolio._cli.exit_codes import BAD_INPUT, STOPPED
from portfolio._cli.steps import tell_notes
from portfolio._cli.terminal import json_line, say, tell


def declare(parser: ArgumentParser) -> None:
    flags.add(parser, "--jobs", "--compact", "--no-cache", "--criteria")
    parser.add_argument(
        "files", metavar="FILE", nargs="*", help="problem files; with --model, files of queries"
    )
    parser.add_argument(
        "--model",
        metavar="MODEL",
        help="answer JSON Lines queries on this model, from the files or else standard input",
    )
    parser.add_argument(
        "--time-limit", metavar="S", type=flags.seconds, help="seconds for each item"
    )
    parser.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")


def run(arguments: Namespace) -> int:
    if not arguments.files and not arguments.model:
        raise portfolio.PortfolioError("name some problem files, or a --model to answer queries on")
    model = arguments.model
    if arguments.criteria is not None:
        if not model:
            raise portfolio.PortfolioError(
                "--criteria goes with --model; a TOML problem gives its own under [objective]"
            )
        model = portfolio.load(model, criteria=arguments.criteria, cache=arguments.cache)
    space = portfolio.compile(model, cache=arguments.cache) if model else None
    tell_notes(space.notes if space else ())
    statuses, tell_once = set(), cache(partial(tell, "note"))
    for report in portfolio.batch(
        _query_lines(arguments.files or ["-"]) if space else arguments.files,
        space,
        jobs=arguments.jobs,
        time_limit=arguments.time_limit,
        scheduler=arguments.scheduler,
        compact=arguments.compact,
        cache=arguments.cache,
        progress=lambda progress: tell_once(progress.activity),
    ):
        statuses.add(report["status"])
        say(json_line(report))
    if "error" in statuses:
        return BAD_INPUT
    return STOPPED if statuses & {"feasible", "unknown"} else 0


def _query_lines(paths: list[str]) -> Iterator[str]:
    for path in paths:
        source = Source(path, lambda warning: tell("warning", warning))
        yield from filter(str.strip, source.lines(sys.stdin.fileno() if path == "-" else None))
