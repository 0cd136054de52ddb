"""One version of the catalogue, ready to be served. A reload puts a new one in its place."""

import hashlib
import os
from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass
from threading import Event
from typing import Any

import portfolio
from portfolio.plugin import dumps

from .answer_size import AnswerSize
from .budgets import Budgets, Query
from .configurator.routes import KEYS, Configurator
from .model import description
from .pictures import Pictures

ROUTES = (*portfolio.QUESTIONS, *KEYS)
"""The names of the routes that take a POST."""


@dataclass(frozen=True)
class Settings:
    """What all the editions of one service share."""

    name: str
    time_limit: float
    compile_time_limit: float
    cache: str | os.PathLike[str] | bool
    origins: Collection[str]


class Edition:
    def __init__(self, whole: portfolio.Problem, settings: Settings) -> None:
        problem = whole.without_hidden()
        self._space = space = portfolio.compile(
            problem, time_limit=settings.compile_time_limit, cache=settings.cache, keep_request=True
        )
        literals = frozenset((*space.variables, *map(problem.literal, space.variables)))
        self.budgets = Budgets(settings.time_limit, AnswerSize(problem), literals)
        self._configurator = Configurator(problem, space)
        self.pictures = Pictures(problem)
        self.notes = (*space.notes, *self.pictures.warnings)
        described = description(settings.name, problem, space)
        described["objective_takes_limits"] = self._configurator.ranking.base is not None
        described["pictures"] = self.pictures.addresses
        self.stamp = _stamp(problem, dumps(described | {"notes": None}))
        """The same in every process that serves the same files."""
        self.described = dumps(described | {"edition": self.stamp, "origins": [*settings.origins]})

    def check_for_products(self) -> None:
        """Raise an error if the rules are found to leave no product."""
        found = self._space.optimize({}, time_limit=self.budgets.seconds, jobs=1)
        if found.status == "infeasible":
            raise portfolio.PortfolioError(f"there is no product. {found.conflict or ''}".strip())

    def answer(self, query: Query, seconds: float, cancel: Event) -> bytes:
        members = query.members | {"time_limit": seconds}
        if isinstance(limits := members.get("limits"), list):
            members["limits"] = list(map(self._with_weights, limits))
        size, compact = self.budgets.size, query.compact
        if members["ask"] in KEYS:
            return size.checked(dumps(self._configurator.answer(members, cancel)))
        text = portfolio.answer_as_json(
            self._space, members, compact=compact, cancel=cancel, most_points=size.models(compact)
        )
        return size.checked(text)

    def _with_weights(self, limit: Any) -> Any:
        """A limit without `weights` bounds the file's objective."""
        base = self._configurator.ranking.base
        return {"weights": base} | limit if base and isinstance(limit, dict) else limit


def _stamp(problem: portfolio.Problem, described: str) -> str:
    digest = hashlib.sha256(described.encode())
    for path in filter(os.path.isfile, problem.files):  # a pipe cannot be read again
        with suppress(OSError), path.open("rb") as file:
            digest.update(hashlib.file_digest(file, "sha256").digest())
    return digest.hexdigest()[:16]
