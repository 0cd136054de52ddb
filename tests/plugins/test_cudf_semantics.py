"""`portfolio cudf` against a brute force that follows CUDF 2.0 and the MISC 2012 criteria.

The brute force never parses: it reads the values from which the file is written.
PORTFOLIO_EXAMPLES scales the number of universes.
"""

import json
import operator
import os
import random
import re
import shutil
import subprocess
from dataclasses import dataclass, field
from itertools import combinations, product

import pytest

import portfolio
from portfolio._cli.main import run
from portfolio._reading.problem import spec_of

EXAMPLES = int(os.environ.get("PORTFOLIO_EXAMPLES", 60))
RELATIONS = {
    "=": operator.eq,
    "!=": operator.ne,
    ">=": operator.ge,
    ">": operator.gt,
    "<=": operator.le,
    "<": operator.lt,
}
SETS = "solution changed new removed up down request installrequest upgraderequest".split()
MEASURES = "count names sum notuptodate unsat_recommends aligned".split()
TYPES = {
    "size": "nat",
    "gain": "int",
    "source": "string",
    "branch": "enum[old,mid,new]",
    "release": "posint",
    "recommends": "vpkgformula",
}
SHORT_FORMS = {
    "new": ("count", "new"),
    "removed": ("count", "removed"),
    "changed": ("count", "changed"),
    "notuptodate": ("notuptodate", "solution"),
    "unsat_recommends": ("unsat_recommends", "solution"),
    "unsatrecommends": ("unsat_recommends", "solution"),
    "sum(gain)": ("sum", "solution", "gain"),
}
NAMED = {
    "paranoid": "-removed,-changed",
    "trendy": "-removed,-notuptodate,-unsat_recommends,-new",
}
EVERY_VERSION = None


@dataclass(frozen=True)
class Wanted:
    name: str
    relation: str = ""
    version: int | None = EVERY_VERSION

    def __str__(self):
        return f"{self.name} {self.relation} {self.version}" if self.relation else self.name

    def admits(self, version):
        if not self.relation or version is EVERY_VERSION:
            return True
        return RELATIONS[self.relation](version, self.version)


@dataclass(eq=False)
class Package:
    name: str
    version: int
    installed: bool = False
    depends: list = field(default_factory=list)
    conflicts: list = field(default_factory=list)
    provides: list = field(default_factory=list)
    keep: str = ""
    extra: dict = field(default_factory=dict)


def versions(packages, name):
    return {p.version for p in packages if p.name == name}


def offered(packages, name):
    """The versions of a name, be it a package or a feature."""
    features = {f.version for p in packages for f in p.provides if f.name == name}
    return versions(packages, name) | features


def meets(packages, wanted):
    return any(map(wanted.admits, offered(packages, wanted.name)))


def unmet(packages, formula):
    return sum(not any(meets(packages, wanted) for wanted in clause) for clause in formula)


def is_consistent(packages):
    return not any(
        unmet(packages, p.depends) or any(meets(packages - {p}, rival) for rival in p.conflicts)
        for p in packages
    )


def is_kept(package, after):
    match package.keep:
        case "version":
            return package in after
        case "package":
            return bool(versions(after, package.name))
        case "feature":
            return all(meets(after, feature) for feature in package.provides)
    return True


def is_upgraded(wanted, before, after):
    old, new = offered(before, wanted.name), offered(after, wanted.name)
    if len(new) != 1 or EVERY_VERSION in old | new:
        return False
    return meets(after, wanted) and max(old | new) in new


def as_list(items):
    return ", ".join(map(str, items))


def as_formula(formula):
    if [] in formula:
        return "false!"
    return as_list(" | ".join(map(str, clause)) for clause in formula) or "true!"


def as_stanza(fields):
    return "".join(f"{key}: {value}\n" for key, value in fields.items() if value != "")


