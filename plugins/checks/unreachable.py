"""Rows of price lists and tables that no product uses, and ends of ranges that none reaches."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import islice

from portfolio import Finding
from portfolio.plugin import Formula, Review, Run, dumps

from .oracle import Oracle
from .parts import parts_of
from .reasons import Reasons, Refutation
from .sentences import option_in_words, quoted

_ROWS_AT_ONCE = 2_000
_Row = tuple[Sequence[Formula], Finding]
"""The conditions under which a row is used, and the finding if they cannot hold."""


def find(review: Review, run: Run) -> Iterator[Finding]:
    parts = parts_of(review, run)
    oracle, reasons = Oracle.of_all(parts, run), Reasons(review, parts)
    yield from _ends_of_ranges(review, oracle, reasons)
    rows = _rows(review)
    while some := list(islice(rows, _ROWS_AT_ONCE)):
        for at in oracle.impossible([oracle.term(conditions) for conditions, _ in some]):
            conditions, finding = some[at]
            yield reasons.attach(finding, conditions, Refutation.as_a_clash)


def _rows(review: Review) -> Iterator[_Row]:
    seen: set[object] = set()
    for criterion, condition, place in (r for rows in review.price_lists.values() for r in rows):
        key = place.file, place.sheet, place.row, condition  # a row may serve several measures
        if key not in seen:
            seen.add(key)
            name = criterion.name or criterion.formula
            claim = f"No product uses the row for {option_in_words(name, review)}"
            yield [condition], Finding(name, claim, place)
    for table in review.tables:
        claim = f"No product matches this row of {quoted(table.name)}"
        for conditions, place in table.rows():
            yield conditions, Finding(table.name, claim, place)


def _ends_of_ranges(review: Review, oracle: Oracle, reasons: Reasons) -> Iterator[Finding]:
    stated = [n for name, n in review.numbers.items() if name not in review.derived_ranges]
    ends = [(number, index) for number in stated for index in (0, number.last)]
    for at in oracle.impossible([number.literals(index) for number, index in ends]):
        number, index = ends[at]
        reached = number.value_at(_extreme(number.bits, oracle, upwards=index > 0))
        end = dumps(number.value_at(index))
        words = ("most", "ends") if index else ("least", "begins")
        claim = (
            f"{quoted(number.name)} is at {words[0]} {dumps(reached)}, though its range "
            f"{words[1]} at {end}"
        )
        tell = partial(Refutation.as_a_clash, subject=end)
        at_the_end = [Formula.of_term(number.literals(index))]
        yield reasons.attach(Finding(number.name, claim, number.place), at_the_end, tell)


def _extreme(bits: Sequence[int], oracle: Oracle, *, upwards: bool) -> int:
    """The greatest or the least count that the bits have in any product."""
    settled: list[int] = []
    for bit in reversed(bits):
        wanted = bit if upwards else -bit
        settled.append(wanted if oracle.allows([*settled, wanted]) else -wanted)
    return sum(2**place for place, literal in enumerate(reversed(settled)) if literal > 0)
