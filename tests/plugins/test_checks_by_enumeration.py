"""The findings of `check` on seeded random models, against a list of all their products.

Each formula is made as a text for portfolio, and as a Python function for the reference.
"""

import random
from itertools import product
from typing import NamedTuple

import pytest

import portfolio

CHOICES = {"top": ["oak", "pine", "glass"], "legs": ["steel", "wood"], "size": [1, 2, 4]}
FLAGS = ["drawer", "lock", "lamp"]
WIDTHS = range(10, 70, 10)
EVERYTHING = [
    dict(zip([*CHOICES, *FLAGS, "width"], values, strict=True))
    for values in product(*CHOICES.values(), *[(False, True)] * len(FLAGS), WIDTHS)
]


class Written(NamedTuple):
    text: str
    holds: object


OPTIONS = {
    f"{name}={value}": Written(f"{name} = {value}", lambda p, n=name, v=value: p[n] == v)
    for name, values in CHOICES.items()
    for value in values
} | {flag: Written(flag, lambda p, flag=flag: p[flag]) for flag in FLAGS}


def atom(dice):
    bound = dice.choice(WIDTHS)
    if dice.random() < 0.25:
        return dice.choice(
            [
                Written(f"width >= {bound}", lambda p: p["width"] >= bound),
                Written(f"width <= {bound}", lambda p: p["width"] <= bound),
                Written("10 * size < width", lambda p: 10 * p["size"] < p["width"]),
                Written("top in {oak, pine}", lambda p: p["top"] != "glass"),
            ]
        )
    option = dice.choice(list(OPTIONS.values()))
    negated = Written(f"!({option.text})", lambda p: not option.holds(p))
    return dice.choice([option, option, negated])


def formula(dice):
    a, b, c = (atom(dice) for _ in range(3))
    x, y, z = (f"({each.text})" for each in (a, b, c))
    shapes = [
        *[Written(f"{x} -> {y}", lambda p: not a.holds(p) or b.holds(p))] * 6,
        Written(f"{x} -> {y} & {z}", lambda p: not a.holds(p) or (b.holds(p) and c.holds(p))),
        Written(f"{x} <-> {y}", lambda p: a.holds(p) == b.holds(p)),
        Written(f"atmost(1, {x}, {y}, {z})", lambda p: sum(e.holds(p) for e in (a, b, c)) <= 1),
        a,
    ]
    return dice.choice(shapes)


def satisfying(conditions):
    return [p for p in EVERYTHING if all(condition.holds(p) for condition in conditions)]


class Model:
    def __init__(self, seed):
        dice = random.Random(seed)
        head = [f"choice {name}: {', '.join(map(str, vs))}" for name, vs in CHOICES.items()]
        head += ["number width: 10..60 step 10"]
        rules = [formula(dice) for _ in range(dice.randint(1, 7))]
        self.priced = [name for name in OPTIONS if name in FLAGS or dice.random() < 0.7]
        rows = [OPTIONS[name] for name in self.priced]
        both = dice.sample([OPTIONS[name] for name in self.priced], 2)
        rows.append(
            Written(f"{both[0].text} & {both[1].text}", lambda p: all(e.holds(p) for e in both))
        )
        self.rules = dict(enumerate(rules, len(head) + 1))
        self.rows = dict(enumerate(rows, len(head) + len(rules) + 2))
        lines = [*head, *(rule.text for rule in rules), "measure price:"]
        self.text = "\n".join(lines + [f"  {dice.randint(0, 3)}: {row.text}" for row in rows])
        self.products = satisfying(rules)

    def of_kind(self, kind, findings):
        return [finding for finding in findings if finding.kind == kind]

    def assert_refuted(self, finding, is_case):
        """The rules that are given exclude the case, and each of them is needed."""
        blamed = [self.rules[r.place.line] for r in finding.rules if not r.is_structural]
        assert not any(map(is_case, satisfying(blamed))), finding
        for spared in blamed:
            assert any(map(is_case, satisfying([r for r in blamed if r is not spared]))), finding


def checked(model, tmp_path, *, is_compiled):
    path = tmp_path / "model.pf"
    path.write_text(model.text)
    if is_compiled:
        portfolio.compile(path, cache=False).save(path := tmp_path / "model.pfc")
    findings = portfolio.check(portfolio.load(path))
    kinds = {"contradiction", "dead", "forced", "redundant", "unpriced", "unreachable"}
    return findings, {kind: model.of_kind(kind, findings) for kind in kinds}


