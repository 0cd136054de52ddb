"""`portfolio backends`."""

from argparse import ArgumentParser, Namespace
from dataclasses import asdict
from typing import Any

import portfolio
from portfolio._cli import flags, reports
from portfolio._cli.terminal import json_line, say


def declare(parser: ArgumentParser) -> None:
    flags.add(parser, "--json")


def run(arguments: Namespace) -> int:
    registry = portfolio.Registry()
    report: dict[str, Any] = {"backends": [], "compilers": [], "readers": []}
    for item in registry.installed:
        report[f"{item.kind}s"].append(asdict(item) | {"available": not item.unavailable})
    report |= {
        "faults": registry.faults,
        "kernel": "compiled" if portfolio.KERNEL_IS_COMPILED else "interpreted",
    }
    say(*([json_line(report)] if arguments.json else reports.plugins(registry)))
    return 0
