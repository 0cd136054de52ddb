"""The page of a problem without defaults, which always shows the best product."""

import csv
import json

import pytest
from browsing import HOLD_ANSWERS, MARKS, Keys, tile
from servers import running
from support import ROOT

import portfolio

pytestmark = MARKS
CAMPER = ROOT / "problems/camper.toml"


@pytest.fixture(scope="module")
def camper():
    with running(CAMPER) as client:
        yield client


@pytest.fixture
def page(camper, visit):
    return visit(camper.address)


@pytest.fixture(scope="module")
def best():
    space = portfolio.compile(CAMPER)
    return lambda *assume, limits=(): space.optimize(
        measure="rating", assume=assume, limits=["mass <= 2900", *limits]
    )


def test_picking_swapping_undo_and_reset(page, best):
    start, products = best().value, page.number("#count")
    electric, diesel = best("engine=electric").value, best("engine=diesel").value
    assert page.number("#value") == start
    assert page.number(tile("engine=electric")) == electric - start
    page.pick("engine=electric")
    assert page.number("#value") == electric
    assert 0 < page.number("#count") < products
    assert page.number(tile("engine=diesel")) == diesel - electric
    page.pick("engine=diesel")
    assert page.number("#value") == diesel
    page.click("#undo")
    assert page.text(tile("engine=electric")) == "picked"
    page.click("#reset")
    assert (page.number("#value"), page.number("#count")) == (start, products)


def test_a_search_prices_the_rivals_that_it_uncovers(page, best):
    page.find("#search").send_keys("elec")
    page.pick("engine=electric")
    page.find("#search").send_keys(Keys.BACKSPACE * 4)
    page.settle()
    step = best("engine=diesel").value - best("engine=electric").value
    assert page.number(tile("engine=diesel")) == step


def test_a_limit_holds_and_the_link_restores_everything(page, best):
    page.pick("shower")
    page.click(tile("solar", ".exclude"))
    page.find("[data-limit=price]").send_keys("45,000", Keys.ENTER)
    page.open(page.find("#link").get_attribute("href") + "&on=jacuzzi")
    assert page.number("#value") == best("shower", "!solar", limits=["price <= 45000"]).value
    assert page.number("[data-measure=price]") <= 45000
    assert page.find("[data-limit=price]").get_attribute("value") == "45,000"
    assert page.text(tile("solar")) == "excluded"
    assert "jacuzzi" in page.text("#notice")


def test_a_limit_that_nothing_meets_tells_what_would_work(page):
    page.find("[data-limit=price]").send_keys("100", Keys.ENTER)
    page.settle()
    assert "33,350 would work" in page.text("#trouble")
    assert page.number("#count") == 0
    assert not page.find("#csv").is_enabled()


def test_the_impossible_says_why_and_offers_the_nearest(page, best):
    page.pick("tow_bar")
    page.pick("hob=induction")
    assert page.text(tile("battery=lithium")) == "required"
    assert page.text(tile("engine=electric")) == "impossible"
    page.click(tile("engine=electric", ".why"))
    page.wait(lambda: "engine: electric does not go with tow_bar." in page.text("#dialog-body"))
    page.click("#close")
    page.pick("engine=electric")
    assert page.wait(lambda: page.texts("#dropped li")) == ["tow_bar"]
    page.click("#accept")
    assert page.texts("[data-state=picked] .label") == ["electric", "induction"]
    assert page.number("#value") == best("engine=electric", "hob=induction").value


def test_a_click_on_the_front_takes_that_product(page):
    for point in ("#front circle:last-of-type", "#front circle:first-of-type"):
        page.click(point)
        totals = f"price {page.text('[data-measure=price]')}, rating {page.text('#value')}"
        assert page.find(point).get_attribute("aria-label") == totals
        assert page.number("#count") == 1
    assert totals == "price 33,350, rating 14"


def test_the_keyboard_is_enough(page):
    page.tab_to(tile("engine=electric", ".pick"))
    page.press(Keys.SPACE)
    page.settle()
    page.tab_to(tile("tow_bar", ".pick"))
    page.press(Keys.ENTER)
    page.wait(lambda: page.texts("#dropped li"))
    page.press(Keys.ENTER)
    page.settle()
    assert page.texts("[data-state=picked] .label") == ["tow_bar"]
    page.tab_to("#front circle")
    page.press(Keys.ARROW_RIGHT, Keys.ENTER)
    page.settle()
    assert page.find("#front circle:nth-of-type(2)").get_attribute("class") == "current"


def test_a_phone_needs_no_sideways_scrolling_and_keeps_the_totals_in_view(page):
    phone = {"width": 360, "height": 700, "deviceScaleFactor": 1, "mobile": False}
    page.browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", phone)
    try:
        page.pick("awning")
        assert page.run("return document.documentElement.scrollWidth") <= 360
        assert (
            page.run("return arguments[0].getBoundingClientRect().top", page.find("#summary")) == 0
        )
    finally:
        page.browser.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})


def test_a_slow_answer_never_overwrites_a_newer_one(page):
    page.run(HOLD_ANSWERS, 'assume":..engine=electric')
    page.find(tile("engine=electric", ".pick")).click()
    page.wait(lambda: page.run("return held.length") >= 2)
    page.pick("engine=diesel")
    newer = page.text("body")
    page.browser.execute_async_script("held.forEach((go) => go()); setTimeout(arguments[0], 50)")
    assert page.text("body") == newer


def test_a_slow_count_and_front_hold_nothing_up(page, best):
    page.run(HOLD_ANSWERS, "^(count|front)")
    page.find(tile("engine=electric", ".pick")).click()
    page.wait(lambda: page.text(tile("tow_bar")) == "impossible")
    page.wait(lambda: page.number("#value") == best("engine=electric").value)
    page.wait(lambda: page.text(tile("engine=diesel"))[0] in "+−")
    assert (page.text("#count"), page.text("#front-note")) == ("…", "Looking…")


