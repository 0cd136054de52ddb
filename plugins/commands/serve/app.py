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
from starlette.responses import Response
from starlette.routing import Mount, Route
from starlette.staticfiles import StaticFiles

import portfolio
from portfolio.plugin import dumps

from .budgets import COMPILE_SECONDS, REQUESTS, SECONDS
from .edition import ROUTES, Settings
from .guard import Guard
from .openapi.document import EDITION_HEADER
from .service import JSON, STATIC, Service

__all__ = ["application"]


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
    theme: str | os.PathLike[str] | None = None,
) -> Starlette:
    """Compile a file or a Problem, and return its page and routes. They work at any prefix."""
    if not 0 < time_limit < math.inf or max_requests < 1:
        raise portfolio.PortfolioError("the time limit and the most requests must be above 0")
    if isinstance(allow_hosts, str) or isinstance(allow_origins, str):
        raise portfolio.PortfolioError("`allow_hosts` and `allow_origins` take lists of texts")
    if theme is not None and not os.path.isfile(theme):
        raise portfolio.PortfolioError(f"the theme {theme} is no file")
    if isinstance(source, portfolio.Problem):
        problem, title = source, name or "problem"
    else:
        problem, title = portfolio.load(source, cache=cache), name or Path(source).name
    settings = Settings(title, time_limit, compile_time_limit, cache, allow_origins)
    service = Service(problem, settings, max_requests, theme)
    app = Starlette(
        routes=[
            *(Route(f"/{r}", partial(service.ask, r), methods=["POST"], name=r) for r in ROUTES),
            Route("/", service.page),
            Route("/model", service.model),
            Route("/health", service.health),
            Route("/openapi.json", service.schema),
            Route("/theme.css", service.theme),
            Route("/pictures/{key}", service.picture),
            Mount("/static", StaticFiles(directory=STATIC)),
        ],
        middleware=[
            Middleware(Guard, allow_hosts, allow_origins),
            Middleware(
                CORSMiddleware,
                list(allow_origins),
                allow_methods=["GET", "POST"],
                expose_headers=[EDITION_HEADER],
            ),
        ],
        exception_handlers=dict.fromkeys(
            (HTTPException, portfolio.PortfolioError, Exception), _refusal
        ),
    )
    app.state.service = service
    app.state.notes, app.state.cancel_all = service.edition.notes, service.dispatcher.cancel_all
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
    return Response(dumps({"error": cause}), status, headers, JSON)