@dataclass
class Universe:
    packages: list
    install: list = field(default_factory=list)
    remove: list = field(default_factory=list)
    upgrade: list = field(default_factory=list)
    defaults: dict = field(default_factory=dict)

    @property
    def before(self):
        return frozenset(p for p in self.packages if p.installed)

    def allows(self, after):
        return (
            all(meets(after, wanted) for wanted in self.install)
            and not any(meets(after, wanted) for wanted in self.remove)
            and all(is_upgraded(wanted, self.before, after) for wanted in self.upgrade)
            and all(is_kept(package, after) for package in self.before)
            and is_consistent(after)
        )

    def installations(self):
        sizes = range(len(self.packages) + 1)
        return [frozenset(some) for n in sizes for some in combinations(self.packages, n)]

    def solutions(self):
        return list(filter(self.allows, self.installations()))

    def select(self, selector, after):
        before = self.before

        def asked(requests):
            return {p for p in after for w in requests if w.name == p.name and w.admits(p.version)}

        def past_all_old(relation):
            olds = {p: versions(before, p.name) for p in after}
            return {
                p for p, old in olds.items() if old and all(relation(p.version, v) for v in old)
            }

        return {
            "solution": lambda: after,
            "changed": lambda: before ^ after,
            "new": lambda: {p for p in after if not versions(before, p.name)},
            "removed": lambda: {p for p in before if not versions(after, p.name)},
            "up": lambda: past_all_old(operator.gt),
            "down": lambda: past_all_old(operator.lt),
            "installrequest": lambda: asked(self.install),
            "upgraderequest": lambda: asked(self.upgrade),
            "request": lambda: asked(self.install + self.upgrade),
        }[selector]()

    def measure(self, after, measure, selector, *properties):
        chosen = self.select(selector, after)
        known = [
            self.defaults | p.extra | {"package": p.name, "version": p.version} for p in chosen
        ]
        rows = [tuple(values[key] for key in properties) for values in known]
        match measure:
            case "count":
                return len(chosen)
            case "names":
                return len({p.name for p in chosen})
            case "sum":
                return sum(value for (value,) in rows)
            case "notuptodate":
                return sum(p.version < max(versions(self.packages, p.name)) for p in chosen)
            case "unsat_recommends":
                return sum(unmet(after, values["recommends"]) for values in known)
        return len(set(rows)) - len({group for group, _ in rows})

    def costs(self, after, criteria):
        """Less is better, and an earlier criterion outweighs all later ones."""
        found = []
        for sign, word in re.findall(r"([+-])(\w+(?:\(.*?\))?)", NAMED.get(criteria, criteria)):
            value = self.measure(after, *SHORT_FORMS.get(word, re.findall(r"\w+", word)))
            found.append(value if sign == "-" else -value)
        return found

    def __str__(self):
        def spelled(values):
            return {k: as_formula(v) if k == "recommends" else v for k, v in values.items()}

        declared = as_list(
            f'{key}: string = ["{value}"]'
            if key == "source"
            else f"{key}: {TYPES[key]} = [{value}]"
            for key, value in spelled(self.defaults).items()
        )
        stanzas = ["preamble: \n" + as_stanza({"property": declared})]
        for p in self.packages:
            fields = {
                "package": p.name,
                "version": p.version,
                "depends": as_formula(p.depends) if p.depends else "",
                "conflicts": as_list(p.conflicts),
                "provides": as_list(p.provides),
                "installed": "true" if p.installed else "",
                "keep": p.keep,
            }
            stanzas.append(as_stanza(fields | spelled(p.extra)))
        request = {key: as_list(getattr(self, key)) for key in ("install", "remove", "upgrade")}
        return "\n".join([*stanzas, as_stanza({"request": "random"} | request)])


