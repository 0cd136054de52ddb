"""The claims about sets of terms and clauses: MODS, prime implicants and prime implicates."""

from collections import defaultdict
from collections.abc import Iterable

from portfolio._problem.languages.witness import Refuted, Spell, listed

_Set = frozenset[int]


def consistent(sets: Iterable[Iterable[int]]) -> list[_Set]:
    """The distinct sets that hold no literal together with its negation."""
    distinct = dict.fromkeys(map(frozenset, sets))
    return [members for members in distinct if len(set(map(abs, members))) == len(members)]


def check_models(terms: list[_Set], spell: Spell) -> None:
    variables = {abs(literal) for term in terms for literal in term}
    for term in terms:
        if len(term) < len(variables):
            missing = min(variables - set(map(abs, term)))
            raise Refuted(
                f"the term {listed(term, spell, is_term=True)} does not mention `{spell(missing)}`"
            )


def check_prime(sets: list[_Set], spell: Spell, *, are_terms: bool) -> None:
    """Check that the sets are exactly the prime implicates, or for terms the prime implicants.

    That holds just when no set contains another, and each resolvent contains one of the sets.
    """
    noun, role = ("term", "implicant") if are_terms else ("clause", "implicate")
    holding: dict[int, list[_Set]] = defaultdict(list)
    for members in sets:
        for literal in members:
            holding[literal].append(members)
    by_rarest: dict[int, list[_Set]] = defaultdict(list)
    for members in sets:
        rarest = min(members, key=lambda literal: len(holding[literal]), default=0)
        by_rarest[rarest].append(members)
    given = set(sets)

    def proper_subset(members: _Set) -> _Set | None:
        candidates = (other for literal in (0, *members) for other in by_rarest.get(literal, ()))
        return next((other for other in candidates if other < members), None)

    def show(members: _Set) -> str:
        return listed(members, spell, is_term=are_terms)

    for members in sets:
        if (smaller := proper_subset(members)) is not None:
            raise Refuted(
                f"the {noun} {show(members)} is not prime, as {show(smaller)} is there too"
            )
    for pivot in sorted(literal for literal in holding if literal > 0):
        for one in holding[pivot]:
            for other in holding.get(-pivot, ()):
                for resolvent in consistent([(one - {pivot}) | (other - {-pivot})]):
                    if resolvent not in given and proper_subset(resolvent) is None:
                        raise Refuted(
                            f"the {role} {show(resolvent)} is missing; it follows from "
                            f"{show(one)} and {show(other)}"
                        )
