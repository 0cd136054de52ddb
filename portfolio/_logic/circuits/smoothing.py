"""The variables under each gate, and the smooth circuit that what-ifs need."""

from collections import Counter
from collections.abc import Callable, Iterator
from itertools import filterfalse

from portfolio._logic.circuits.circuit import Circuit, CircuitBuilder
from portfolio._logic.formula import FALSE, FIRST_GATE, TRUE


def depth_first_variables(circuit: Circuit) -> list[int]:
    """The variables in an order that keeps those of one gate close together."""
    gates = [children for _, children in circuit.gates()]
    seen: dict[int, None] = {}
    pending = [circuit.root]
    while pending:
        if (node := pending.pop()) not in seen:
            seen[node] = None
            if node >= FIRST_GATE:
                pending += filterfalse(seen.__contains__, reversed(gates[node - FIRST_GATE]))
    return list(dict.fromkeys(abs(node) for node in seen if abs(node) < TRUE))


def scopes(circuit: Circuit, order: list[int]) -> Iterator[tuple[bool, list[int], list[int], int]]:
    """Each gate's kind and children, their variables and its own, as bits by place in `order`."""
    position = {variable: index for index, variable in enumerate(order)}
    uses = Counter(circuit.children[circuit.children >= FIRST_GATE].tolist())
    live: dict[int, int] = {}
    for gate, (is_or, children) in enumerate(circuit.gates(), FIRST_GATE):
        masks, scope = [], 0
        for child in children:
            if child < FIRST_GATE:
                mask = 1 << position[abs(child)]
            else:
                uses[child] -= 1
                mask = live[child] if uses[child] else live.pop(child)
            masks.append(mask)
            scope |= mask
        live[gate] = scope
        yield is_or, children, masks, scope


def smoothed(circuit: Circuit, variables: int) -> Circuit:
    """An equivalent circuit in which every branch mentions every variable up to `variables`."""
    if circuit.root == FALSE:
        return circuit
    order = depth_first_variables(circuit)
    mentioned = len(order)
    order += sorted(set(range(1, variables + 1)).difference(order))
    builder = CircuitBuilder()
    parts = free_variables(builder, [builder.disjoin([variable, -variable]) for variable in order])

    def free(mask: int) -> int:
        return builder.conjoin(parts(mask))

    built: list[int] = []
    for is_or, children, masks, scope in scopes(circuit, order):
        nodes = [child if child < FIRST_GATE else built[child - FIRST_GATE] for child in children]
        if is_or and masks.count(scope) < len(masks):
            nodes = [
                node if mask == scope else builder.conjoin([node, free(scope ^ mask)])
                for node, mask in zip(nodes, masks, strict=True)
            ]
        built.append(builder.join(is_or, nodes))
    root = built[-1] if built else circuit.root
    return builder.build(builder.conjoin([root, free((1 << len(order)) - (1 << mentioned))]))


def free_variables(
    builder: CircuitBuilder, either: list[int], few: int = 0
) -> Callable[[int], list[int]]:
    """A function from a set of variables, as bits, to nodes that together leave just those free.

    `either` has such a node for each variable. Sets of more than a `few` are cut into aligned
    blocks that all gates share, so a range costs a logarithm.
    """
    blocks = [either]
    while len(blocks[-1]) > 1:
        below = blocks[-1]
        blocks.append([builder.conjoin(below[at : at + 2]) for at in range(0, len(below) - 1, 2)])

    def free(mask: int) -> list[int]:
        parts, is_cut = [], mask.bit_count() > few
        while mask:
            end = mask.bit_length()
            first = (mask ^ ((1 << end) - 1)).bit_length()
            mask &= (1 << first) - 1
            while end > first:
                height = min(end & -end, end - first).bit_length() - 1 if is_cut else 0
                end -= 1 << height
                parts.append(blocks[height][end >> height])
        return parts

    return free
