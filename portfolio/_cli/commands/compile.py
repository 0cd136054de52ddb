"""`portfolio compile`."""

from argparse import ArgumentParser, Namespace

import portfolio
from portfolio._base.files.source import Source
from portfolio._cli import flags
from portfolio._cli.exit_codes import BAD_INPUT, STOPPED
from portfolio._cli.steps import ask, load_in_time, tell_notes
from portfolio._cli.terminal import json_line, say, tell


def declare(parser: ArgumentParser) -> None:
    flags.add(parser, "file", "--criteria", "--json", "--no-cache")
    parser.add_argument("-o", "--output", metavar="OUT", required=True, help="a .pfc or .nnf file")
    parser.add_argument("--language", metavar="L", help="d-dnnf (the default), obdd or sdd")
    parser.add_argument(
        "--time-limit", metavar="S", type=flags.seconds, help="seconds (default: 120)"
    )
    parser.add_argument(
        "--memory-limit", metavar="MIB", type=flags.count, help="MiB (default: 8192)"
    )


def run(arguments: Namespace) -> int:
    if Source(arguments.output, print).suffix not in (".pfc", ".nnf"):
        raise portfolio.PortfolioError(f"{arguments.output}: the suffix must be .pfc or .nnf")
    problem, seconds = load_in_time(arguments)
    if problem is None:
        return STOPPED
    keywords = {"language": arguments.language}
    keywords |= {} if seconds is None else {"time_limit": seconds}
    keywords |= {"memory_limit": arguments.memory_limit * 2**20} if arguments.memory_limit else {}
    space = ask(portfolio.compile, problem, arguments, **keywords)
    notes = [note for note in space.notes if note not in problem.warnings]
    if not space.compiled:
        tell("error", "nothing was written: " + "; ".join(notes[:-1]))
        installed = portfolio.Registry().installed
        usable = [
            item.name for item in installed if item.kind == "compiler" and not item.unavailable
        ]
        was_tried = any(f"`{name}`" in note for name in usable for note in notes)
        return STOPPED if was_tried else BAD_INPUT
    tell_notes(tuple(notes))
    space.save(arguments.output)
    counts = {
        "variables": len(space.variables),
        "criteria": len(space.criteria),
        "arcs": space.size,
    }
    words = ", ".join(
        f"{count:,} {what}" for what, count in counts.items() if count or what != "criteria"
    )
    report = {"output": arguments.output, "language": space.language, **counts}
    text = f"wrote {arguments.output}: {space.language}, {words}"
    say(json_line(report) if arguments.json else text)
    return 0
