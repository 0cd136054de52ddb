"""What each route does. A request keeps the edition that it began with, even through a reload."""

import os
from pathlib import Path

from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import FileResponse, Response

from portfolio import Problem
from portfolio.plugin import dumps

from .dispatcher import Dispatcher
from .edition import Edition, Settings
from .guard import policy_of_the_page
from .openapi.document import EDITION_HEADER, openapi

STATIC = Path(__file__).with_name("static")
JSON = "application/json"


class Service:
    def __init__(
        self,
        problem: Problem,
        settings: Settings,
        capacity: int,
        theme: str | os.PathLike[str] | None,
    ) -> None:
        self.settings, self._theme = settings, theme
        self.edition = Edition(problem, settings)
        self.is_stale = False
        """Whether the last reload has failed."""
        self.dispatcher = Dispatcher(capacity)

    async def ask(self, route: str, request: Request) -> Response:
        edition = self.edition
        answer = await self.dispatcher.answer(edition, route, request)
        return Response(answer, 200, {EDITION_HEADER: edition.stamp}, JSON)

    async def page(self, request: Request) -> Response:
        policy = policy_of_the_page(self.edition.pictures.origins, self.settings.origins)
        return FileResponse(STATIC / "index.html", headers={"Content-Security-Policy": policy})

    async def model(self, request: Request) -> Response:
        return Response(self.edition.described, media_type=JSON)

    async def health(self, request: Request) -> Response:
        report = {"status": "ok", "in_progress": self.dispatcher.in_progress}
        report |= {"stale": True} if self.is_stale else {}
        return Response(dumps(report), 200, {EDITION_HEADER: self.edition.stamp}, JSON)

    async def schema(self, request: Request) -> Response:
        prefix = request.scope.get("root_path", "")
        described = openapi(self.settings.name, self.edition.budgets, prefix)
        return Response(dumps(described), media_type=JSON)

    async def theme(self, request: Request) -> Response:
        if self._theme is None:
            return Response(media_type="text/css")
        if not os.path.isfile(self._theme):
            raise HTTPException(404)
        return FileResponse(self._theme, media_type="text/css")

    async def picture(self, request: Request) -> Response:
        if (found := self.edition.pictures.file(request.path_params["key"])) is None:
            raise HTTPException(404)
        return FileResponse(found[0], media_type=found[1])
