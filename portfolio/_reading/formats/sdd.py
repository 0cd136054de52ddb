"""The `.sdd` and `.vtree` files of the SDD package."""

from collections.abc import Iterator

from portfolio._base import caps
from portfolio._base.errors import excerpt
from portfolio._base.files.source import PACKED_SUFFIXES, Source
from portfolio._logic.circuits.circuit import CircuitBuilder
from portfolio._logic.circuits.vtree import Vtree
from portfolio._logic.formula import FALSE, TRUE
from portfolio._reading.drafts.draft import Draft


def read_vtree(source: Source) -> Vtree:
    nodes: list[tuple[int, ...]] = []
    roots: dict[int, int] = {}
    variables = set()
    for line, kind, node, rest in _nodes(source, "vtree"):
        if kind == "L" and len(rest) == 1 and rest[0] > 0:
            caps.check_variable_count(rest[0], source.place(line))
            if rest[0] in variables:
                raise source.error(f"the variable {rest[0]} is at two leaves", line)
            variables.add(rest[0])
            nodes.append((rest[0],))
        elif kind == "I" and len(rest) == 2:
            if rest[0] == rest[1] or not all(child in roots for child in rest):
                raise source.error("the children must be two earlier nodes without a parent", line)
            nodes.append((roots.pop(rest[0]), roots.pop(rest[1])))
        else:
            raise source.error("expected `L NODE VARIABLE` or `I NODE LEFT RIGHT`", line)
        roots[node] = len(nodes) - 1
    if len(roots) != 1:
        raise source.error(f"the nodes form {len(roots)} trees, not one. Is the file truncated?")
    return Vtree(tuple(nodes))


def read_sdd(source: Source, draft: Draft) -> None:
    vtree = draft.vtree = draft.vtree or _vtree_beside(source)
    builder = CircuitBuilder()
    built: dict[int, int] = {}
    orphans: set[int] = set()
    for line, kind, node, rest in _nodes(source, "sdd"):
        if kind in ("T", "F") and not rest:
            built[node] = TRUE if kind == "T" else FALSE
        elif kind == "L" and len(rest) == 2:
            if abs(rest[1]) not in vtree.leaves:
                raise source.error(f"the vtree has no variable {abs(rest[1])}", line)
            built[node] = rest[1]
        elif kind == "D" and len(rest) > 2 and len(rest) == 2 + 2 * rest[1]:
            if not all(child in built for child in rest[2:]):
                raise source.error("a prime or sub is not an earlier node", line)
            orphans.difference_update(rest[2:])
            elements = zip(rest[2::2], rest[3::2], strict=True)
            conjunctions = (builder.conjoin([built[prime], built[sub]]) for prime, sub in elements)
            built[node] = builder.disjoin(conjunctions)
        else:
            raise source.error(
                "expected `T NODE`, `F NODE`, `L NODE VTREE LITERAL` or `D NODE VTREE COUNT` "
                "and that many pairs of prime and sub",
                line,
            )
        orphans.add(node)
    if len(orphans) > 1 and not source.text[-1].isspace():
        raise source.error("the last line leaves a node without a parent. Is it truncated?", line)
    draft.number_variables(max(vtree.leaves))
    draft.close_variables()
    draft.set_circuit(builder.build(built[node]), "sdd")  # the root is last, whatever its id


def _vtree_beside(source: Source) -> Vtree:
    end = source.path.name.lower().rfind(".sdd")  # a zip's own name may lack the suffix
    stem = source.path.stem if end < 0 else source.path.name[:end]
    for packing in ("", *PACKED_SUFFIXES):
        candidate = source.beside(f"{stem}.vtree{packing}")
        if candidate.path.is_file():
            return read_vtree(candidate)
    raise source.error(
        f"an SDD needs its vtree: put {stem}.vtree beside it, or name one with `vtree`"
    )


def _nodes(source: Source, header: str) -> Iterator[tuple[int, str, int, list[int]]]:
    """The line, kind, id and further numbers of each node."""
    rows = source.rows()
    header_line, words = next(rows, (1, [""]))
    if len(words) != 2 or words[0] != header:
        raise source.error(
            f"expected `{header} NODES`, found {excerpt(' '.join(words))}", header_line
        )
    declared = source.counts(words[1:], header_line)[0]
    seen = set()
    for line, (kind, *rest) in rows:
        numbers = source.integers(rest, line)
        if not numbers or numbers[0] in seen:
            raise source.error("each node needs an id of its own", line)
        seen.add(numbers[0])
        yield line, kind, numbers[0], numbers[1:]
    source.check_count("nodes", max(declared, 1), len(seen), header_line)
