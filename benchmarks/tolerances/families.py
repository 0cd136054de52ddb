"""Seeded problems that strain a solver which computes in floats.

Each family takes dice and the most that a row and the objective may add up to, roughly. It returns
`Budgets`, whose optimum is found by enumeration.
"""

from collections.abc import Callable, Sequence
from random import Random

from benchmarks.budgets import Budgets, Group, Row, random_budgets


def budgets(dice: Random, row: int, objective: int) -> Budgets:
    """Choose-one groups under rows that resemble each other."""
    return random_budgets(dice.getrandbits(48), max(row // 12, 8), max(objective // 12, 2), 7)


def near_ties(dice: Random, row: int, objective: int) -> Budgets:
    """Knapsacks whose good fillings differ by a unit or two."""
    count = dice.randint(10, 16)
    sizes = _numbers(dice, count, 2 * row // count)
    if dice.random() < 0.5:
        weights = [-(objective // count) + dice.randint(0, 3) for _ in sizes]
    else:
        weights = [-size * objective // sum(sizes) + dice.randint(-1, 1) for size in sizes]
    return Budgets(_free(count), [Row(sizes, "<=", sum(sizes) // 2)], weights)


def near_misses(dice: Random, row: int, objective: int) -> Budgets:
    """The most tempting choice meets each row exactly, or misses it by one."""
    count = dice.randint(8, 16)
    tempting = _choice(dice, count)
    rows = []
    for _ in range(dice.randint(1, 4)):
        sizes = _signed(dice, _numbers(dice, count, 2 * row // count))
        relation, miss = dice.choice([("<=", -1), (">=", 1)])
        only_if = dice.randrange(count) if dice.random() < 0.3 else None
        bound = _total(sizes, tempting) + dice.choice([0, miss, miss])
        rows.append(Row(sizes, relation, bound, only_if))
    weights = _numbers(dice, count, 2 * objective // count)
    return Budgets(
        _free(count), rows, [-w if on else w for w, on in zip(weights, tempting, strict=True)]
    )


def equalities(dice: Random, row: int, objective: int) -> Budgets:
    """Equality knapsacks with few models or none. Some are a hair from a row of equal numbers."""
    count = dice.randint(8, 13)
    planted, rows = _choice(dice, count), []
    for _ in range(dice.randint(1, 2)):
        sizes = _numbers(dice, count, 2 * row // count)
        if dice.random() < 0.5:
            sizes = [row // (2 * count) * dice.randint(1, 3) + dice.randint(0, 5) for _ in sizes]
        rows.append(Row(sizes, "=", _total(sizes, planted) + dice.choice([0, 0, 0, 1, -1])))
    return Budgets(_free(count), rows, _signed(dice, _numbers(dice, count, objective // count)))


def mixed_magnitudes(dice: Random, row: int, objective: int) -> Budgets:
    """Units beside the largest numbers, in the rows and in the objective."""
    count = dice.randint(8, 16)

    def spread(total: int) -> list[int]:
        powers = (dice.choice([0, 0.1, dice.random(), 1]) for _ in range(count))
        return [int((total / 4) ** power) + dice.randint(0, 2) for power in powers]

    rows = _through(dice, [spread(row) for _ in range(dice.randint(1, 5))])
    return Budgets(_free(count), rows, _signed(dice, spread(objective)))


def offsets(dice: Random, row: int, objective: int) -> Budgets:
    """Every model pays nearly the same large amount, so that only its last digits matter."""
    groups: list[Group] = [range(3 * at, 3 * at + 3) for at in range(dice.randint(4, 7))]
    count = 3 * len(groups)

    def close_to(total: int) -> list[int]:
        return [total // count + dice.randint(0, 20) for _ in range(count)]

    picked = {dice.choice(group) for group in groups}
    planted = [item in picked for item in range(count)]
    rows = _through(dice, [close_to(row) for _ in range(dice.randint(1, 3))], planted)
    return Budgets(groups, rows, close_to(objective))


def word_edges(dice: Random, row: int, objective: int) -> Budgets:
    """Numbers within one of a power of two."""
    count = dice.randint(8, 14)

    def edges(total: int) -> list[int]:
        top = max(total.bit_length() - 3, 2)
        powers = (dice.choice([top, top - 1, dice.randint(1, top)]) for _ in range(count))
        return [2**power + dice.randint(-1, 1) for power in powers]

    rows = _through(dice, [edges(row) for _ in range(dice.randint(1, 3))])
    return Budgets(_free(count), rows, _signed(dice, edges(objective)))


def sparse_rows(dice: Random, row: int, objective: int) -> Budgets:
    """Many short rows with repeated numbers, which invite presolve, cliques and symmetry."""
    count = dice.randint(8, 16)
    amounts = dice.choice([[1], [1, 1, 2, 3], [1, *_numbers(dice, 3, row // 3)]])
    sums = []
    for _ in range(dice.randint(3, 14)):
        items = dice.sample(range(count), dice.randint(2, 6))
        sums.append([dice.choice(amounts) * (item in items) for item in range(count)])
    prices = _numbers(dice, dice.choice([1, 3, count]), objective // count)
    weights = _signed(dice, [dice.choice(prices) for _ in range(count)])
    return Budgets(_free(count), _through(dice, sums), weights)


FAMILIES: dict[str, Callable[[Random, int, int], Budgets]] = {
    family.__name__: family
    for family in (
        budgets,
        near_ties,
        near_misses,
        equalities,
        mixed_magnitudes,
        offsets,
        word_edges,
        sparse_rows,
    )
}


def _through(dice: Random, sums: list[list[int]], planted: Sequence[bool] = ()) -> list[Row]:
    """Rows that pass through one choice, or within a unit of it."""
    planted, rows = planted or _choice(dice, len(sums[0])), []
    for sizes in sums:
        sizes = _signed(dice, sizes)
        bound = _total(sizes, planted) + dice.choice([0] * 6 + [1, -1])
        only_if = dice.randrange(len(sizes)) if dice.random() < 0.15 else None
        rows.append(Row(sizes, dice.choice(["<=", "<=", ">=", ">=", "="]), bound, only_if))
    return rows


def _free(count: int) -> list[Group]:
    return [(item, None) for item in range(count)]


def _choice(dice: Random, count: int) -> list[bool]:
    return [dice.random() < 0.5 for _ in range(count)]


def _numbers(dice: Random, count: int, most: int) -> list[int]:
    return [dice.randint(1, max(most, 1)) for _ in range(count)]


def _signed(dice: Random, numbers: list[int]) -> list[int]:
    share = dice.choice([0, 0.5, 0.5, 1])
    return [-number if dice.random() < share else number for number in numbers]


def _total(sizes: Sequence[int], choice: Sequence[bool]) -> int:
    return sum(size for size, on in zip(sizes, choice, strict=True) if on)
