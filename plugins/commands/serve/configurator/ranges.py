"""The values of a number at which a formula on its bits holds."""

from collections.abc import Mapping, Sequence

from portfolio.plugin import FIRST_GATE, TRUE, Formula

_MOST_BLOCKS = 1_000


def stretches(formula: Formula, bits: Sequence[int], last: int) -> list[tuple[int, bool]] | None:
    """The index at which each stretch of equal truth begins, and that truth. None if they are many.

    A block of indices shares its high bits. It is halved until those decide the formula.
    """
    found: list[tuple[int, bool]] = []
    blocks = [(0, len(bits))]
    for _ in range(_MOST_BLOCKS):
        if not blocks:
            return found
        start, free = blocks.pop()
        known = {bit: bool(start >> at & 1) for at, bit in enumerate(bits) if at >= free}
        if (truth := _truth(formula, known)) is None:
            halves = (start + 2 ** (free - 1), start)
            blocks += [(half, free - 1) for half in halves if half <= last]
        elif not found or found[-1][1] != truth:
            found.append((start, truth))
    return None


def _truth(formula: Formula, known: Mapping[int, bool]) -> bool | None:
    """None if it may depend on the other variables."""
    truths: dict[int, bool | None] = {**known, TRUE: True}

    def of(reference: int) -> bool | None:
        truth = truths.get(abs(reference))
        return None if truth is None else truth == (reference > 0)

    for index, gate in enumerate(formula.gates, FIRST_GATE):
        inputs = list(map(of, gate.inputs))
        low, high = {"and": (len(inputs),) * 2, "xor": (1, 1)}.get(gate.kind, (gate.low, gate.high))
        weighted = list(zip(gate.coefficients or [1] * len(inputs), inputs, strict=True))
        least = sum(weight for weight, truth in weighted if truth)
        most = sum(weight for weight, truth in weighted if truth is not False)
        if low <= least and most <= high:
            truths[index] = True
        elif most < low or high < least:
            truths[index] = False
    return of(formula.root)
