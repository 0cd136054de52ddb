"""The configurator page, in a real browser against `portfolio serve`."""

import csv
import json
import os
import re
import shutil
import subprocess
from contextlib import ExitStack, contextmanager

import pytest
from support import COMMAND, ROOT, needs, run

import portfolio

webdriver = pytest.importorskip("selenium.webdriver")
pytest.importorskip("uvicorn")
from selenium.webdriver.support.wait import WebDriverWait  # noqa: E402

BROWSER = shutil.which("chromium") or shutil.which("chromium-browser")
DRIVER = shutil.which("chromedriver")
pytestmark = [
    pytest.mark.skipif(not (BROWSER and DRIVER), reason="no Chromium"),
    needs("d4"),
    pytest.mark.slow,
]

CAMPER = ROOT / "problems/camper.toml"
FLAGS = """--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking
    --disable-component-update --disable-sync --disable-dev-shm-usage --window-size=1280,900"""
Keys = webdriver.Keys

HOLD_ANSWERS = """
    const [pattern, fetchNow] = [new RegExp(arguments[0]), window.fetch];
    window.held = [];
    window.fetch = async (route, init) => {
        if (!pattern.test(route + init.body)) return fetchNow(route, init);
        const text = await (await fetchNow(route, { ...init, signal: null })).text();
        await new Promise((release) => held.push(release));
        return { ok: true, text: async () => text };
    };
"""
"""Answers to the matching requests wait in `held`, and arrive even if they were aborted."""


@contextmanager
def serving(file, *flags):
    command = [*COMMAND, "serve", str(file), "--port", "0", *flags]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            yield re.search(r"http://[\d.:]+", server.stdout.readline())[0] + "/"
        finally:
            server.terminate()


class Page:
    def __init__(self, browser, address):
        self.browser, self.run = browser, browser.execute_script
        self.open(address)

    def open(self, address):
        self.browser.get("about:blank")
        self.browser.get(address)
        self.settle()

    def wait(self, condition):
        return WebDriverWait(self.browser, 60, poll_frequency=0.02).until(lambda _: condition())

    def settle(self):
        busy = "#summary[aria-busy=true], #options[aria-busy=true], "
        busy += "#front-card:not([hidden]) [aria-busy=true]"
        self.wait(lambda: not self.texts(busy) and self.text("#count") != "…")

    def find(self, selector):
        return self.browser.find_element("css selector", selector)

    def texts(self, selector):
        script = "return [...document.querySelectorAll(arguments[0])].map((e) => e.textContent)"
        return self.run(script, selector)

    def text(self, selector):
        return self.texts(selector)[0]

    def number(self, selector):
        return int(self.text(selector).replace(",", "").replace("−", "-").lstrip("±"))

    def click(self, selector):
        element = self.find(selector)
        self.run("arguments[0].scrollIntoView({block: 'center'})", element)
        element.click()
        self.settle()

    def pick(self, variable):
        self.click(tile(variable, ".pick"))

    def press(self, *keys):
        webdriver.ActionChains(self.browser, duration=0).send_keys(*keys).perform()

    def tab_to(self, selector):
        for _ in range(80):
            if self.run("return document.activeElement.matches(arguments[0])", selector):
                return
            self.press(Keys.TAB)
        pytest.fail(f"the keyboard does not reach {selector}")

    def download(self, kind, folder):
        where = {"behavior": "allow", "downloadPath": str(folder)}
        self.browser.execute_cdp_cmd("Browser.setDownloadBehavior", where)
        self.click(f"#{kind}")
        file = folder / f"product.{kind}"
        return self.wait(lambda: file.exists() and file.read_text(encoding="utf-8-sig"))


def tile(variable, part=".effect"):
    return f"[data-variable={json.dumps(variable)}] {part}"


@pytest.fixture(scope="module")
def browser():
    options = webdriver.ChromeOptions()
    options.binary_location = BROWSER
    as_root = hasattr(os, "geteuid") and os.geteuid() == 0
    for flag in FLAGS.split() + ["--no-sandbox"] * as_root:
        options.add_argument(flag)
    with webdriver.Chrome(options, webdriver.ChromeService(DRIVER)) as browser:
        yield browser


@pytest.fixture(autouse=True)
def no_script_fails_and_nothing_is_refused(browser):
    yield
    assert [entry for entry in browser.get_log("browser") if entry["level"] == "SEVERE"] == []


@pytest.fixture(scope="module")
def camper_address():
    with serving(CAMPER) as address:
        yield address


@pytest.fixture
def page(browser, camper_address):
    return Page(browser, camper_address)


@pytest.fixture
def page_of(browser, tmp_path):
    with ExitStack() as servers:

        def open_page(name, text):
            (tmp_path / name).write_text(text)
            return Page(browser, servers.enter_context(serving(tmp_path / name)))

        yield open_page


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
    assert page.find("[data-limit=price]").get_attribute("value") == "45000"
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
    page.wait(lambda: "tow_bar -> engine != electric" in page.text("#dialog-body"))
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
    page.run(HOLD_ANSWERS, "electric")
    page.find(tile("engine=electric", ".pick")).click()
    page.wait(lambda: page.run("return held.length") == 4)
    page.pick("engine=diesel")
    newer = page.text("body")
    page.browser.execute_async_script("held.forEach((go) => go()); setTimeout(arguments[0], 50)")
    assert page.text("body") == newer


def test_a_slow_count_and_front_hold_nothing_up(page, best):
    page.run(HOLD_ANSWERS, "^(count|front)")
    page.find(tile("engine=electric", ".pick")).click()
    page.wait(lambda: page.text(tile("tow_bar")) == "impossible")
    page.wait(lambda: page.number("#value") == best("engine=electric").value)
    assert page.text("#count") == "…"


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


def test_a_catalogue_with_numbers_does_not_break_the_page(browser):
    with serving(ROOT / "problems/shed.toml") as address:
        page = Page(browser, address)
        page.pick("walls=larch")
        assert page.number(tile("walls=pine")) == -216
        assert "bit " not in page.text("body")


def test_a_model_that_did_not_compile(browser, best):
    with serving(CAMPER, "--compile-time-limit", "0") as address:
        page = Page(browser, address + "#on=engine%3Delectric")
        assert page.run("return fetch('model').then((r) => r.json())")["compiled"] is False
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


def test_a_catalogue_shows_its_title_and_the_best_product_s_numbers(browser, tmp_path):
    assert run("init", tmp_path / "shop.xlsx").returncode == 0
    with serving(tmp_path / "shop.xlsx") as address:
        page = Page(browser, address)
        assert page.text("#name") == "Desks, made to measure"
        page.pick("Legs=Sit & stand")
        assert page.texts("#product li")[:2] == ["Width 120", "Depth 60"]
