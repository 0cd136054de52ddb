"""NNF circuits in the dialects of c2d and d4."""

from collections.abc import Iterable, Iterator
from itertools import chain

from portfolio._base import caps
from portfolio._base.errors import excerpt
from portfolio._base.files.source import Source
from portfolio._logic.circuits.circuit import Circuit, CircuitBuilder
from portfolio._logic.formula import FALSE, FIRST_GATE, TRUE
from portfolio._reading.drafts.draft import Draft
from portfolio._reading.formats.naming import read_naming

_Row = tuple[int, list[str]]
_D4_KINDS = ("a", "o", "t", "f")


def read_nnf(source: Source, draft: Draft) -> None:
    rows = source.rows()
    line, words = next(rows, (1, [""]))
    if words[0] == "nnf" and len(words) == 4:
        nodes, _arcs, variables = source.counts(words[1:], line)  # writers miscount the arcs
        caps.check_variable_count(variables, source.place(line))
        circuit = _c2d_circuit(source, rows, nodes, variables, line)
        draft.close_variables()
    elif words[0] in _D4_KINDS:
        circuit, variables = _d4_circuit(source, chain([(line, words)], rows))
    else:
        raise source.error(
            "expected the c2d header `nnf NODES ARCS VARIABLES` or a d4 node such as `o 1 0`, "
            f"found {excerpt(' '.join(words), 120)}",
            line,
        )
    read_naming(source, variables).number_variables(draft, variables, source.place())
    draft.set_circuit(circuit)


def parse_d4(text: str) -> Circuit:
    """The circuit in a text of the d4 dialect.

    >>> from portfolio import plugin
    >>> plugin.parse_d4("o 1 0\\nt 2 0\\n1 2 1 0\\n1 2 -1 2 0").terms()
    [[1], [-1, 2]]
    """
    source = Source("the compiler's output", lambda warning: None)
    source.text = text
    return _d4_circuit(source, source.rows())[0]


def _c2d_circuit(
    source: Source, rows: Iterable[_Row], declared: int, variables: int, header_line: int
) -> Circuit:
    builder = CircuitBuilder()
    built: list[int] = []
    used: set[int] = set()
    for line, (kind, *words) in rows:
        numbers = source.integers(words, line)
        if kind == "L" and len(numbers) == 1:
            if not 0 < abs(numbers[0]) <= variables:
                raise source.error(
                    f"the literal {numbers[0]} is not within the header's {variables} variables",
                    line,
                )
            built.append(numbers[0])
            continue
        count, *children = numbers[kind == "O" :] or [-1]
        if kind not in ("A", "O") or count != len(children):
            raise source.error(
                "expected `L LITERAL`, `A COUNT CHILDREN...` or `O VARIABLE COUNT CHILDREN...`, "
                f"with as many children as counted, found {excerpt(' '.join([kind, *words]))}",
                line,
            )
        if children and not 0 <= min(children) <= max(children) < len(built):
            raise source.error(
                f"node {len(built)} has a child that is no earlier node; is there a cycle?", line
            )
        used.update(children)
        built.append(builder.join(kind == "O", [built[child] for child in children]))
    source.check_count("nodes", max(declared, 1), len(built), header_line)
    if not source.text[-1].isspace() and kind != "L" and len(built) > 1:
        _check_root_is_whole(source, built, used, words[-1], line)
    return builder.build(built[-1])


def _check_root_is_whole(
    source: Source, built: list[int], used: set[int], last_word: str, line: int
) -> None:
    """A file cut inside its last number is still well formed, but leaves a node without parent."""
    for node in range(len(built) - 1):
        if node not in used and str(node).startswith(last_word):
            raise source.error(
                f"the last line stops at `{last_word}` while node {node} has no parent. "
                "Is the file truncated? If not, end it with a line break.",
                line,
            )


def _d4_circuit(source: Source, rows: Iterable[_Row]) -> tuple[Circuit, int]:
    kinds: dict[int, tuple[str, int]] = {}
    arcs: dict[int, list[tuple[int, list[int], int]]] = {}
    variables, mentioned = 0, set[int]()
    for line, words in rows:
        is_node = words[0] in _D4_KINDS
        numbers = source.integers(words[is_node:], line)
        if len(numbers) < 3 - is_node or numbers.pop() or 0 in numbers or (is_node and numbers[1:]):
            raise source.error(
                "expected a node `o 1 0` or an arc `PARENT CHILD LITERALS... 0`, found "
                f"{excerpt(' '.join(words))}. Is the file truncated?",
                line,
            )
        if not is_node:
            arcs.setdefault(numbers[0], []).append((numbers[1], literals := numbers[2:], line))
            if not mentioned.issuperset(literals):
                mentioned.update(literals)
                variables = max(variables, *map(abs, literals))
                caps.check_variable_count(variables, source.place(line))
        elif numbers[0] in kinds:
            raise source.error(f"node {numbers[0]} is declared twice", line)
        else:
            kinds[numbers[0]] = words[0], line
    builder = CircuitBuilder()
    built: dict[int, int] = {}
    for node in _children_first(source, kinds, arcs):
        kind = kinds[node][0]
        parts = (
            builder.conjoin([built[child], *literals]) for child, literals, _ in arcs.get(node, ())
        )
        built[node] = {"t": TRUE, "f": FALSE}.get(kind) or builder.join(kind == "o", parts)
    return builder.build(built[node]), variables


def _children_first(
    source: Source,
    kinds: dict[int, tuple[str, int]],
    arcs: dict[int, list[tuple[int, list[int], int]]],
) -> Iterator[int]:
    """Every node, the root last, once the graph has been found whole and free of cycles."""
    parents = dict.fromkeys(kinds, 0)
    for parent, leaving in arcs.items():
        for child, _, line in leaving:
            if parent not in kinds or child not in kinds or kinds[parent][0] in "tf":
                raise source.error(
                    "the arc must lead from an `a` or `o` node to a declared node", line
                )
            parents[child] += 1
    for node, (kind, line) in kinds.items():
        if kind in "ao" and node not in arcs:
            raise source.error(f"node {node} has no arc. Is the file truncated?", line)
    order = [node for node, count in parents.items() if not count]
    if len(order) > 1:
        raise source.error(
            f"both node {order[0]} and node {order[1]} have no parent. Is the file truncated?",
            kinds[order[1]][1],
        )
    for node in order:  # grows
        for child, _, _ in arcs.get(node, ()):
            parents[child] -= 1
            if not parents[child]:
                order.append(child)
    for node, count in parents.items():
        if count:
            raise source.error(f"node {node} lies on or under a cycle", kinds[node][1])
    return reversed(order)


def c2d_text(circuit: Circuit, variables: int) -> str:
    lines: list[str] = []
    numbers: dict[int, int] = {}
    for literal in sorted({*circuit.children.tolist(), circuit.root}, key=abs):
        if abs(literal) < FIRST_GATE:
            numbers[literal] = len(lines)
            lines.append({TRUE: "A 0", FALSE: "O 0 0"}.get(literal, f"L {literal}"))
    for gate, (is_or, children) in enumerate(circuit.gates(), FIRST_GATE):
        numbers[gate] = len(lines)
        listed = " ".join(str(numbers[child]) for child in children)
        lines.append(f"{'O 0' if is_or else 'A'} {len(children)} {listed}")
    return "\n".join([f"nnf {len(lines)} {circuit.size} {variables}", *lines, ""])