def test_what_is_possible_does_not_wait_for_the_figures(page):
    page.run(HOLD_ANSWERS, "^figures")
    page.find(tile("engine=electric", ".pick")).click()
    page.wait(lambda: page.text(tile("tow_bar")) == "impossible")
    assert page.text(tile("engine=diesel")) == "…"


def test_a_count_that_cannot_be_had_gives_way_to_one_without_the_limits(page):
    products = page.number("#count")
    page.run(
        """const fetchNow = window.fetch;
        window.fetch = async (route, init) => route === "count" && init.body.includes("price")
            ? new Response('{"status": "unknown", "count": null, "notes": []}')
            : fetchNow(route, init);"""
    )
    page.type("[data-limit=price]", "45000")
    assert (page.number("#count"), page.text("#count-label")) == (
        products,
        "Products without your limits",
    )


def test_the_figures_show_the_chosen_measure(page):
    page.choose("#figure", "price")
    before, step = page.number("[data-measure=price]"), page.number(tile("engine=electric"))
    page.pick("engine=electric")
    assert page.number("[data-measure=price]") - before == step != 0


def test_among_equal_ratings_the_cheaper_is_shown(page_of):
    text = "exactly(1, a, b, c)\nmeasure rating: maximize\n5: a\n5: b\n5: c\n"
    page = page_of("m.pf", f"{text}measure price:\n9000: a\n100: b\n9000: c\nobjective: rating\n")
    assert page.number("[data-measure=price]") == 100


def test_a_lone_objective_has_a_budget(page_of):
    page = page_of("m.pf", "a | b\n1200: a\n900: b\n")
    page.type("[data-limit]", "1.500")
    assert (page.number("#count"), page.find("[data-limit]").get_attribute("value")) == (2, "1,500")
    page.pick("a")
    assert page.text(tile("b")) == "impossible"
    assert "Value at most 1,500" in page.why(tile("b", ".why"))


def test_hostile_names_stay_text_and_numbers_stay_exact(page_of, tmp_path):
    names = ["<script>alert(1)</script>", "=SUM(A1)", "+1", "-x", "@a", "__proto__", "!b 1e5"]
    rules = " & ".join(f'"{name}"' for name in names[1:])
    page = page_of("odd.pf", f'{rules}\n{2**64 + 1}.1: "+1"\n{2**53 + 1}.2: "{names[0]}"\n')
    assert sorted(page.texts(".label")) == sorted(names)
    assert page.text("#value") == f"{2**64 + 1:,}.1"
    assert page.text(tile(names[0])) == f"+{2**53 + 1:,}.2"
    page.pick(names[0])
    page.pick(names[-1])
    assert len(page.texts("script")) == 1
    total = f"{2**64 + 2**53 + 2}.3"
    answer = json.loads(page.download("json", tmp_path), parse_float=str)
    assert (answer["value"], sorted(answer["on"])) == (total, sorted(names))
    rows = list(csv.reader(page.download("csv", tmp_path).splitlines()))
    assert ["result", "value", total] in rows
    defused = {"'" + name if name[0] in "=+-@" else name for name in names}
    assert {name for kind, name, _ in rows if kind == "option"} == defused


BIKE = """features
  Bike
    mandatory
      Frame
        alternative
          Metal
            or
              Steel
              Titanium
          Carbon
    optional
      Bell
"""


def test_in_a_tree_a_pick_replaces_those_under_its_rival(page_of):
    page = page_of("bike.uvl", BIKE)
    assert (page.texts(".rule"), page.number("#count")) == (["one or more of"], 8)
    page.pick("Steel")
    page.pick("Titanium")
    assert page.text(tile("Metal")) == "required"
    page.pick("Carbon")
    assert (page.texts("[data-state=picked] .label"), page.number("#count")) == (["Carbon"], 2)


def test_why_folds_the_tree_away(page_of):
    page = page_of("bike.uvl", f"{BIKE}constraints\n  Metal => !Bell\n")
    page.pick("Steel")
    shown = page.why(tile("Bell", ".why"))
    assert shown.startswith("Metal does not go with Bell.")
    assert "With Steel, a product needs Metal." not in shown
    assert page.texts("#dialog-body details li") == ["With Steel, a product needs Metal."]


def test_numbers_without_defaults_follow_the_best_product(serve, visit):
    page = visit(serve(ROOT / "problems/shed.toml").address)
    page.pick("walls=larch")
    assert page.number(tile("walls=pine")) == -216
    assert "bit " not in page.text("body")
    page.type("[data-number=windows] input", "4")
    assert "width went from" in page.text("#notice")


def test_a_model_that_did_not_compile(serve, visit, best):
    client = serve(CAMPER, "--compile-time-limit", "0")
    page = visit(client.address + "#on=engine%3Delectric")
    assert client("/model")["compiled"] is False
    page.pick("awning")
    assert page.number("#value") == best("engine=electric", "awning").value
    assert page.text(tile("tow_bar")) == "impossible"


def test_fourteen_thousand_variables(page_of):
    clauses = "".join(f"-{n} {n + 1} 0\n" for n in range(1, 14_000, 2))
    page = page_of("wide.cnf", f"p cnf 14000 7000\n{clauses}")
    assert page.find("#count").get_attribute("title") == str(3**7000)
    shown = len(page.texts(".tile"))
    page.click("#more")
    assert shown < len(page.texts(".tile")) <= 1000
    page.find("#search").send_keys("1399")
    page.click("[data-variable$='13997'] .pick")
    assert page.text("[data-variable$='13998'] .effect") == "required"
