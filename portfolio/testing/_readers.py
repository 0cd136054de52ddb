"""Holding a reader against examples: as they are, saved in other ways, and damaged."""

import gzip
import random
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import compress
from pathlib import Path
from tempfile import TemporaryDirectory

from portfolio._base.errors import PluginError, PortfolioError, excerpt
from portfolio._planning.hooks import Reader, hookimpl
from portfolio._planning.registry import Registry
from portfolio._problem.objective import Value
from portfolio._reading.problem import Problem, spec_of
from portfolio._running.loading import load
from portfolio.testing._brute_force import models
from portfolio.testing._trials import require_available

_NONSENSE = "?? )( ??"
_STRAY_WORDS = (b"", b"0", b"-1", b"9" * 30, b"1.5", b"x", b'"', b"(", b"\n", "é".encode())


def check_reader(
    reader: Reader,
    examples: Mapping[str, Problem] | Mapping[bytes, Problem],
    *,
    cases: int = 200,
    seed: int = 0,
    beside: Mapping[str, str] | None = None,
) -> int:
    """Check that each example, a file's content, is read as the small Problem that it maps to.

    It must mean the same however it is saved, and `cases` damaged copies must be read, or refused
    with their place. `beside` has, by name, files that the examples need; each example is called
    `example`, with the reader's first suffix. Returns how many files were tried. Raises
    AssertionError at the first fault.

    >>> from portfolio import Problem, plugin, testing
    >>> class Menus(plugin.Reader):
    ...     name, suffixes = "menus", (".menu",)
    ...
    ...     def read(self, source, draft):
    ...         for line, words in source.rows(comments=()):
    ...             some = plugin.any_of(map(draft.variable, words))
    ...             draft.require(some, " ".join(words), source.place(line))
    >>> testing.check_reader(Menus(), {"tea coffee": Problem("tea | coffee")}, cases=5) > 5
    True
    """
    require_available(reader)
    assert examples, "a reader needs at least one example"
    with TemporaryDirectory() as folder:
        for name, text in (beside or {}).items():
            Path(folder, name).write_bytes(text.encode())
        bench = _Bench(reader, Path(folder, f"example{reader.suffixes[0]}"))
        for content, expected in examples.items():
            _check_example(bench, content, expected)
        dice = random.Random(seed)
        whole = [content.encode() if isinstance(content, str) else content for content in examples]
        for _ in range(cases):
            bench.read(_damaged(dice.choice(whole), dice))
    return bench.tried


class _Bench:
    """Loads bytes as a user's file is loaded, with no other reader at hand."""

    def __init__(self, reader: Reader, path: Path) -> None:
        self.tried = 0
        self._reader, self._path = reader, path
        self._registry = Registry([self], installed=False)

    @hookimpl
    def portfolio_readers(self) -> list[Reader]:
        return [self._reader]

    def read(self, data: bytes) -> Problem | PortfolioError:
        """The problem, or a proper refusal."""
        self.tried += 1
        self._path.write_bytes(data)
        try:
            return load(self._path, registry=self._registry)
        except PluginError as error:
            raise self.fault(f"crashed ({error.message})", data) from error
        except PortfolioError as error:
            if not error.place.file:
                raise self.fault(f"gave an error without its file ({error})", data) from error
            return error

    def fault(self, words: str, content: str | bytes) -> AssertionError:
        return AssertionError(f"`{self._reader.name}` {words} on {content!r}")


@dataclass(frozen=True)
class _Meaning:
    """What two problems share if no question can tell them apart."""

    variables: frozenset[str]
    models: frozenset[frozenset[str]]
    values: dict[frozenset[str], Value]
    direction: bool

    @staticmethod
    def of(problem: Problem) -> "_Meaning":
        names, objective = problem.variables, spec_of(problem).objective
        values = {
            frozenset(compress(names, row)): objective.value(objective.truths(row))
            for row in models(
                spec_of(problem).whole().constraint, spec_of(problem).request.assumptions
            ).rows
        }
        return _Meaning(frozenset(names), frozenset(values), values, objective.maximize)


def _check_example(bench: _Bench, content: str | bytes, expected: Problem) -> None:
    meaning = _Meaning.of(expected)
    warnings = 0
    for way, data in _savings(content):
        found = bench.read(data)
        if isinstance(found, PortfolioError):
            raise bench.fault(f"refused a file saved {way} ({found.message})", content)
        for aspect, read in vars(_Meaning.of(found)).items():
            if read != getattr(meaning, aspect):
                raise bench.fault(f"misread the {aspect} of a file saved {way}", content)
        warnings = len(found.warnings)
    if isinstance(content, str):
        found = bench.read(f"{content.rstrip()}\n{_NONSENSE}\n".encode())
        if isinstance(found, PortfolioError) or len(found.warnings) > warnings:
            return
        if set(found.variables) == meaning.variables and _Meaning.of(found) == meaning:
            raise bench.fault(f"dropped an added line {excerpt(_NONSENSE)} in silence", content)


def _savings(content: str | bytes) -> Iterator[tuple[str, bytes]]:
    data = content.encode() if isinstance(content, str) else content
    yield "as given", data
    if isinstance(content, str):
        yield "with Windows line ends", re.sub(rb"\r?\n", b"\r\n", data)
        yield "with a byte-order mark", content.encode("utf-8-sig")
        yield "as UTF-16", content.encode("utf-16")
        yield "without a last line end", data.rstrip(b"\r\n")
        yield "with blank lines at the end", data + b"\n\n"
    yield "with gzip", gzip.compress(data)


def _damaged(data: bytes, dice: random.Random) -> bytes:
    """Cut short, or with a line or a word lost, doubled or replaced."""
    if dice.random() < 0.25:
        return data[: dice.randrange(len(data))]
    pieces = dice.choice([data.splitlines(keepends=True), re.split(rb"(\w+)", data)])
    at = dice.randrange(len(pieces))
    pieces[at] = dice.choice([b"", pieces[at] * 2, dice.choice(pieces), dice.choice(_STRAY_WORDS)])
    return b"".join(pieces)
