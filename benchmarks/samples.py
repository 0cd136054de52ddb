"""Made-up files of any size, one writer for each format. Each returns the files by name."""

import random
from collections.abc import Callable

Files = dict[str, str]


def _clauses(count: int, variables: int) -> list[str]:
    dice = random.Random(0)
    picks = (dice.sample(range(1, variables + 1), 3) for _ in range(count))
    return [f"{a} -{b} {c} 0" for a, b, c in picks]


def _lines(*parts: str) -> str:
    return "\n".join(parts) + "\n"


def cnf(count: int) -> Files:
    names = (f"c {variable} feature_{variable}" for variable in range(1, count // 17 + 1))
    return {"m.cnf": _lines(*names, f"p cnf {count // 17} {count}", *_clauses(count, count // 17))}


def wcnf(count: int) -> Files:
    marked = (
        f"{at % 97 + 1 if at % 20 == 0 else 'h'} {c}"
        for at, c in enumerate(_clauses(count, count // 5))
    )
    return {"m.wcnf": _lines(*marked)}


def opb(count: int) -> Files:
    dice = random.Random(0)
    sums = (
        " ".join(f"+{dice.randint(1, 99)} x{dice.randint(1, count)}" for _ in range(12))
        for _ in range(count)
    )
    return {"m.opb": _lines("min: +1 x1 ;", *(f"{terms} >= 150 ;" for terms in sums))}


def c2d(depth: int) -> Files:
    """A chain of decisions: x_i and the rest, or not x_i."""
    nodes = ["L 1"]
    for variable in range(2, depth + 1):
        below = len(nodes) - 1
        nodes += [
            f"L {variable}",
            f"L -{variable}",
            f"A 2 {below} {below + 1}",
            f"O 0 2 {below + 2} {below + 3}",
        ]
    return {"m.nnf": _lines(f"nnf {len(nodes)} {4 * depth} {depth}", *nodes)}


def d4(depth: int) -> Files:
    nodes = [f"o {node} 0" for node in range(1, depth + 1)] + [f"t {depth + 1} 0"]
    arcs = (f"{v} {v + 1} {v} 0\n{v} {depth + 1} -{v} 0" for v in range(1, depth + 1))
    return {"m.nnf": _lines(*nodes, *arcs)}


def sdd(depth: int) -> Files:
    vtree, nodes = ["L 2 1"], ["T 0", "L 3 2 1"]
    for v in range(2, depth + 1):
        vtree += [f"L {2 * v - 1} {v}", f"I {2 * v} {2 * v - 1} {2 * v - 2}"]
        nodes += [f"L {3 * v - 2} {2 * v - 1} {v}", f"L {3 * v - 1} {2 * v - 1} -{v}"]
        nodes.append(f"D {3 * v} {2 * v} 2 {3 * v - 2} {3 * v - 3} {3 * v - 1} 0")
    return {
        "m.sdd": _lines(f"sdd {len(nodes)}", *nodes),
        "m.vtree": _lines(f"vtree {len(vtree)}", *vtree),
    }


def dddmp(depth: int) -> Files:
    ids = " ".join(map(str, range(depth)))
    header = [
        ".ver DDDMP-2.0",
        ".mode A",
        f".nnodes {depth + 1}",
        f".nvars {depth}",
        f".nsuppvars {depth}",
    ]
    header += [
        f".ids {ids}",
        f".permids {ids}",
        ".nroots 1",
        f".rootids {depth + 1}",
        ".nodes",
        "1 1 0 0",
    ]
    nodes = (f"{at + 2} {depth - 1 - at} {at + 1} -{at + 1}" for at in range(depth))
    return {"m.dddmp": _lines(*header, *nodes, ".end")}


def uvl(count: int) -> Files:
    groups = (
        f"\t\t\tG{g}\n\t\t\t\talternative\n\t\t\t\t\tA{g} {{Price 3}}\n\t\t\t\t\tB{g}"
        for g in range(count)
    )
    rules = (f"\tA{g} => !B{g // 2} | G{g // 3}" for g in range(count))
    return {"m.uvl": _lines("features", "\tRoot", "\t\toptional", *groups, "constraints", *rules)}


def _formulas(count: int, width: int) -> list[str]:
    dice = random.Random(0)
    choices = (" | ".join(f"v{dice.randrange(count)}" for _ in range(width)) for _ in range(count))
    return [f"v{at} & ({choice})" for at, choice in enumerate(choices)]


def pf(count: int) -> Files:
    return {"m.pf": _lines(*(formula.replace(" & ", " -> ") for formula in _formulas(count, 32)))}


def csv(count: int) -> Files:
    rows = (f"{formula},{at % 90}.25" for at, formula in enumerate(_formulas(count, 250)))
    problem = '[constraint]\nformula = "true"\n[objective]\nfile = "m.csv"\n'
    return {"m.toml": problem, "m.csv": _lines("formula,weight", *rows)}


# With these counts, each file is at least as large as the largest public one that we have seen.
WRITERS: dict[str, tuple[Callable[[int], Files], int]] = {
    "DIMACS": (cnf, 240_000),
    "WCNF": (wcnf, 74_000),
    "OPB": (opb, 300),
    "NNF, c2d": (c2d, 10_000),
    "NNF, d4": (d4, 10_000),
    "SDD": (sdd, 10_000),
    "DDDMP": (dddmp, 10_000),
    "UVL": (uvl, 300),
    "text problem": (pf, 2_400),
    "price list": (csv, 2_000),
}
