"""The ways in which a request reaches portfolio."""

import pickle
import random
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import islice
from pathlib import Path
from typing import Any

import portfolio
from benchmarks.arithmetic import keywords
from benchmarks.arithmetic.files import write_pf, write_toml
from benchmarks.arithmetic.keywords import Keywords
from benchmarks.arithmetic.reference import Asked, Catalogue

WRITERS = {"toml": write_toml, "pf": write_pf}
IN_PROCESS = ("python", "parent", "asking", *WRITERS)
"""The routes that need not compile."""
ON_SPACES = ("space", "json", "pfc", "pickle", "uncompiled space")
COMPILERS: dict[str, tuple[list[str], str | None]] = {
    "and-or": ([], None),
    "d4": (["and-or"], None),
    "obdd": ([], "obdd"),
    "sdd": ([], "sdd"),
}
"""For each, the plugins to leave out and the language to ask for."""
MOST_LISTED = 20
_DECLINED = re.compile("does not apply|gave up")
shows_encoding = re.compile(r".{0,60}(?:bit \d+ of|a condition of).{0,40}").findall


@dataclass
class Routes:
    """To one catalogue. It is compiled at most once, from Python or from a file in `folder`."""

    catalogue: Catalogue
    compiler: str
    folder: Path

    def ask(self, route: str, question: str, asked: Asked, dice: random.Random, **more: Any) -> Any:
        """What the function or method of that name returns, or a dictionary on the route `json`."""
        how = {"jobs": 1, "confirm": route not in IN_PROCESS and dice.random() < 0.02}
        if route == "json":
            query = keywords.as_json(keywords.of_query(asked, question))
            return portfolio.answer(self._space, {"ask": question, **query, **more})
        if route in ON_SPACES:
            method = getattr(self.space(route), question.replace("solve", "optimize"))
            return method(**keywords.of_query(asked, question), **how, **more)
        problem = self.problem(route, asked)
        if question == "front":
            more["measures"] = asked.measure
        if route == "keep_request":
            space = portfolio.compile(problem, keep_request=True)
            return getattr(space, question.replace("solve", "optimize"))(**how, **more)
        function = partial(getattr(portfolio, question), problem, **how, **more)
        if not route.startswith("forced") or question == "count":
            return function()
        backends = [candidate.name for candidate in portfolio.select(problem) if candidate.applies]
        answers = (_forced(function, name) for name in dice.sample(backends, len(backends)))
        return next(answer for answer in answers if answer is not None)

    def problem(self, route: str, asked: Asked) -> portfolio.Problem:
        objective, conditions = keywords.of_objective(asked), keywords.of_conditions(asked)
        if route in WRITERS:
            return portfolio.load(WRITERS[route](self.folder, self.catalogue, asked))
        if route == "asking" and asked.measure:
            return self._parent.asking(**objective, **conditions)
        if route == "asking":
            return portfolio.Problem(**self._keywords, **objective).asking(**conditions)
        if route in ("parent", "pfc as parent", "forced on pfc"):
            parent = self._parent if route == "parent" else portfolio.load(self._saved)
            return portfolio.Problem(parent, **objective, **conditions)
        compiles = route == "compile=True"
        return portfolio.Problem(**self._keywords, **objective, **conditions, compile=compiles)

    def space(self, route: str) -> portfolio.Space:
        if route == "uncompiled space":
            return self._uncompiled
        if route == "pfc":
            return self._reopened
        return self._unpickled if route == "pickle" else self._space

    @cached_property
    def _keywords(self) -> Keywords:
        return keywords.of_catalogue(self.catalogue)

    @cached_property
    def _parent(self) -> portfolio.Problem:
        return portfolio.Problem(**self._keywords)

    @cached_property
    def _space(self) -> portfolio.Space:
        excluded, language = COMPILERS[self.compiler]
        write = [None, write_toml, write_pf][len(self.catalogue.combinations) % 3]
        source = write(self.folder, self.catalogue) if write else self._parent
        registry = portfolio.Registry(exclude=excluded)
        return portfolio.compile(source, language=language, registry=registry)

    @cached_property
    def _uncompiled(self) -> portfolio.Space:
        return portfolio.compile(self._parent, registry=portfolio.Registry(exclude=list(COMPILERS)))

    @cached_property
    def _saved(self) -> Path:
        self._space.save(path := self.folder / "catalogue.pfc")
        return path

    @cached_property
    def _reopened(self) -> portfolio.Space:
        return portfolio.compile(self._saved)

    @cached_property
    def _unpickled(self) -> portfolio.Space:
        space: portfolio.Space = pickle.loads(pickle.dumps(self._space))
        return space


def _forced(question: Callable[..., Any], backend: str) -> Any:
    """None if the backend declines, as it may: `select` speaks of one solve, and not of more."""
    try:
        answer = question(backend=backend)
        if isinstance(answer, Iterator):
            return list(islice(answer, MOST_LISTED))
    except portfolio.PortfolioError as error:
        if _DECLINED.search(str(error)) and not shows_encoding(str(error)):
            return None
        raise
    own_notes = [note for note in answer.to_dict()["notes"] if f"`{backend}`" in note]
    return None if _DECLINED.search(str(own_notes)) else answer