def random_universe(dice):
    """Sparse enough that requests often cannot reach some packages, which may then be left out."""
    names = dice.sample(
        ["ash", "birch", "cedar", "2048", "g++", "lib.x%3aamd64"], dice.randint(2, 5)
    )
    features = [*names, "mailer", "shell"]
    density = dice.choice([0.15, 0.3, 0.5])

    def some(make, chance=density):
        return [make() for _ in range(2) if dice.random() < chance]

    def wanted(among=features):
        name, relation = dice.choice(among), dice.choice(list(RELATIONS))
        if dice.random() < 0.55:
            return Wanted(name)
        return Wanted(name, relation, dice.randint(2 if relation == "<" else 1, 3))

    def feature():
        name = dice.choice(dice.choice([features, features[-2:]]))
        return Wanted(name) if dice.random() < 0.4 else Wanted(name, "=", dice.randint(1, 4))

    def formula():
        if dice.random() < 0.03:
            return [[]]
        return some(lambda: [wanted(), *some(wanted, 0.4)])

    def properties():
        return {
            "size": dice.choice([0, 1, 2, 7, 10**9 + 1]),
            "gain": dice.randint(-4, 4),
            "source": dice.choice(["one", "two, too"]),
            "branch": dice.choice(["old", "mid", "new"]),
            "release": dice.randint(1, 3),
            "recommends": formula(),
        }

    def package(name, version):
        made = Package(name, version, dice.random() < 0.4, formula(), some(wanted, density / 2))
        made.provides = some(feature, density / 1.5)
        if dice.random() < 0.1:
            made.provides.append(Wanted(name, "=", version))
        if dice.random() < 0.3:
            made.conflicts.append(Wanted(dice.choice([name, *(f.name for f in made.provides)])))
        if dice.random() < 0.2:
            made.keep = dice.choice(["version", "package", "feature", "none"])
        made.extra = {key: value for key, value in properties().items() if dice.random() < 0.6}
        return made

    pairs = list(product(names, (1, 2, 3)))
    packages = [package(*pair) for pair in dice.sample(pairs, min(len(pairs), dice.randint(3, 8)))]
    present = [p.name for p in packages] * 2 + [f.name for p in packages for f in p.provides]
    install, remove, upgrade = (some(lambda: wanted(present), c) for c in (0.35, 0.12, 0.2))
    return Universe(packages, install, remove, upgrade, properties())


def random_criterion(dice, sign=None, measure=None, selector=None):
    measure = measure or dice.choice(MEASURES)
    arguments = [selector or dice.choice(SETS)]
    if measure == "sum":
        arguments.append(dice.choice(["size", "gain", "gain", "release", "version"]))
    if measure == "aligned":
        arguments += dice.sample(["source", "branch", "release", "package", "version"], 2)
    return f"{sign or dice.choice('+-')}{measure}({','.join(arguments)})"


def universe_where_it_matters(dice, criteria):
    """One whose solutions differ under the criteria, so that a wrong reading of them shows."""
    for _ in range(150):
        universe = random_universe(dice)
        if len({tuple(universe.costs(after, criteria)) for after in universe.solutions()}) > 1:
            break
    return universe


@pytest.fixture
def answer(tmp_path, capsys):
    """The installation that the command writes, or None for FAIL, and its standard error."""

    def answer(universe, *criteria):
        problem, solution = tmp_path / "in.cudf", tmp_path / "out.cudf"
        problem.write_text(str(universe))
        code = run(["cudf", str(problem), str(solution), *criteria])
        told = capsys.readouterr().err
        assert code == 0, f"{criteria}\n{told}\n{universe}"
        text = solution.read_text()
        if text.strip() == "FAIL":
            return None, told
        by_key = {(p.name, str(p.version)): p for p in universe.packages}
        keys = re.findall(r"^package: (\S+)\nversion: (\d+)\ninstalled: true$", text, re.MULTILINE)
        assert len(set(keys)) == text.count("package: ")
        return frozenset(by_key[key] for key in keys), told

    return answer


@pytest.fixture
def check(answer):
    def check(universe, criteria):
        found, _ = answer(universe, criteria)
        solutions, case = universe.solutions(), f"{criteria}\n{universe}"
        assert found in (solutions or [None]), case
        if solutions:
            best = min(universe.costs(after, criteria) for after in solutions)
            assert universe.costs(found, criteria) == best, case

    return check


