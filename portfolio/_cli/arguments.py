"""The parser. Only the command that is named gets imported, so that start-up stays quick."""

import argparse
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from importlib import import_module
from typing import Any, Protocol

import portfolio
from portfolio._cli import commands, exit_codes

_Listed = tuple[str, Callable[[], Any]]
"""A command's purpose, and the function that loads it."""


class _Command(Protocol):
    def declare(self, parser: argparse.ArgumentParser) -> None: ...
    def run(self, arguments: argparse.Namespace) -> int: ...


class _CommandParser(argparse.ArgumentParser):
    load: Callable[[], _Command]

    def parse_known_args(self, *arguments: Any, **keywords: Any) -> Any:
        if self.get_default("run") is None:
            command = self.load()
            command.declare(self)
            self.set_defaults(run=command.run)
        return super().parse_known_args(*arguments, **keywords)


def with_criteria_attached(words: Sequence[str]) -> list[str]:
    """Criteria may begin with a minus sign, which argparse would take for the next option."""
    attached: list[str] = []
    for word in words:
        if attached[-1:] == ["--criteria"] and word[:1] == "-" != word[1:2]:
            attached[-1] += f"={word}"
        else:
            attached.append(word)
    return attached


def parser(words: Sequence[str]) -> argparse.ArgumentParser:
    """The parser for these words. Plugins are not loaded if the first word is reserved."""
    top = argparse.ArgumentParser(
        prog="portfolio",
        description="Find the best option under Boolean constraints, exactly.",
        epilog=exit_codes.LEGEND,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    top.add_argument("--version", action="version", version=f"portfolio {portfolio.__version__}")
    choices = top.add_subparsers(
        dest="command", metavar="COMMAND", required=True, parser_class=_CommandParser
    )

    reserved = commands.PURPOSES.keys() - commands.GIVING_WAY
    listed: dict[str, _Listed] = {
        name: (purpose, partial(import_module, f"{commands.__name__}.{name}"))
        for name, purpose in commands.PURPOSES.items()
    }
    if not words or words[0] not in (*reserved, "--version"):
        listed.update(_those_of_plugins(reserved))
    for name, (purpose, load) in listed.items():
        description = f"{purpose[:1].upper()}{purpose[1:]}."
        command = choices.add_parser(name, help=purpose.replace("%", "%%"), description=description)
        command.load = load
    return top


def _those_of_plugins(reserved: set[str]) -> Iterator[tuple[str, _Listed]]:
    from portfolio._cli.terminal import tell

    registry = portfolio.Registry()
    for fault in registry.faults:
        tell("note", fault)
    for command in registry.commands:

        def load(command: Any = command) -> Any:
            if missing := command.unavailable():
                raise portfolio.PortfolioError(f"`{command.name}` is unavailable: {missing}")
            return command

        if command.name in reserved:
            tell("note", f"a plugin's command `{command.name}` is ignored: the core has its own")
        else:
            yield command.name, (command.summary, load)
