"""`portfolio export`."""

import os
from argparse import ArgumentParser, Namespace

import portfolio
from portfolio._base.files.source import Source
from portfolio._cli import flags
from portfolio._cli.steps import load
from portfolio._cli.terminal import say


def declare(parser: ArgumentParser) -> None:
    flags.add(parser, "file", "--criteria", "--assume", "--weights", *flags.OF_MEASURES)
    parser.add_argument("-o", "--output", metavar="OUT", help="default: standard output")
    parser.add_argument("--no-header", action="store_true", help="the 2022 form, with `h` lines")


def run(arguments: Namespace) -> int:
    problem, output = load(arguments), arguments.output
    if output and os.path.isfile(output) and os.path.getsize(output):
        is_wcnf = Source(output, print).suffix == ".wcnf"
        if not is_wcnf or os.path.samefile(arguments.file, output):
            raise portfolio.PortfolioError(f"{output} would be lost; name a new .wcnf file")
    text = portfolio.export(problem, output, header=not arguments.no_header)
    if output is None:
        say(*text.splitlines())
    return 0