@pytest.mark.slow
@pytest.mark.parametrize("selector", SETS)
@pytest.mark.parametrize("measure", MEASURES)
@pytest.mark.parametrize("sign", "+-")
def test_every_measure_of_every_set(sign, measure, selector, check):
    dice = random.Random(f"{sign}{measure}{selector}")
    for _ in range(max(1, EXAMPLES // 30)):
        first = random_criterion(dice, sign, measure, selector)
        check(universe_where_it_matters(dice, first), f"{first},{random_criterion(dice)}")


@pytest.mark.parametrize("criteria", [*NAMED, *map("".join, product("+-", SHORT_FORMS))])
def test_short_forms_and_names(criteria, check):
    dice = random.Random(criteria)
    for _ in range(max(1, EXAMPLES // (3 if criteria in NAMED else 20))):
        check(universe_where_it_matters(dice, criteria), criteria)


@pytest.mark.slow
def test_lists_of_criteria_on_any_universe(check):
    for seed in range(2 * EXAMPLES):
        dice = random.Random(seed)
        criteria = [random_criterion(dice) for _ in range(dice.randint(1, 4))]
        check(random_universe(dice), ",".join(criteria))


@pytest.mark.slow
@pytest.mark.parametrize("few", [0, 1])
def test_large_sets_of_rivals_mean_what_their_pairs_do(check, monkeypatch, few):
    for module in ("conflicts", "demands"):
        monkeypatch.setattr(f"portfolio_plugins.commands.cudf.{module}.FEW_PACKAGES", few)
    for seed in range(3 * EXAMPLES):
        dice = random.Random(seed)
        check(random_universe(dice), f"+count(solution),{random_criterion(dice)}")


@pytest.mark.parametrize("atom", ["lib", "lib != {}"])
@pytest.mark.parametrize("verb", ["install", "upgrade"])
def test_versions_that_all_conflict_take_linear_room(write, atom, verb):
    stanzas = (
        f"package: lib\nversion: {v}\nconflicts: {atom.format(v)}\n\n" for v in range(1, 301)
    )
    path = write("in.cudf", f"{''.join(stanzas)}request: r\n{verb}: lib\n")
    problem = portfolio.load(path, criteria="+count(solution),-notuptodate")
    assert spec_of(problem).constraint.size < 5 * 300
    assert portfolio.solve(problem).value == [1, 0]
    conflict = portfolio.solve(problem.assuming("lib=7", "lib=9")).conflict
    assert len(conflict.constraints) == 1


def test_versions_that_conflict_with_one_range_take_linear_room(write):
    old = (f"package: lib\nversion: {v}\nconflicts: lib > 150\n\n" for v in range(1, 151))
    new = (f"package: lib\nversion: {v}\n\n" for v in range(151, 301))
    path = write("in.cudf", "".join([*old, *new, "request: r\ninstall: lib\n"]))
    problem = portfolio.load(path, criteria="+count(solution)")
    assert spec_of(problem).constraint.size < 5 * 300
    assert portfolio.solve(problem).value == 150


@pytest.mark.slow
@pytest.mark.parametrize("scope", ["request", "new", "changed", "true", "solution", "false"])
@pytest.mark.parametrize("sign", "+-")
def test_sums_as_opam_spells_them(sign, scope, answer):
    def total(universe, after):
        named = {w.name for w in universe.install + universe.upgrade + universe.remove}
        counted = {
            "request": {p for p in after if p.name in named},
            "new": universe.select("new", after),
            "changed": after - universe.before,
            "true": after - universe.before,
        }.get(scope, after)
        return sum((universe.defaults | p.extra)["gain"] for p in counted)

    for seed in range(EXAMPLES // 3):
        universe = random_universe(random.Random(seed))
        found, _ = answer(universe, f"{sign}count[gain{':' * (seed % 2)},{scope}],-changed")
        totals = [total(universe, after) for after in universe.solutions()]
        if totals:
            assert total(universe, found) == (max if sign == "+" else min)(totals), str(universe)


def test_opam_s_spelling_may_name_a_property_that_is_not_declared(answer):
    found, told = answer(Universe([Package("a", 1)], [Wanted("a")]), "-count[version-lag,request]")
    assert len(found) == 1
    assert "does not declare the property `version-lag`" in told


def test_the_default_is_paranoid(answer):
    dice = random.Random(0)
    for _ in range(10):
        universe = universe_where_it_matters(dice, "paranoid")
        best = min(universe.costs(after, "paranoid") for after in universe.solutions())
        assert universe.costs(answer(universe)[0], "paranoid") == best, str(universe)


def test_a_loaded_problem_has_a_value_for_each_criterion(write):
    for seed in range(EXAMPLES):
        dice = random.Random(seed)
        universe = random_universe(dice)
        criteria = ",".join(random_criterion(dice, "-") for _ in range(3))
        result = portfolio.solve(portfolio.load(write("in.cudf", str(universe)), criteria=criteria))
        best = min((universe.costs(a, criteria) for a in universe.solutions()), default=None)
        assert (result.value and list(result.value)) == best, f"{criteria}\n{universe}"


def test_leaving_packages_out_loses_no_point_of_a_front(write, capsys):
    for seed in range(EXAMPLES // 3):
        dice = random.Random(seed)
        first, second = (random_criterion(dice, measure=m) for m in dice.sample(MEASURES, 2))
        criteria = f"{first},{second}"
        universe = universe_where_it_matters(dice, criteria)
        costs = {tuple(universe.costs(after, criteria)) for after in universe.solutions()}
        front = {a for a in costs if not any(b != a and all(map(operator.le, b, a)) for b in costs)}
        run(["front", str(write("in.cudf", str(universe))), "--criteria", criteria, "--json"])
        points = json.loads(capsys.readouterr().out)["points"]
        signs = [1 if text[0] == "-" else -1 for text in (first, second)]
        found = {tuple(map(operator.mul, signs, point["values"])) for point in points}
        assert found == front, f"{criteria}\n{universe}"


def test_a_failure_is_told_in_package_terms(answer):
    failures = 0
    for seed in range(2 * EXAMPLES):
        universe = random_universe(random.Random(seed))
        if not universe.solutions():
            failures += 1
            found, told = answer(universe)
            requests = universe.install + universe.remove + universe.upgrade
            # Installing nothing is consistent, so every conflict starts at a request or a keep.
            roots = [w.name for w in requests] + [p.name for p in universe.before if p.keep]
            assert found is None
            assert any(name in told for name in roots), f"{told}\n{universe}"
    assert failures


def test_a_conflict_names_its_chain_and_no_bystander(answer):
    packages = [
        Package("editor", 1, depends=[[Wanted("fonts")], [Wanted("toolkit", ">=", 2)]]),
        Package("fonts", 1),
        Package("toolkit", 2, conflicts=[Wanted("player")]),
        Package("player", 1, installed=True, keep="package"),
        Package("clock", 1, installed=True, keep="version"),
        Package("games", 1),
    ]
    found, told = answer(Universe(packages, install=[Wanted("games"), Wanted("editor")]))
    assert found is None
    assert {p.name for p in packages if p.name in told} == {"editor", "toolkit", "player"}
    assert "conflicts" in told


@pytest.mark.skipif(not shutil.which("cudf-check"), reason="not installed: cudf-tools")
def test_the_brute_force_agrees_with_the_reference_checker(write):
    for seed in range(EXAMPLES):
        dice = random.Random(seed)
        universe = random_universe(dice)
        problem = write("in.cudf", str(universe))
        everything = [after for after in universe.installations() if after]
        for pool in (
            filter(universe.allows, everything),
            filter(is_consistent, everything),
            everything,
        ):
            pool = list(pool)
            for after in dice.sample(pool, min(2, len(pool))):
                stanzas = sorted(
                    as_stanza({"package": p.name, "version": p.version, "installed": "true"})
                    for p in after
                )
                solution = write("out.cudf", "\n".join(stanzas))
                command = ["cudf-check", "-cudf", problem, "-sol", solution]
                said = subprocess.run(command, capture_output=True, text=True, timeout=60)
                verdict = f"is_solution: {str(universe.allows(after)).lower()}"
                assert verdict in said.stdout, f"{said}\n{universe}\n{solution.read_text()}"
