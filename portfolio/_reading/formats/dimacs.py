"""DIMACS CNF, read in bulk with NumPy."""

import re

import numpy as np

from portfolio._base.errors import excerpt
from portfolio._base.files.source import Source
from portfolio._logic.clauses import Clauses
from portfolio._reading.drafts.draft import Draft
from portfolio._reading.formats.naming import Naming, read_naming

_COMMENT = re.compile(r"^[ \t]*+c.*", re.MULTILINE)
_HEADER = re.compile(r"^[ \t]*+p[ \t].*", re.MULTILINE)
_NOT_A_LITERAL = re.compile(r"[^-0-9 \t\n]|[0-9]{11}|[-0-9]-|-(?![0-9])")
_SATLIB_TRAILER = re.compile(r"\n%\s*+0?\s*+\Z")


def read_dimacs(source: Source, draft: Draft) -> None:
    text = _SATLIB_TRAILER.sub("", _COMMENT.sub("", source.text))
    line, _, rest = text.lstrip().partition("\n")
    header_line = text.count("\n", 0, len(text) - len(text.lstrip())) + 1
    variables, declared = _header(source, line, header_line)
    read_naming(source, variables).number_variables(draft, variables, source.place(header_line))
    draft.close_variables()
    draft.clauses = _clauses(source, rest, header_line + 1, variables)
    source.check_count("clauses", declared, len(draft.clauses), header_line)


def read_names(source: Source) -> tuple[int | None, Naming]:
    """The variable count, if there is a header, and the names of a DIMACS file."""
    count = None
    if header := _HEADER.search(source.text):
        count = _header(source, header[0], source.text.count("\n", 0, header.start()) + 1)[0]
    naming = read_naming(source, count)
    if not naming.names:
        raise source.error("there is no comment of the form `c 12 NAME` here to name a variable")
    return count, naming


def _header(source: Source, line: str, number: int) -> list[int]:
    words = line.lower().split()
    if words[:2] == ["p", "wcnf"]:
        raise source.error("this is a WCNF file; give it the suffix .wcnf", number)
    if words[:2] != ["p", "cnf"] or len(words) != 4:
        found = excerpt(line) if line else "nothing"
        raise source.error(f"expected `p cnf VARIABLES CLAUSES`, found {found}", number)
    return source.counts(words[2:], number)


def _clauses(source: Source, body: str, first_line: int, variables: int) -> Clauses:
    if fault := _NOT_A_LITERAL.search(body):
        start = body.rfind("\n", 0, fault.start()) + 1
        line = body[start : start + 10_000].partition("\n")[0]
        raise source.error(
            f"expected literals from -{variables} to {variables}, found {excerpt(line)}",
            first_line + body.count("\n", 0, start),
            fault.start() - start + 1,
        )
    if not body.strip():
        return Clauses.of()
    numbers = np.fromstring(body, np.int64, sep=" ")
    characters = np.frombuffer(b" " + body.encode(), np.uint8)
    word_starts = np.flatnonzero((characters[1:] > 32) & (characters[:-1] <= 32))
    lines = first_line + np.searchsorted(np.flatnonzero(characters == 10), word_starts, "right")
    beyond = np.flatnonzero(np.abs(numbers) > variables)
    if len(beyond):
        raise source.error(
            f"the literal {numbers[beyond[0]]} is beyond the header's {variables} variables",
            int(lines[beyond[0]]),
        )
    if numbers[-1]:
        raise source.error(
            "the last clause has no closing 0. Is the file truncated?", int(lines[-1])
        )
    ends = np.flatnonzero(numbers == 0)
    return Clauses(
        numbers[numbers != 0].astype(np.int32),
        np.append(0, ends - np.arange(len(ends))).astype(np.int32),
        lines[np.append(0, ends[:-1] + 1)].astype(np.int32),
    )
