"""Random problems, and a brute force that shares no code with the product.

A formula is a name or a tuple `(operator, operands...)`.
"""

from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from itertools import product

from hypothesis import strategies as st

import portfolio

NAMES = "abcdef"
LANGUAGES = ["nnf", "cnf", "pi", "dnnf", "fbdd", "obdd", "sdnnf", "sdd", "dnf", "ip", "mods"]
_JOINS = {"and": " & ", "or": " | ", "xor": " ^ ", "implies": " -> ", "iff": " <-> "}
_COMPARE = {"<=": int.__le__, ">=": int.__ge__, "=": int.__eq__}
_COUNTS = {"atmost": "<=", "atleast": ">=", "exactly": "="}


def text(formula):
    if isinstance(formula, str):
        return formula
    kind, *parts = formula
    if kind == "not":
        return "!" + text(parts[0])
    if kind in _COUNTS:
        return f"{kind}({', '.join([str(parts[0]), *map(text, parts[1:])])})"
    if kind in _COMPARE:
        return f"({' '.join(f'{c:+} {text(x)}' for c, x in parts[1:])} {kind} {parts[0]})"
    if not parts:
        return "true" if kind == "and" else "false"
    return f"({_JOINS[kind].join(map(text, parts))})"


def holds(formula, model):
    if isinstance(formula, str):
        return model[formula]
    kind, *parts = formula
    if kind in _COUNTS:
        return _COMPARE[_COUNTS[kind]](sum(holds(p, model) for p in parts[1:]), parts[0])
    if kind in _COMPARE:
        return _COMPARE[kind](sum(c * holds(x, model) for c, x in parts[1:]), parts[0])
    values = [holds(part, model) for part in parts]
    match kind:
        case "not":
            return not values[0]
        case "and":
            return all(values)
        case "or":
            return any(values)
        case "implies":
            return values[0] <= values[1]
    return (values[0] == values[1]) == (kind == "iff")


def assignments(names):
    return [dict(zip(names, row, strict=True)) for row in product((False, True), repeat=len(names))]


def literals(names, positive=False):
    plain = st.sampled_from(list(names))
    return plain if positive else plain | plain.map(lambda name: ("not", name))


def formulas(names, positive=False, max_leaves=7):
    def extend(inner):
        several = st.lists(inner, max_size=4)
        shapes = [
            st.builds(lambda kind, parts: (kind, *parts), st.sampled_from(["and", "or"]), several),
            st.builds(
                lambda kind, count, parts: (kind, count, *parts),
                st.sampled_from(["atleast"] if positive else list(_COUNTS)),
                st.integers(0, 3),
                several,
            ),
        ]
        if not positive:
            terms = st.lists(st.tuples(st.integers(-4, 6), literals(names)), min_size=1, max_size=5)
            shapes += [
                st.tuples(st.just("not"), inner),
                st.tuples(st.sampled_from(["xor", "implies", "iff"]), inner, inner),
                st.builds(
                    lambda kind, bound, parts: (kind, bound, *parts),
                    st.sampled_from(list(_COMPARE)),
                    st.integers(-2, 8),
                    terms,
                ),
            ]
        return st.one_of(shapes)

    return st.recursive(literals(names, positive), extend, max_leaves=max_leaves)


def _signed(name, truth):
    return name if truth else ("not", name)


def _primes(names, inside):
    """The largest partial assignments all of whose completions are inside."""
    rows = assignments(names)
    cubes = [
        {name: bit for name, bit in zip(names, bits, strict=True) if bit is not None}
        for bits in product((None, False, True), repeat=len(names))
    ]
    cubes = [c for c in cubes if all(row in inside for row in rows if c.items() <= row.items())]
    return [c for c in cubes if not any(d.items() < c.items() for d in cubes)]


def _diagram(dice, names, models, is_ordered):
    if len(models) in (0, 2 ** len(names)):
        return ("and",) if models else ("or",)
    name = names[0] if is_ordered else dice.choice(names)
    rest = [other for other in names if other != name]
    high, low = (
        _diagram(dice, rest, [m for m in models if m[name] == bit], is_ordered)
        for bit in (True, False)
    )
    return high if high == low else ("or", ("and", name, high), ("and", ("not", name), low))


def _decomposable(dice, names, is_structured, depth=3):
    """Neither smooth nor deterministic."""
    if len(names) == 1 or depth == 0:
        return _signed(dice.choice(names), dice.random() < 0.6)
    if dice.random() < 0.5:
        return ("or", *(_decomposable(dice, names, is_structured, depth - 1) for _ in range(2)))
    names = names if is_structured else dice.sample(names, len(names))
    cut = len(names) // 2 if is_structured else dice.randrange(1, len(names))
    return (
        "and",
        *(_decomposable(dice, p, is_structured, depth) for p in (names[:cut], names[cut:])),
    )


