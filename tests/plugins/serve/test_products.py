"""The product that a configurator shows, and its figures, against enumeration."""

import random
import threading
from itertools import product

import pytest
from support import needs

import portfolio
from portfolio_plugins.commands.serve.configurator.routes import Configurator

pytestmark = needs("d4")
TOPS, FLAGS, WIDTHS = ["oak", "pine", "glass"], ["a", "b", "c"], range(10, 16)
NAMES = [*(f"top={top}" for top in TOPS), *FLAGS]
AIMS = {
    "a measure": lambda shop, it: [-shop.total("rating", it)],
    "two measures": lambda shop, it: [-shop.total("price", it), -it["width"]],
    "its own sum": lambda shop, it: [sum(w for v, w in shop.base.items() if it[v])],
    "leximax": lambda shop, it: sorted((w * it[v] for v, w in shop.base.items()), reverse=True),
    "nothing": lambda shop, it: [],
}


class Shop:
    def __init__(self, seed):
        self.dice = dice = random.Random(seed)
        self.aim = list(AIMS)[seed % len(AIMS)]
        self.base = {name: dice.randint(0, 2) for name in dice.sample(NAMES, 3)}
        self.weights = {
            m: {n: dice.randint(0, 3) for n in NAMES} for m in ("rating", "price", "mass")
        }
        clashes = [dice.sample(NAMES, 2) for _ in range(2)]
        narrow, wide, edge = *dice.sample(NAMES, 2), dice.choice(WIDTHS[1:-1])
        rules = [f"!{one} | !{other}" for one, other in clashes]
        rules += [f"{narrow} -> width < {edge}", f"{wide} -> width > {edge}", "a -> width != 12"]
        measures = {m: portfolio.Measure(w, m == "rating") for m, w in self.weights.items()}
        measures["mass"] = portfolio.Measure(self.weights["mass"], formula="width")
        objective = {
            "a measure": {"measure": "rating"},
            "two measures": {"measure": ["maximize price", "maximize width"]},
            "its own sum": {"base": self.base},
            "leximax": {"base": self.base, "aggregator": "leximax"},
        }.get(self.aim, {})
        problem = portfolio.Problem(
            "\n".join([*rules, "a | b | c | !a"]),
            choices={"top": TOPS},
            numbers={"width": "10..15"},
            measures=measures,
            **objective,
        )
        self._configurator = Configurator(problem, portfolio.compile(problem, keep_request=True))
        every = (
            dict(zip(NAMES, (*(t == top for t in TOPS), *flags), strict=True), width=width)
            for top, width, *flags in product(TOPS, WIDTHS, *[(False, True)] * 3)
        )
        self.products = [
            it
            for it in every
            if not any(it[one] and it[other] for one, other in clashes)
            and not (it[narrow] and it["width"] >= edge)
            and not (it[wide] and it["width"] <= edge)
            and not (it["a"] and it["width"] == 12)
        ]

    def total(self, measure, it):
        return sum(w for n, w in self.weights[measure].items() if it[n]) + it["width"] * (
            measure == "mass"
        )

    def rank(self, it):
        totals = [-self.total("rating", it), self.total("price", it), self.total("mass", it)]
        return AIMS[self.aim](self, it), totals

    def ask(self, route, **body):
        return self._configurator.answer(
            {"ask": route, "time_limit": 60, **body}, threading.Event()
        )

    def shown(self, **body):
        answer = self.ask("product", **body)
        assert answer["status"] == ("infeasible" if answer["on"] is None else "optimal")
        return answer["on"] and {name: name in answer["on"] for name in NAMES} | answer["numbers"]

    def request(self):
        """A body, and the products that fit it."""
        pick, is_on, most = (
            self.dice.choice(NAMES),
            self.dice.random() < 0.8,
            self.dice.randint(2, 12),
        )
        fitting = [
            it for it in self.products if it[pick] == is_on and self.total("price", it) <= most
        ]
        return {"assume": [pick if is_on else f"!{pick}"], "limits": [f"price <= {most}"]}, fitting


def near(it):
    return {"on": [name for name in NAMES if it[name]], "numbers": {"width": it["width"]}}


def changes(before, after):
    differing = {name.partition("=")[0] for name in before if before[name] != after[name]}
    return frozenset(differing)


@pytest.mark.parametrize("seed", range(15))
def test_the_best_product_is_dominated_by_none_that_is_as_good(seed):
    shop = Shop(seed)
    for _ in range(6):
        body, fitting = shop.request()
        shown = shop.shown(**body)
        assert shown in fitting if fitting else shown is None
        assert not fitting or shop.rank(shown) == min(map(shop.rank, fitting))


@pytest.mark.parametrize("seed", range(15))
def test_a_pick_changes_as_little_as_it_can(seed):
    shop = Shop(seed)
    for _ in range(10):
        before, (body, fitting) = shop.dice.choice(shop.products), shop.request()
        wishes = shop.dice.sample(NAMES, shop.dice.choice((0, 0, 2)))
        shown = shop.shown(**body, near=near(before), prefer=wishes)
        if not fitting:
            assert shown is None
            continue
        assert shown in fitting
        kept = [wish for wish in wishes if shown[wish]]
        assert len(kept) == max(sum(it[wish] for wish in wishes) for it in fitting)
        fitting = [it for it in fitting if all(it[wish] for wish in kept)]
        assert len(changes(before, shown)) == min(len(changes(before, it)) for it in fitting)
        alike = [it for it in fitting if changes(before, it) == changes(before, shown)]
        assert abs(shown["width"] - before["width"]) == min(
            abs(it["width"] - before["width"]) for it in alike
        )
        assert shop.rank(shown) == min(
            shop.rank(it) for it in alike if it["width"] == shown["width"]
        )


@pytest.mark.parametrize("seed", [0, 1, 2, 4, 5, 6, 7, 9])
def test_the_best_product_keeps_what_makes_no_difference(seed):
    shop = Shop(seed)
    best = min(map(shop.rank, shop.products))
    ties = [it for it in shop.products if shop.rank(it) == best]
    for before in [*ties, *shop.dice.sample(shop.products, 4)]:
        shown = shop.shown(near=near(before), best=True)
        assert shown in ties
        assert len(changes(before, shown)) == min(len(changes(before, it)) for it in ties)


@pytest.mark.parametrize("seed", range(10))
def test_a_figure_is_the_total_after_that_pick(seed):
    shop, picks = Shop(seed), [*NAMES, "!a", "!b"]
    for measure, start in product(("price", "mass"), (None, shop.dice.choice(shop.products))):
        body = shop.request()[0] | ({"near": near(start)} if start else {})
        figures = shop.ask("figures", **body, picks=picks, measure=measure)["figures"]
        after = {pick: shop.shown(**body | {"assume": [*body["assume"], pick]}) for pick in picks}
        assert figures == {pick: it and shop.total(measure, it) for pick, it in after.items()}