@pytest.mark.parametrize("seed", range(150))
def test_the_findings_are_those_of_enumeration(seed, tmp_path):
    model, is_compiled = Model(seed), seed % 15 == 0
    findings, found = checked(model, tmp_path, is_compiled=is_compiled)
    priced = {name.partition("=")[0] for name in model.priced}
    assert {finding.name for finding in found["unpriced"]} == {
        name for name in OPTIONS if name not in model.priced and name.partition("=")[0] in priced
    }
    assert len(found["contradiction"]) == (not model.products)
    if not model.products:
        model.assert_refuted(found["contradiction"][0], lambda p: True)
        assert findings.unfinished == ["dead", "forced", "unreachable", "redundant"]
        return
    assert not findings.unfinished
    assert not findings.notes

    for kind, truth in ("dead", True), ("forced", False):
        cases = {n: lambda p, o=o, truth=truth: o.holds(p) == truth for n, o in OPTIONS.items()}
        names = [name for name, is_case in cases.items() if not any(map(is_case, model.products))]
        assert sorted(finding.name for finding in found[kind]) == sorted(names)
        for finding in found[kind]:
            model.assert_refuted(finding, cases[finding.name])

    gone = {finding.place.line for finding in found["redundant"]}
    kept = [rule for line, rule in model.rules.items() if line not in gone]
    assert gone <= model.rules.keys()
    assert satisfying(kept) == model.products
    for rule in kept:
        assert satisfying([other for other in kept if other is not rule]) != model.products
    for finding in found["redundant"]:
        assert gone.isdisjoint(rule.place.line for rule in finding.rules)
        model.assert_refuted(finding, lambda p, f=finding: not model.rules[f.place.line].holds(p))

    widths = [p["width"] for p in model.products]
    ends = [
        f"at least {min(widths)}," * (min(widths) > 10),
        f"at most {max(widths)}," * (max(widths) < 60),
    ]
    of_ranges = [finding for finding in found["unreachable"] if finding.name == "width"]
    assert len(of_ranges) == len(list(filter(None, ends)))
    assert all(end in " ".join(finding.message for finding in of_ranges) for end in ends)
    of_rows = [finding for finding in found["unreachable"] if finding.name != "width"]
    unused = [line for line, row in model.rows.items() if not any(map(row.holds, model.products))]
    assert len(of_rows) == len(unused)
    for finding, line in zip(of_rows, unused, strict=True):
        assert is_compiled or finding.place.line == line
        model.assert_refuted(finding, model.rows[line].holds)


@pytest.mark.parametrize("seed", range(30))
def test_the_unused_rows_of_a_table_are_those_of_enumeration(seed, tmp_path):
    dice = random.Random(seed)
    cells = {
        "top": {"oak": ["oak"], "*": CHOICES["top"], "pine, glass": ["pine", "glass"]},
        "drawer": {"yes": [True], "no": [False], "*": [True, False]},
        "width": {"10..30": [10, 20, 30], "40": [40], "50..60": [50, 60]},
    }
    rows = dice.sample(list(product(*cells.values())), 12)
    matches = [
        lambda p, row=row: all(p[c] in cells[c][cell] for c, cell in zip(cells, row, strict=True))
        for row in rows
    ]
    rules = [formula(dice) for _ in range(3)]
    (tmp_path / "t.csv").write_text("\n".join(";".join(row) for row in [cells, *rows]))
    choices = "".join(f"{name} = {values}\n" for name, values in CHOICES.items())
    (tmp_path / "p.toml").write_text(
        f'[choices]\n{choices}[numbers]\nwidth = "10..60 step 10"\n[constraint]\n'
        f'allowed = ["t.csv"]\nformula = "{"; ".join(rule.text for rule in rules)}"\n'
    )
    products = [p for p in satisfying(rules) if any(match(p) for match in matches)]
    findings = portfolio.check(portfolio.load(tmp_path / "p.toml"), only="unreachable")
    lines = [f.place.line for f in findings if f.place.file.endswith("t.csv")]
    unused = [at for at, match in enumerate(matches, 2) if not any(map(match, products))]
    assert lines == (unused if products else [])


@pytest.mark.parametrize("seed", range(40))
def test_a_feature_is_forced_if_every_product_with_its_parent_has_it(seed, tmp_path):
    dice = random.Random(seed)
    parents = {"a": "r", "b": "a", "c": "a", "d": "r", "e": "d", "f": "d", "g": "r"}
    links = [(x, y, dice.random() < 0.6) for x, y in (dice.sample([*parents], 2) for _ in range(3))]
    (tmp_path / "m.uvl").write_text(
        "features\n r\n  optional\n   a\n    alternative\n     b\n     c\n   d\n    optional\n"
        "     e\n    mandatory\n     f\n   g\nconstraints\n"
        + "".join(f" {x} => {'!' * (not on)}{y}\n" for x, y, on in links)
    )
    products = [
        p
        for values in product((False, True), repeat=len(parents))
        for p in [dict(zip(parents, values, strict=True), r=True)]
        if p["b"] + p["c"] == p["a"] and p["e"] <= p["d"] == p["f"]
        if all(not p[x] or p[y] == on for x, y, on in links)
    ]
    findings = portfolio.check(portfolio.load(tmp_path / "m.uvl"), only=["dead", "forced"])
    dead = {name for name in parents if not any(p[name] for p in products)}
    forced = {
        name
        for name, parent in parents.items()
        if name != "f" and parent not in dead and all(p[name] for p in products if p[parent])
    }
    assert {(f.kind, f.name) for f in findings} == {
        *(("dead", name) for name in dead),
        *(("forced", name) for name in forced),
    }


@pytest.mark.parametrize("seed", range(20))
def test_clauses_that_can_go_are_found_across_blocks(seed, tmp_path, monkeypatch):
    monkeypatch.setattr("portfolio_plugins.checks.redundant._BLOCK", 4)
    dice = random.Random(seed)
    clauses = [[v * dice.choice((1, -1)) for v in dice.sample(range(1, 7), 3)] for _ in range(18)]
    path = tmp_path / "m.cnf"
    path.write_text("p cnf 6 18\n" + "".join(f"{a} {b} {c} 0\n" for a, b, c in clauses))

    def models(some):
        every = product((False, True), repeat=6)
        return [m for m in every if all(any(m[abs(x) - 1] == (x > 0) for x in c) for c in some)]

    findings = portfolio.check(portfolio.load(path))
    gone = {finding.place.line for finding in findings if finding.kind == "redundant"}
    kept = [clause for line, clause in enumerate(clauses, 2) if line not in gone]
    assert models(kept) == models(clauses)
    assert all(models(kept[:at] + kept[at + 1 :]) != models(kept) for at in range(len(kept)))
    assert "forced" not in {finding.kind for finding in findings}