@st.composite
def constraints(draw, names, language):
    """The lines of a constraint in the language."""
    dice = draw(st.randoms(use_true_random=True))
    if language == "nnf":
        return draw(st.lists(formulas(names), min_size=1, max_size=4))
    if language in ("cnf", "dnf"):
        inner = "or" if language == "cnf" else "and"
        groups = draw(
            st.lists(st.lists(literals(names), min_size=1, max_size=3), min_size=1, max_size=7)
        )
        parts = [(inner, *group) for group in groups]
        return parts if language == "cnf" else [("or", *parts)]
    if language in ("dnnf", "sdnnf"):
        return [_decomposable(dice, list(names), language == "sdnnf")]
    names = list(names[:4])
    density = dice.choice([0.1, 0.4, 0.6, 0.9])
    models = [row for row in assignments(names) if dice.random() < density]
    if language == "pi":
        primes = _primes(names, [row for row in assignments(names) if row not in models])
        return [("or", *(_signed(n, not bit) for n, bit in cube.items())) for cube in primes]
    if language in ("ip", "mods"):
        cubes = models if language == "mods" else _primes(names, models)
        return [("or", *(("and", *map(_signed, cube, cube.values())) for cube in cubes))]
    return [_diagram(dice, names, models, language != "fbdd")]


@dataclass(frozen=True)
class Case:
    names: str
    language: str
    lines: list
    base: list
    """Triples of formula, weight and priority."""
    aggregator: str
    owa: list | None
    maximize: bool
    bounded_n: bool
    assume: list

    def problem(self, **changes):
        arguments = {
            "constraint": "\n".join(map(text, self.lines)),
            "base": self.criteria(),
            "variables": list(self.names),
            "language": self.language,
            "order": list(self.names) if self.language in ("obdd", "sdd") else None,
            "objective_language": {"obdd": "obdd", "sdd": "sdd", "sdnnf": "sdd"}.get(self.language),
            "bounded_n": self.bounded_n,
        }
        return portfolio.Problem(**arguments | self.request() | changes)

    def criteria(self):
        return [portfolio.Criterion(text(f), weight, None, level) for f, weight, level in self.base]

    def request(self):
        return {
            "aggregator": self.aggregator,
            "owa": self.owa,
            "maximize": self.maximize,
            "assume": list(map(text, self.assume)),
        }

    def models(self):
        rules = self.lines + self.assume
        return [row for row in assignments(self.names) if all(holds(rule, row) for rule in rules)]

    def value(self, model):
        return self._measure(model, 1)

    def values(self):
        """The value of every model, best first."""
        ordered = sorted(self.models(), key=lambda m: self._measure(m, -1 if self.maximize else 1))
        return list(map(self.value, ordered))

    def assuming(self, name, truth):
        return replace(self, assume=[*self.assume, _signed(name, truth)])

    def check(self, result):
        """Assert that the result is the right one."""
        values = self.values()
        assert result.status == ("optimal" if values else "infeasible")
        assert result.value == (values[0] if values else None)
        if values:
            assert result.model in self.models()
            assert self.value(result.model) == values[0]

    def _measure(self, model, sign):
        values = []
        for priority in sorted({level for *_, level in self.base}, reverse=True) or [0]:
            scores = [
                Fraction(w) * holds(f, model) for f, w, level in self.base if level == priority
            ]
            scores = [sign * score for score in sorted(scores, reverse=not self.maximize)]
            if self.aggregator == "owa":
                scores = [Fraction(share) * s for share, s in zip(self.owa, scores, strict=True)]
            values.append(scores if self.aggregator == "leximax" else sum(scores))
        return values[0] if len(values) == 1 else values


@st.composite
def cases(
    draw,
    languages=LANGUAGES,
    families="LQPG",
    aggregators=("sum", "leximax", "owa"),
    monotone=None,
    priorities=True,
    huge=True,
):
    names = NAMES[: draw(st.integers(2, len(NAMES)))]
    language = draw(st.sampled_from(languages))
    monotone = draw(st.sampled_from([False, False, True])) if monotone is None else monotone
    family = draw(st.sampled_from(families))
    literal = literals(names, monotone)
    criterion = {
        "L": st.one_of(literal, literal, literal, st.sampled_from([("and",), ("or",)])),
        "Q": st.lists(literal, min_size=1, max_size=2).map(lambda parts: ("and", *parts)),
        "P": st.lists(literal, min_size=1, max_size=4).map(lambda parts: ("and", *parts)),
        "G": formulas(names, monotone, max_leaves=5),
    }[family]
    small = st.integers(0 if monotone else -6, 6)
    weights = [small, small, small.map(lambda n: Decimal(n) / 10)]
    if huge:
        weights.append(small | small.map(lambda n: n * 10**24 + 1) | small.map(lambda n: n * 2**58))
    weight = draw(st.sampled_from(weights))
    aggregator = draw(st.sampled_from(aggregators))
    levels = draw(st.sampled_from([1, 1, 1, 2, 3])) if priorities else 1
    owa = None
    if aggregator == "owa":
        owa = draw(
            st.lists(
                st.sampled_from([0, 1, 2, -1, Decimal("0.5")]), min_size=1, max_size=5 // levels + 1
            )
        )
        ranks = [level for level in range(levels) for _ in owa]
    else:
        ranks = draw(st.lists(st.integers(1, levels), max_size=8))
    return Case(
        names,
        language,
        draw(constraints(names, language)),
        [(draw(criterion), draw(weight), rank) for rank in ranks],
        aggregator,
        owa,
        not monotone and draw(st.sampled_from([False, False, True])),
        draw(st.booleans()),
        draw(st.lists(literals(names), max_size=2)),
    )
