"""The text form of DDDMP, in which CUDD and other BDD packages save a diagram."""

from collections.abc import Iterator
from dataclasses import dataclass

from portfolio._base import caps
from portfolio._base.errors import excerpt
from portfolio._base.files.source import Source
from portfolio._logic.circuits.circuit import CircuitBuilder
from portfolio._logic.formula import FALSE, TRUE
from portfolio._reading.drafts.draft import Draft

_TERMINALS = {"1": TRUE, "T": TRUE, "0": FALSE, "F": FALSE}


@dataclass
class _Header:
    source: Source
    entries: dict[str, tuple[int, list[str]]]

    def line(self, key: str) -> int | None:
        return self.entries[key][0] if key in self.entries else None

    def words(self, key: str) -> list[str]:
        return self.entries[key][1] if key in self.entries else []

    def numbers(self, key: str, length: int = 1) -> list[int]:
        if len(self.words(key)) != length:
            raise self.source.error(f"expected `{key}` with {length} number(s)", self.line(key))
        return self.source.integers(self.words(key), self.line(key) or 1)

    def count(self, key: str) -> int:
        self.numbers(key)
        return self.source.counts(self.words(key), self.line(key) or 1)[0]

    def positions(self, key: str) -> list[int]:
        """An id or a level for each support variable."""
        found, bound = self.numbers(key, self.count(".nsuppvars")), self.count(".nvars")
        if len(set(found)) < len(found) or not all(0 <= item < bound for item in found):
            raise self.source.error(f"`{key}` must be distinct and below {bound}", self.line(key))
        return found


def read_dddmp(source: Source, draft: Draft) -> None:
    if b"\n.mode B" in source.data[:4096]:
        raise source.error("this DDDMP file is binary (`.mode B`); save it as text (`.mode A`)")
    rows = source.rows(comments=("#",))
    header = _read_header(source, rows)
    count = header.count(".nvars")
    caps.check_variable_count(count, source.place(header.line(".nvars")))
    ids, levels = header.positions(".ids"), header.positions(".permids")
    names = _names(header, ids, levels)
    # A node's index counts the support variables in level order.
    support = [variable + 1 for _, variable in sorted(zip(levels, ids, strict=True))]
    builder = CircuitBuilder()
    nodes = _read_nodes(header, rows, builder, support, names)
    root = header.numbers(".rootids")[0]
    if root not in nodes:
        raise source.error(f"the root {root} is not a node", header.line(".rootids"))
    draft.number_variables(count, names)
    draft.close_variables()
    draft.set_circuit(builder.build(nodes[root]), "obdd", support)


def _read_header(source: Source, rows: Iterator[tuple[int, list[str]]]) -> _Header:
    header = _Header(source, {})
    for line, (key, *words) in rows:
        if key == ".add":
            raise source.error(
                "this is an ADD, with numbers at its leaves, not a Boolean BDD", line
            )
        if key == ".nodes":
            break
        if not key.startswith("."):
            raise source.error(f"expected a DDDMP key such as `.nvars`, found {excerpt(key)}", line)
        header.entries[key] = line, words
    else:
        raise source.error("there is no `.nodes` section. Is the file truncated?")
    if (roots := header.count(".nroots")) != 1:
        raise source.error(
            f"the file has {roots} roots, but a constraint is one function; save that root alone",
            header.line(".nroots"),
        )
    return header


def _names(header: _Header, ids: list[int], levels: list[int]) -> dict[int, str]:
    """Names by variable number, from the three lists that a file may have."""
    source, count = header.source, header.count(".nvars")
    by_id, by_level = header.words(".varnames"), header.words(".orderedvarnames")
    supported = header.words(".suppvarnames")
    if not supported and len(by_id) == len(ids):  # what `.varnames` meant in version 1
        supported = by_id
    for key, found, lengths in (
        (".suppvarnames", supported, [len(ids)]),
        (".orderedvarnames", by_level, [count]),
        (".varnames", by_id, [count, len(ids)]),
    ):
        if found and len(found) not in lengths:
            raise source.error(
                f"`{key}` has {len(found)} names, not {lengths[0]}", header.line(key)
            )
    names = dict(zip(ids, supported, strict=False))
    for variable, level in zip(ids, levels, strict=True) if by_level else ():
        if names.setdefault(variable, by_level[level]) != by_level[level]:
            raise source.error(
                f"the name lists disagree: variable {variable} is {excerpt(names[variable])} "
                f"but its level is called {excerpt(by_level[level])}",
                header.line(".orderedvarnames"),
            )
    if len(by_id) == count and all(by_id[variable] == name for variable, name in names.items()):
        names = dict(enumerate(by_id))
    elif len(by_id) == count:
        source.warn(
            "`.varnames` disagrees with the other name lists, which were followed",
            header.line(".varnames"),
        )
    # The file does not say which id an unused variable has, and nothing depends on it.
    taken = set(names.values())
    spare_names = (name for name in by_level or by_id if name not in taken)
    spare_ids = [variable for variable in range(count) if variable not in names]
    names.update(zip(spare_ids, spare_names, strict=False))
    return {variable + 1: name for variable, name in names.items()}


def _read_nodes(
    header: _Header,
    rows: Iterator[tuple[int, list[str]]],
    builder: CircuitBuilder,
    support: list[int],
    names: dict[int, str],
) -> dict[int, int]:
    """Each node in both polarities, since an arc with a minus sign complements."""
    source = header.source
    nodes: dict[int, int] = {}
    for line, words in rows:
        if words == [".end"]:
            if after := next(rows, None):
                source.warn("what follows `.end` is not read", after[0])
            break
        if len(words) not in (4, 5):
            raise source.error("expected `NODE [LABEL] INDEX THEN ELSE`. Is it truncated?", line)
        node, high, low = source.integers([words[0], *words[-2:]], line)
        if node <= 0 or node in nodes:
            raise source.error("each node needs a positive id of its own", line)
        if high == low == 0:
            if words[-3] not in _TERMINALS:
                raise source.error(
                    f"the leaf {excerpt(words[-3])} is not Boolean: is it an ADD?", line
                )
            nodes[node], nodes[-node] = _TERMINALS[words[-3]], -_TERMINALS[words[-3]]
            continue
        index = source.integers([words[-3]], line)[0]
        if not 0 <= index < len(support) or high not in nodes or low not in nodes:
            raise source.error("the node needs a support variable and two earlier nodes", line)
        variable = support[index]
        label = words[1] if len(words) == 5 and not words[1].isdigit() else None
        if label and names.setdefault(variable, label) != label:
            raise source.error(
                f"the node is labelled {excerpt(label)}, but the header's name lists make its "
                f"variable {excerpt(names[variable])}",
                line,
            )
        for sign in (1, -1):
            nodes[sign * node] = builder.decide(variable, nodes[sign * high], nodes[sign * low])
    else:
        raise source.error("there is no closing `.end`. Is the file truncated?")
    declared, declared_at = header.count(".nnodes"), header.line(".nnodes") or 1
    source.check_count("nodes", declared, len(nodes) // 2, declared_at)
    return nodes
