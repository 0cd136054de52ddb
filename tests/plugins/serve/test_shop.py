"""The page of a catalogue with defaults, as a customer uses it."""

import base64
import csv
import io
import json
import os
import re
import shlex
import subprocess
from decimal import Decimal
from pathlib import Path

import pytest
from browsing import MARKS, Keys, tile
from servers import running, serving
from support import COMMAND, ROOT
from workbooks import save_workbook

pytestmark = MARKS
WIDTH = "[data-number=Width] input"
AXE = Path(os.environ.get("PORTFOLIO_AXE", ROOT / "node_modules/axe-core/axe.min.js"))
SERVER = {
    "Options": """
Category | Item | Price ($/month) | Cost | Default | Picture | Description | Label | SKU
Board | Small | 1200.005 | 7171 | x | a.svg | <b>Quiet</b> | <img src=x onerror=alert(1)> | =1+1
      | Big   | 900.005  | 7272
Case  | Plain | 0.005    | 1
""",
    "Numbers": "Name | From | To | Default\nSticks | 1 | 8 | 2",
    "Rules": "Rule\nBoard = Small -> Sticks <= 2\nSticks != 5\nCost <= 9999",
    "Settings": "hidden | Cost",
}


@pytest.fixture(scope="module")
def desks(template):
    with running(template) as client:
        yield client


@pytest.fixture
def page(desks, visit):
    return visit(desks.address)


def in_product(page):
    return page.texts("[aria-pressed=true] .label")


def test_it_starts_from_the_defaults_in_the_owner_s_words(page):
    assert page.text("#name") == page.browser.title == "Desks, made to measure"
    assert page.texts(".section > h2") == ["Desk", "Add-ons"]
    assert page.text(tile("Top=Glass", ".label")) == "Frosted glass"
    assert page.text(tile("Top=Glass", ".description")) == "10 mm thick."
    assert (in_product(page), page.value(WIDTH)) == (["Linoleum", "Steel", "None"], "140")
    assert page.texts("#totals dd") == ["€296.20", "25.72\xa0kg", "0.98\xa0m²"]


def test_a_pick_changes_little_and_says_what(page):
    step = page.number(tile("Legs=Sit & stand"))
    page.pick("Legs=Sit & stand")
    assert page.number("#value") == Decimal("296.20") + step
    assert (page.texts("#notice li"), page.value(WIDTH)) == (["Cable tray was added"], "140")
    page.pick("Legs=Steel")
    assert (page.text("#notice"), "Cable tray" in in_product(page)) == ("", True)
    for undone in ("Cable tray", "Lamp=Clamp lamp", "Lamp=Clamp lamp"):
        page.pick(undone)
    assert page.text("#value") == "€296.20"


def test_a_number_that_must_move_goes_no_further_than_it_must(page):
    page.type(WIDTH, "200")
    assert "at most 160 cm wide" in page.why(tile("Top=Glass", ".why"))
    page.click("#close")
    page.pick("Top=Glass")
    assert page.wait(lambda: page.texts("#dropped li")) == ["Width: 200\xa0cm"]
    page.click("#accept")
    assert page.texts("#notice li") == ["Width went from 200\xa0cm to 160\xa0cm"]


def test_a_number_is_held_to_what_is_possible(page):
    page.pick("Top=Glass")
    assert page.text("[data-number=Width] .ends") == "100\xa0cm to 160\xa0cm"
    for typed, taken in {"190": "160", "123 cm": "120", "-4": "100"}.items():
        page.type(WIDTH, typed)
        assert (page.value(WIDTH), f"Width: {taken}" in page.text("#notice")) == (taken, True)
    page.find(WIDTH).send_keys(Keys.ARROW_UP, Keys.ARROW_UP)
    page.settle()
    assert page.value(WIDTH) == "120"
    page.find("[data-number=Width] [type=range]").send_keys(Keys.END)
    page.settle()
    page.click("[data-number=Width] .more")
    assert page.text("#product li") == "Width 160\xa0cm"
    assert page.why("[data-number=Width] .why").startswith("A glass top is at most 160 cm wide.")


def test_the_best_is_a_step_of_its_own_that_can_be_undone(page):
    page.pick("Top=Solid oak")
    assert page.text("#value") == "€413.80"
    page.click("#best")
    assert (page.text("#value"), page.value(WIDTH)) == ("€315.00", "100")
    assert len(page.texts("#notice li")) == 2
    page.open(page.find("#link").get_attribute("href"))
    assert (page.text("#value"), page.text(tile("Top=Solid oak"))) == ("€315.00", "picked")
    page.click("#reset")
    assert page.text("#value") == "€296.20"
    page.click("#undo")
    assert page.text("#value") == "€315.00"


