"""`portfolio classify`."""

from argparse import ArgumentParser, Namespace

import portfolio
from portfolio._cli import flags, reports
from portfolio._cli.steps import load, tell_notes
from portfolio._cli.terminal import json_line, say


def declare(parser: ArgumentParser) -> None:
    flags.add(parser, "file", "--criteria", "--json", "--weights", *flags.OF_MEASURES)


def run(arguments: Namespace) -> int:
    problem, registry = load(arguments), portfolio.Registry()
    cell, candidates = portfolio.classify(problem), portfolio.select(problem, registry=registry)
    tell_notes(registry.faults)
    report = {
        "classification": cell.to_dict(),
        "backend": next((candidate.name for candidate in candidates if candidate.applies), None),
        "candidates": [candidate.to_dict() for candidate in candidates],
    }
    say(*([json_line(report)] if arguments.json else reports.explanation(cell, candidates)))
    return 0
