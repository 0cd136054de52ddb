"""`portfolio serve FILE`."""

import socket
import sys
from argparse import ArgumentParser, Namespace
from functools import partial
from pathlib import Path

import portfolio

from .budgets import COMPILE_SECONDS, REQUESTS, SECONDS


def declare(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", help="a problem or constraint file")
    add("--port", metavar="N", type=int, default=8000, help="8000 by default; 0 takes a free one")
    add("--host", metavar="ADDRESS", default="127.0.0.1", help="127.0.0.1 by default")
    add("--weights", metavar="FILE", help="a price list, in place of any criteria in the file")
    add("--criteria", metavar="TEXT", help="the objective in the file format's own language")

    def budget(flag: str, default: float, purpose: str, value: str = "S") -> None:
        words = f"{purpose}; {default:g} by default"
        add(flag, metavar=value, type=type(default), default=default, help=words)

    budget("--time-limit", SECONDS, "the most seconds for a request")
    budget(
        "--compile-time-limit", COMPILE_SECONDS, "seconds for compiling, before search takes over"
    )
    budget("--max-requests", REQUESTS, "answer 503 past so many in progress", "N")
    for flag, value, purpose in (
        ("--allow-host", "NAME", "admit this Host on the loopback address, as a proxy sends it"),
        ("--allow-origin", "URL", "let this origin's pages call the service, and frame its page"),
    ):
        add(flag, metavar=value, action="append", default=[], help=f"{purpose}; may be repeated")
    add("--theme", metavar="FILE", help="a style sheet with your own colours for the page")
    add("--reload", action="store_true", help="take up the catalogue anew whenever it is saved")
    add("--access-log", action="store_true", help="print a line for each request, with its time")
    add("--no-cache", action="store_false", dest="cache", help="do without the compile cache")


def run(arguments: Namespace) -> int:
    from .access_log import AccessLog
    from .app import application
    from .memory import share_one_heap
    from .mistakes import checking
    from .reloading import Reloader
    from .server import serve

    share_one_heap()
    given = {key: getattr(arguments, key) for key in ("weights", "criteria", "cache")}
    reloader = Reloader(partial(portfolio.load, arguments.file, **given), arguments.reload)
    with _bound(arguments.host, arguments.port) as listener:  # before a long compilation
        name, problem = Path(arguments.file).name, reloader.load()
        with checking(problem):
            app = application(
                problem,
                name=name,
                time_limit=arguments.time_limit,
                compile_time_limit=arguments.compile_time_limit,
                max_requests=arguments.max_requests,
                allow_hosts=arguments.allow_host,
                allow_origins=[origin.rstrip("/") for origin in arguments.allow_origin],
                cache=arguments.cache,
                theme=arguments.theme,
            )
        del problem  # a reload frees it
        for note in app.state.notes:
            print(f"note: {note}", file=sys.stderr)
        reloader.start(app.state.service)
        logged = AccessLog(app) if arguments.access_log else app
        serve(logged, listener, name, app.state.cancel_all)
    return 0


def _bound(host: str, port: int) -> socket.socket:
    """A socket that is bound but not listening, so clients are refused until the server is up."""
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    # asyncio turns Nagle's delay off only where the protocol is named.
    listener = socket.socket(family, socket.SOCK_STREAM, socket.IPPROTO_TCP)
    try:
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        listener.bind((host, port))
    except (OSError, OverflowError, TypeError) as error:
        listener.close()
        cause = getattr(error, "strerror", None) or error
        raise portfolio.PortfolioError(f"cannot listen on {host}, port {port}: {cause}") from None
    return listener
