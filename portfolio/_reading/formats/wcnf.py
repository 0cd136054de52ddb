"""Weighted CNF: `p wcnf` with or without a top weight, and the 2022 form with `h` lines."""

from collections.abc import Iterable, Iterator
from itertools import chain
from operator import neg

from portfolio._base import caps
from portfolio._base.errors import excerpt
from portfolio._base.files.source import Source
from portfolio._base.numbers import Number, exact
from portfolio._logic.clauses import Clauses
from portfolio._logic.expression import all_of
from portfolio._reading.drafts.draft import Draft
from portfolio._reading.formats.naming import read_naming

_Row = tuple[int, list[str]]


def read_wcnf(source: Source, draft: Draft) -> None:
    rows = source.rows()
    header_line, header = next(rows, (1, []))
    variables, declared, top = caps.VARIABLES, None, None
    if header[:1] != ["p"]:
        rows = chain([(header_line, header)], rows)
    elif (header[1:2], len(header)) in ((["wcnf"], 4), (["wcnf"], 5), (["cnf"], 4)):
        variables, declared = source.counts(header[2:4], header_line)
        caps.check_variable_count(variables, source.place(header_line))
        top = exact(header[4], source.place(header_line)) if header[4:] else None
    else:
        raise source.error("expected `p wcnf VARIABLES CLAUSES [TOP]`", header_line)
    hard, hard_lines, highest = [], [], 0
    weights: dict[str, Number | None] = {"h": None}
    for line, mark, words in _clauses(source, rows, weighted=header[:2] != ["p", "cnf"]):
        clause = source.integers(words, line)
        highest = max(highest, 0, *map(abs, clause))
        if highest > variables or 0 in clause:
            bound = "the limit of" if declared is None else "the header's"
            raise source.error(f"a literal is not within {bound} {variables} variables", line)
        if mark not in weights:
            weights[mark] = exact(mark, source.place(line))
        weight = weights[mark]
        if weight is None or (top is not None and weight >= top):
            hard.append(clause)
            hard_lines.append(line)
        elif weight < 0:
            raise source.error(f"the weight {excerpt(mark)} is negative; is it missing?", line)
        else:  # a soft clause costs its weight when it is false
            text = " & ".join([f"!x{lit}" if lit > 0 else f"x{-lit}" for lit in clause]) or "true"
            draft.add_criterion(all_of(map(neg, clause)), weight, source.place(line), text)
    if declared is not None:
        source.check_count("clauses", declared, len(hard) + len(draft.criteria), header_line)
    if top is not None and top <= 1 and hard:
        source.warn(f"the top weight is {top}, which makes every clause hard", header_line)
    variables = highest if declared is None else variables
    naming = read_naming(source, variables)
    # These files' comments are mostly prose, so only a list without gaps counts.
    if max(naming.names, default=0) != len(naming.names):
        naming = naming._replace(names={})
    naming.number_variables(draft, variables)
    draft.close_variables()
    draft.clauses = Clauses.of(hard, hard_lines)


def _clauses(
    source: Source, rows: Iterable[_Row], *, weighted: bool
) -> Iterator[tuple[int, str, list[str]]]:
    """The first line, the weight and the literals of each clause, however they are laid out."""
    mark: str | None = None
    literals: list[str] = []
    first_line = 0
    for line, words in rows:
        for word in words:
            if mark is None:
                mark, first_line = word if weighted else "1", line
                if weighted:
                    continue
            if word == "0":
                yield first_line, mark, literals
                mark, literals = None, []
            else:
                literals.append(word)
    if mark is not None:
        raise source.error("the last clause has no closing 0. Is the file truncated?", first_line)
