"""`portfolio table`."""

from argparse import ArgumentParser, Namespace

import portfolio
from portfolio._cli.terminal import say


def declare(parser: ArgumentParser) -> None:
    """It takes no arguments."""


def run(arguments: Namespace) -> int:
    say(*portfolio.table().split("\n"))
    return 0
