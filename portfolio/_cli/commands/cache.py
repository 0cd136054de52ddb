"""`portfolio cache`."""

from argparse import ArgumentParser, Namespace

from portfolio._base.files.cache_folder import MOST_BYTES, CacheFolder
from portfolio._cli import flags
from portfolio._cli.terminal import json_line, say


def declare(parser: ArgumentParser) -> None:
    flags.add(parser, "--json")
    parser.add_argument("--clear", action="store_true", help="remove every entry")


def run(arguments: Namespace) -> int:
    folder = CacheFolder()
    removed = {"removed": folder.clear()} if arguments.clear else {}
    sizes = [stored.size for stored in folder.contents()]
    report = {"folder": str(folder.path), **removed, "entries": len(sizes)}
    if arguments.json:
        say(json_line(report | {"bytes": sum(sizes), "cap": MOST_BYTES}))
    else:
        report["size"] = f"{sum(sizes) / 2**20:,.1f} of at most {MOST_BYTES / 2**20:,.0f} MiB"
        say(*(f"{label:10}{value}" for label, value in report.items()))
    return 0