def test_a_point_of_the_front_says_what_it_changes_and_picks_nothing(page):
    page.click("#front circle:last-of-type")
    assert page.texts("#totals dd")[::2] == ["€411.00", "1.8\xa0m²"]
    assert "Depth went from 70\xa0cm to 90\xa0cm" in page.texts("#notice li")
    assert page.texts("[data-state=picked]") == []


@pytest.mark.parametrize(
    ("locale", "total", "readings"),
    [
        (
            "de-DE",
            "296,20\xa0€",
            {"1.500": "1.500", "1 500": "1.500", "1.500,5 €": "1.500,5", "300.5": "300,5"},
        ),
        (
            "fr-FR",
            "296,20\xa0€",
            {"1 500": "1\u202f500", "1.500": "1\u202f500", "1,500.25": "1\u202f500,25"},
        ),
        (
            "en-GB",
            "€296.20",
            {"1.500": "1,500", "1'500": "1,500", "300,5": "300.5", "1.000.000": "1,000,000"},
        ),
    ],
)
def test_numbers_are_written_and_read_in_the_visitor_s_way(
    browser, desks, visit, locale, total, readings
):
    browser.execute_cdp_cmd("Emulation.setLocaleOverride", {"locale": locale})
    page = visit(desks.address)
    assert page.text("#value") == total
    for typed, shown in readings.items():
        page.type("[data-limit=price]", typed)
        assert page.value("[data-limit=price]") == shown
    page.type("[data-limit=Area]", "1.500" if locale == "en-GB" else "1,500")
    assert "limit.Area=1.5" in page.browser.current_url.split("&")
    page.type("[data-limit=price]", "12 34")
    assert page.find("[data-limit=price]").get_attribute("validationMessage").startswith("Write")


def test_the_downloads_carry_the_quote(page, tmp_path):
    page.pick("Drawer")
    rows = list(csv.DictReader(page.download("csv", tmp_path).splitlines()))
    lines = [(r["name"], r["sku"], r["quantity"], r["price"]) for r in rows if r["kind"] == "line"]
    assert lines[0] == ("Linoleum", "TOP-LIN", "0.98", "137.2")
    assert sum(Decimal(line[3]) for line in lines) == page.number("#value")
    answer = json.loads(page.download("json", tmp_path))
    assert (answer["numbers"]["Width"], answer["lines"][2]["sku"]) == (140, "EXT-DRA")


def test_a_catalogue_s_texts_stay_text_and_its_costs_stay_hidden(serve, visit, write, tmp_path):
    write("a.svg", '<svg xmlns="http://www.w3.org/2000/svg" width="30" height="20"/>')
    theme = write("theme.css", ":root { --accent: rgb(90, 20, 120); }")
    page = visit(serve(save_workbook(tmp_path / "m.xlsx", SERVER), "--theme", theme).address)
    assert page.find("#summary").value_of_css_property("background-color") == "rgba(90, 20, 120, 1)"
    assert page.text(tile("Board=Small", ".label")) == "<img src=x onerror=alert(1)>"
    assert (len(page.texts("img")), page.texts("b")) == (1, [])
    page.wait(lambda: page.find("img").get_property("naturalWidth") == 30)
    assert page.texts("#lines td:last-child") == [
        f"{a}/month" for a in ("$1,200.01", "$0.01", "−$0.01", "$1,200.01")
    ]
    told = (
        page.text("body")
        + page.download("json", tmp_path)
        + (sheet := page.download("csv", tmp_path))
    )
    assert not re.search(
        "cost|717", told.replace(str(page.browser.current_url.rstrip("#")), ""), re.IGNORECASE
    )
    assert '"\'=1+1"' in sheet
    page.type("[data-number=Sticks] input", "4")
    assert page.texts("#notice li") == ["Board went from <img src=x onerror=alert(1)> to Big"]
    page.click("[data-number=Sticks] .more")
    assert page.value("[data-number=Sticks] input") == "6"


def test_a_budget_is_on_the_total_as_it_is_shown(page_of):
    page = page_of("cups.csv", "Category,Item,Price (EUR)\nSize,Small,3.0049\n,Large,3.0050\n")
    page.type("[data-limit=price]", "2")
    assert "at most €2.00" in page.text("#trouble")
    assert "€3.00 would work" in page.text("#trouble")
    page.type("[data-limit=price]", "3,-")
    assert (page.text("#value"), page.text(tile("Size=Large"))) == ("€3.00", "impossible")


def test_an_open_page_learns_of_a_new_catalogue(serve, visit, write):
    rows = "Category,Item,Price (EUR),Default\nSize,Small,3,x\n,Large,{},\n"
    page = visit(serve(write("cups.csv", rows.format(5)), "--reload").address)
    page.pick("Size=Large")
    write("cups.csv", rows.format(7.5))
    page.wait(lambda: page.texts("#value") == ["€7.50"])
    assert "catalogue has changed" in page.text("#notice")


