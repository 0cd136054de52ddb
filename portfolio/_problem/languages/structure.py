"""The claim that a decomposable circuit respects a vtree."""

from itertools import pairwise

from portfolio._logic.circuits.circuit import Circuit
from portfolio._logic.circuits.smoothing import depth_first_variables, scopes
from portfolio._logic.circuits.vtree import Vtree, joined_evenly
from portfolio._logic.formula import FIRST_GATE
from portfolio._problem.languages.decomposable import some_variable
from portfolio._problem.languages.witness import Refuted, Spell

_SEARCH_BUDGET = 20_000_000


def check_structured(circuit: Circuit, vtree: Vtree, spell: Spell) -> None:
    """Check that the children of each AND lie in disjoint subtrees of the vtree."""
    for variable in circuit.variables.tolist():
        if variable not in vtree.leaves:
            raise Refuted(f"the vtree lacks the variable `{spell(variable)}`")
    homes: list[int] = []
    for is_or, children in circuit.gates():
        placed = [
            (vtree.leaves[abs(child)] if child < FIRST_GATE else homes[child - FIRST_GATE], child)
            for child in children
        ]
        placed.sort(key=lambda pair: vtree.spans[pair[0]])
        for (home, child), (next_home, next_child) in () if is_or else pairwise(placed):
            if vtree.spans[home][1] > vtree.spans[next_home][0]:
                one, other = (spell(some_variable(circuit, c)) for c in (child, next_child))
                raise Refuted(
                    f"no node of the vtree splits the conjunction of the parts that hold "
                    f"`{one}` and `{other}`"
                )
        homes.append(vtree.lowest_above(home for home, _ in placed))


def find_vtree(circuit: Circuit, spell: Spell) -> Vtree:
    """A vtree that the circuit respects, by the BUILD algorithm of Aho, Sagiv, Szymanski, Ullman.

    It splits the variables from the top down. The variables under one child of an AND must stay
    together, so overlapping children merge into groups. Any tree over the groups will do, and each
    group is then split in the same way. Sets of variables are bit masks.
    """
    order = depth_first_variables(circuit)
    splits = list({tuple(masks) for is_or, _, masks, _ in scopes(circuit, order) if not is_or})
    sets = [((1 << len(order)) - 1, sorted(splits))] if order else []
    groups_of: list[range] = []
    budget = _SEARCH_BUDGET
    for variables, splits in sets:  # grows as groups are found
        groups = _glued(variables, splits) if variables & (variables - 1) else []
        budget -= (len(splits) + 1) * (len(groups) + 1) * (1 + len(order) // 1000)
        if budget < 0:
            raise Refuted("no vtree for it was found within the budget (give one with `vtree`)")
        if len(groups) == 1:
            names = [spell(order[at]) for at in range(len(order)) if variables >> at & 1][:6]
            raise Refuted(f"its conjunctions split `{', '.join(names)}` in ways that no vtree has")
        groups_of.append(range(len(sets), len(sets) + len(groups)))
        for group in groups:
            inside = (tuple(mask for mask in split if mask & group) for split in splits)
            sets.append((group, [split for split in inside if len(split) > 1]))
    nodes: list[tuple[int, ...]] = []
    roots: dict[int, int] = {}
    for index in reversed(range(len(sets))):
        if not groups_of[index]:
            nodes.append((order[sets[index][0].bit_length() - 1],))
        parts = [roots[group] for group in groups_of[index]] or [len(nodes) - 1]
        roots[index] = joined_evenly(nodes, parts)
    return Vtree(tuple(nodes))


def _glued(variables: int, splits: list[tuple[int, ...]]) -> list[int]:
    groups: list[int] = []
    for mask in {mask for split in splits for mask in split if mask & (mask - 1)}:
        merged = mask | sum(group for group in groups if group & mask)
        groups = [group for group in groups if not group & mask] + [merged]
    alone = variables & ~sum(groups)
    return sorted(groups) + [1 << at for at in range(alone.bit_length()) if alone >> at & 1]
