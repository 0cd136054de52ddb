"""Taking variables out of a constraint before it is compiled, and putting them into the circuit.

A variable can go if it equals a constant or another literal, its *stand-in*. Only clauses are
rewritten. Any other rule reaches the compiler as it was written, and its variables stay.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import filterfalse

from portfolio._base.run import Run
from portfolio._logic.circuits.circuit import Circuit, CircuitBuilder
from portfolio._logic.circuits.smoothing import depth_first_variables, free_variables, scopes
from portfolio._logic.clauses import Clauses, Conjunction, Rule
from portfolio._logic.distribution import direct_clauses
from portfolio._logic.formula import FALSE, FIRST_GATE, LINEAR, TRUE, variables_of
from portfolio._planning.toolkit.maxsat_form import encode_constraint
from portfolio._problem.constraint import Constraint
from portfolio._running.compiling.equivalences import stand_ins

_FEW = 32
"""So many free variables are listed one by one, for shrinking to find the common ones."""


@dataclass(frozen=True)
class Simplification:
    constraint: Constraint
    """It has all the variables of the source, but does not mention those that are gone."""
    gone: dict[int, int]
    """Those variables, each with its stand-in."""
    rewritten: Clauses
    """The part of the source that the constraint no longer has as it was written."""

    def restored(self, circuit: Circuit) -> Circuit:
        """From a circuit of the simpler constraint, one of the source.

        A stand-in gives way to the conjunction of all the literals that equal it. A branch that
        leaves it free now has to say that they are all true, or else all false.
        """
        builder, equals = CircuitBuilder(), defaultdict(list)
        for variable, literal in self.gone.items():
            equals[literal].append(variable)
            equals[-literal].append(-variable)
        backbone = equals.pop(TRUE, [])
        equals.pop(FALSE, None)
        node_of = {literal: builder.conjoin([literal, *rest]) for literal, rest in equals.items()}
        for variable in self.gone:  # a compiler may mention a free variable
            node_of[variable], node_of[-variable] = FALSE, TRUE
        mentioned = depth_first_variables(circuit)
        order = [variable for variable in mentioned if variable in equals]
        unmentioned = sorted(set(map(abs, equals)).difference(order))
        either = [builder.disjoin([node_of[v], node_of[-v]]) for v in (*order, *unmentioned)]
        free, standing_in = free_variables(builder, either, _FEW), (1 << len(order)) - 1
        order += [variable for variable in mentioned if variable not in equals]
        parts_of: dict[int, list[int]] = {}
        for gate, (is_or, children, masks, scope) in enumerate(scopes(circuit, order), FIRST_GATE):
            nodes = [node_of.get(child, child) for child in children]
            for at, child in enumerate(children if is_or else ()):
                if missing := (scope ^ masks[at]) & standing_in:
                    nodes[at] = builder.conjoin([*parts_of.get(child, [nodes[at]]), *free(missing)])
            node_of[gate] = builder.join(is_or, nodes)
            if not is_or:
                parts_of[gate] = nodes
        root = node_of.get(circuit.root, circuit.root)
        free_throughout = either[standing_in.bit_length() :]
        return builder.build(builder.conjoin([root, *backbone, *free_throughout]))


def simplified(source: Constraint, run: Run) -> Simplification | None:
    """None if no variable can go."""
    if source.numbers:
        return None
    clauses, rules = _clauses_and_other_rules(source.written, run)
    definitions = source.definitions
    staying = variables_of([*(rule.formula for rule in rules), *definitions])
    staying.update(definitions.values())
    if len(staying) == source.variables:
        return None
    found = stand_ins(encode_constraint(source, run.check), source.variables, run)
    gone = {variable: literal for variable, literal in found.items() if variable not in staying}
    if not gone:
        return None
    # The clauses that made a staying variable equal its stand-in may be among those that vanish.
    ties = [(s * v, -s * found[v]) for v in found if v in staying for s in (1, -1)]
    stand_in = gone | {-variable: -literal for variable, literal in gone.items()}
    is_untouched = frozenset(stand_in).isdisjoint
    rewritten = list(filterfalse(is_untouched, clauses))
    new = dict.fromkeys(_substituted([*rewritten, *ties], stand_in))
    shorter = Clauses.of([*filter(is_untouched, clauses), *new])
    constraint = replace(source, source=Conjunction(shorter, tuple(rules)))
    return Simplification(constraint, gone, Clauses.of(rewritten))


def _clauses_and_other_rules(
    written: Conjunction, run: Run
) -> tuple[list[Sequence[int]], list[Rule]]:
    """A bound on a sum stays a rule, since each compiler has its own best form for it."""
    clauses: list[Sequence[int]] = list(written.clauses)
    rules = []
    for rule in written.rules:
        for part in rule.formula.conjuncts():
            run.check()
            has_sum = any(gate.kind == LINEAR for gate in part.gates)
            if has_sum or (direct := direct_clauses(part)) is None:
                rules.append(rule._replace(formula=part))
            else:
                clauses += direct
    return clauses, rules


def _substituted(
    clauses: Iterable[Sequence[int]], stand_in: dict[int, int]
) -> Iterator[tuple[int, ...]]:
    for clause in clauses:
        literals = dict.fromkeys(map(stand_in.get, clause, clause))
        literals.pop(FALSE, None)
        if TRUE not in literals and len(set(map(abs, literals))) == len(literals):
            yield tuple(literals)