def host_page(frame):
    from starlette.responses import HTMLResponse

    listen = "window.heard = []; addEventListener('message', (event) => heard.push(event.data))"
    head = f'<link rel="icon" href="data:,"><script>{listen}</script>'
    return HTMLResponse(f'{head}<iframe src="{frame}" width=900 height=700></iframe>')


def test_only_an_allowed_host_can_frame_the_page_and_hears_of_its_products(
    browser, serve, visit, template
):
    async def host(scope, receive, send):
        await host_page(shop.address)(scope, receive, send)

    with serving(host) as friend, serving(host) as stranger:
        shop = serve(template, "--allow-origin", friend.address)
        page = visit(shop.address)
        browser.get(friend.address)
        browser.switch_to.frame(0)
        page.wait(lambda: page.texts("#value"))
        page.pick("Drawer")
        browser.switch_to.default_content()
        page.wait(lambda: page.run("return heard.length") == 2)
        heard = page.run("return heard.map((it) => [it.type, it.product.measures.price])")
        assert heard == [["portfolio:product", "296.2"], ["portfolio:product", "381.2"]]
        browser.get(stranger.address)
        page.wait(
            lambda: any("frame-ancestors" in e["message"] for e in browser.get_log("browser"))
        )
        assert page.run("return heard") == []


def test_at_a_phone_s_width_no_figure_breaks(browser, page_of):
    phone = {"width": 320, "height": 640, "deviceScaleFactor": 1, "mobile": False}
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", phone)
    rows = "".join(f"Part {at // 9},Item {at},1234567.5,12345\n" for at in range(108))
    page = page_of("parts.csv", f"Category,Item,Price (EUR),Mass (kg)\n{rows}")
    lines = """return [...document.querySelectorAll("#summary dd, td.amount")].map((cell) => {
        const range = new Range();
        range.selectNodeContents(cell);
        return range.getClientRects().length;
    })"""
    assert (page.number("#count"), max(page.run(lines))) == (9**12, 1)
    assert page.run("return document.documentElement.scrollWidth") <= 320


@pytest.mark.skipif(
    not AXE.is_file(), reason="no axe-core; `npm install --no-save axe-core` brings it"
)
@pytest.mark.parametrize("width", [360, 1280])
def test_axe_finds_no_serious_fault(browser, desks, serve, visit, width):
    def faults():
        page.run(AXE.read_text())
        found = browser.execute_async_script("axe.run().then((it) => arguments[0](it.violations))")
        serious = (fault for fault in found if fault["impact"] in ("serious", "critical"))
        return [(fault["id"], node["html"]) for fault in serious for node in fault["nodes"]]

    size = {"width": width, "height": 900, "deviceScaleFactor": 1, "mobile": False}
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", size)
    page = visit(desks.address)
    page.pick("Legs=Sit & stand")
    assert faults() == []
    page.why(tile("Top=Glass", ".why"))
    assert faults() == []
    page.click("#close")
    page.type("[data-limit=price]", "5")
    assert faults() == []
    page = visit(serve(ROOT / "problems/camper.toml").address)
    page.click(tile("solar", ".exclude"))
    page.pick("tow_bar")
    assert faults() == []


def test_the_readme_leads_to_a_printed_quote(serve, visit, tmp_path, monkeypatch):
    """`.ci/run` sets PORTFOLIO_INSTALLED to the command of a fresh install of the built package."""
    pypdf = pytest.importorskip("pypdf")
    command = [installed] if (installed := os.environ.get("PORTFOLIO_INSTALLED")) else COMMAND
    block = re.search(
        r"```sh\n(portfolio init.*?)```", (ROOT / "README.md").read_text(), re.DOTALL
    )[1]
    (_, *init), (_, start, *flags) = (
        shlex.split(line, comments=True) for line in block.splitlines()
    )
    monkeypatch.chdir(tmp_path)
    subprocess.run([*command, *init], check=True)
    assert start == "serve"
    page = visit(serve(*flags, command=command).address)
    page.pick("Top=Glass")
    page.type(WIDTH, "160")
    page.type("[data-number=Depth] input", "60")
    page.run("window.print = () => (window.isPrinted = true)")
    page.click("#print")
    assert page.run("return isPrinted")
    pdf = base64.b64decode(page.browser.execute_cdp_cmd("Page.printToPDF", {})["data"])
    [sheet] = pypdf.PdfReader(io.BytesIO(pdf)).pages
    text = "".join(sheet.extract_text().split())
    expected = [
        "Desks, made to measure",
        "Width 160 cm",
        "Top: Frosted glass TOP-GLA 0.96 m² €297.60",
        "Total €456.60",
    ]
    assert [part for part in expected if "".join(part.split()) not in text] == []
    assert not re.search("Linoleum|Undo|limit", text)
