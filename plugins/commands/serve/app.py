"""The ASGI application, for `portfolio serve` or for a host to mount."""

import math
import os
from collections.abc import Collection
from functools import partial
from pathlib import Path

from starlette.applications import Starlette
from starlette.exceptions import HTTPException
from starlette.middleware import Middleware
from starlette.middleware.cors import CORSMiddleware
from starlette.requests import Request
from starlette.responses import FileResponse, Response
from starlette.routing import Mount, Route
from starlette.staticfiles import StaticFiles

import portfolio
from portfolio.plugin import dumps

from .budgets import COMPILE_SECONDS, REQUESTS, SECONDS, Budgets
from .dispatcher import Dispatcher
from .guard import Guard
from .model import description
from .openapi.document import openapi

__all__ = ["application"]

_STATIC = Path(__file__).with_name("static")
_JSON = "application/json"


def application(
    source: str | os.PathLike[str] | portfolio.Problem,
    *,
    name: str | None = None,
    time_limit: float = SECONDS,
    compile_time_limit: float = COMPILE_SECONDS,
    max_requests: int = REQUESTS,
    allow_hosts: Collection[str] = (),
    allow_origins: Collection[str] = (),
    cache: str | os.PathLike[str] | bool = True,
) -> Starlette:
    """Compile a file or a Problem, and return its page and routes. They work at any prefix."""
    if not 0 < time_limit < math.inf or max_requests < 1:
        raise portfolio.PortfolioError("the time limit and the most requests must be above 0")
    if isinstance(allow_hosts, str) or isinstance(allow_origins, str):
        raise portfolio.PortfolioError("`allow_hosts` and `allow_origins` take lists of texts")
    if isinstance(source, portfolio.Problem):
        problem, title = source, name or "problem"
    else:
        problem, title = portfolio.load(source, cache=cache), name or Path(source).name
    space = portfolio.compile(
        problem, time_limit=compile_time_limit, cache=cache, keep_request=True
    )
    literals = frozenset((*space.variables, *map(problem.literal, space.variables)))
    budgets = Budgets(time_limit, len(space.variables), literals)
    dispatcher = Dispatcher(space, budgets, max_requests)
    described = dumps(description(title, problem, space))

    async def page(request: Request) -> Response:
        return FileResponse(_STATIC / "index.html")

    async def model(request: Request) -> Response:
        return Response(described, media_type=_JSON)

    async def health(request: Request) -> Response:
        report = {"status": "ok", "in_progress": dispatcher.in_progress}
        return Response(dumps(report), media_type=_JSON)

    async def schema(request: Request) -> Response:
        prefix = request.scope.get("root_path", "")
        return Response(dumps(openapi(title, budgets, prefix)), media_type=_JSON)

    async def ask(question: str, request: Request) -> Response:
        return Response(await dispatcher.answer(question, request), media_type=_JSON)

    questions = (
        Route(f"/{q}", partial(ask, q), methods=["POST"], name=q) for q in portfolio.QUESTIONS
    )
    app = Starlette(
        routes=[
            *questions,
            Route("/", page),
            Route("/model", model),
            Route("/health", health),
            Route("/openapi.json", schema),
            Mount("/static", StaticFiles(directory=_STATIC)),
        ],
        middleware=[
            Middleware(Guard, allow_hosts, allow_origins),
            Middleware(CORSMiddleware, list(allow_origins), allow_methods=["GET", "POST"]),
        ],
        exception_handlers=dict.fromkeys(
            (HTTPException, portfolio.PortfolioError, Exception), _refusal
        ),
    )
    app.state.notes, app.state.cancel_all = space.notes, dispatcher.cancel_all
    return app


async def _refusal(request: Request, error: Exception) -> Response:
    headers = None
    match error:
        case HTTPException(status_code=404 | 405):
            status, headers = error.status_code, error.headers
            cause = f"there is no route {request.method} {request.scope['path'][:100]}"
        case HTTPException():
            status, cause, headers = error.status_code, error.detail, error.headers
        case portfolio.PluginError():
            status, cause = 500, str(error)
        case portfolio.BudgetExceeded():
            status, cause = 503, str(error)
        case portfolio.PortfolioError():
            status, cause = 400, str(error)
        case _:
            status, cause = 500, "a fault in portfolio itself; the server's log has the details"
    return Response(dumps({"error": cause}), status, headers, _JSON)
