"""What came of compiling, kept from one run to the next.

An entry is a line of JSON with the notes and the budget. If there is a circuit, a `.pfc` of it
alone follows, and is checked like any other. Names and places always come from the run at hand.
"""

import hashlib
import json
import math
import sys
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from portfolio._base.errors import PortfolioError
from portfolio._base.files.cache_folder import CacheFolder
from portfolio._base.files.source import Source
from portfolio._base.version import VERSION
from portfolio._planning.hooks import Compiler
from portfolio._planning.registry import Installed
from portfolio._problem.constraint import Constraint
from portfolio._problem.languages.recognition import Recognition
from portfolio._problem.variables.vocabulary import Vocabulary
from portfolio._reading.drafts.assembly import constraint_of
from portfolio._reading.drafts.draft import Draft
from portfolio._reading.formats.pfc import pfc_bytes, read_pfc

_LAYOUT = 1
_SAME_SECONDS = 1.1
"""Budgets within this factor count as equal, since reading a problem takes a varying time."""


class Budget(NamedTuple):
    seconds: float
    memory: float
    address_space: float

    @staticmethod
    def here(seconds: float, memory: float) -> "Budget":
        address_space = math.inf
        if sys.platform != "win32":
            import resource

            allowed, _ = resource.getrlimit(resource.RLIMIT_AS)
            address_space = math.inf if allowed == resource.RLIM_INFINITY else allowed
        return Budget(seconds, float(memory), address_space)

    def covers(self, other: "Budget") -> bool:
        return (
            other.seconds <= _SAME_SECONDS * self.seconds
            and other.memory <= self.memory
            and other.address_space <= self.address_space
        )


class Record(NamedTuple):
    """A circuit or the lack of one, and what was noted on the way."""

    built: Recognition | None
    notes: tuple[str, ...]
    fell_short_at: Budget | None
    """The budget, if it gave no circuit, or no proof that the circuit is complete."""

    def settles(self, budget: Budget) -> bool:
        return self.fell_short_at is None or self.fell_short_at.covers(budget)


class Entry:
    """The place in the cache for one constraint, one target and one list of compilers."""

    def __init__(
        self,
        folder: CacheFolder,
        source: Constraint,
        target: str,
        compilers: Sequence[tuple[Compiler, Installed]],
    ) -> None:
        self._folder, self._variables, self._target = folder, source.variables, target
        self._key = _key(source, target, compilers)

    def recall(self) -> Record | None:
        line, _, pfc = (self._folder.read(self._key) or b"").partition(b"\n")
        try:
            notes, budget = json.loads(line)
            short = None if budget is None and pfc else Budget(*map(float, budget))
            return Record(self._opened(pfc) if pfc else None, tuple(map(str, notes)), short)
        except (ValueError, TypeError, PortfolioError):
            return None

    def keep(self, record: Record) -> None:
        data = json.dumps([record.notes, record.fell_short_at]).encode() + b"\n"
        if built := record.built:
            numbered = Vocabulary()
            numbered.number(self._variables, {})
            bare = Constraint(self._variables, self._target, None)
            data += pfc_bytes(with_circuit(bare, built), numbered)
        self._folder.write(self._key, data)

    def _opened(self, pfc: bytes) -> Recognition:
        source, draft = Source(self._folder.path, lambda warning: None), Draft()
        source.data = pfc
        read_pfc(source, draft)
        found, _ = constraint_of(draft)
        if (found.variables, found.language) != (self._variables, self._target):
            raise ValueError("the circuit is another constraint's")
        return Recognition(self._target, found.circuit, found.order, found.vtree)


def with_circuit(source: Constraint, built: Recognition) -> Constraint:
    return replace(
        source, language=built.language, circuit=built.circuit, order=built.order, vtree=built.vtree
    )


def _key(source: Constraint, target: str, compilers: Sequence[tuple[Compiler, Installed]]) -> str:
    written = source.written
    facts = {
        "versions": [_LAYOUT, VERSION],
        "compilers": [_identity(*pair) for pair in compilers],
        "languages": [source.language, target],
        "variables": source.variables,
        "clauses": len(written.clauses),
        "rules": [[rule.formula.gates, rule.formula.root] for rule in written.rules],
        "definitions": [[f.gates, f.root, variable] for f, variable in source.definitions.items()],
        "numbers": source.numbers,
        "order": source.order,
        "vtree": source.vtree and source.vtree.nodes,
    }
    digest = hashlib.sha256(json.dumps(facts, default=int).encode())
    for array in (written.clauses.starts, written.clauses.literals):
        digest.update(array.astype("<i4").tobytes())
    return digest.hexdigest()


def _identity(compiler: Compiler, facts: Installed) -> list[str]:
    """The origin names the plugin's distribution and its version."""
    try:
        engine = facts.unavailable or compiler.engine_version()
    except (Exception, SystemExit) as error:
        raise PortfolioError(
            f"the compiler `{compiler.name}` cannot tell its version: {error}"
        ) from error
    return [compiler.name, type(compiler).__qualname__, facts.origin, str(engine)]
