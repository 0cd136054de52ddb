"""The configurator page in headless Chromium."""

import json
import os
import re
import shutil
from contextlib import contextmanager
from decimal import Decimal

import pytest
from support import needs

webdriver = pytest.importorskip("selenium.webdriver")
pytest.importorskip("uvicorn")
from selenium.webdriver.support.select import Select  # noqa: E402
from selenium.webdriver.support.wait import WebDriverWait  # noqa: E402

BROWSER = shutil.which("chromium") or shutil.which("chromium-browser")
DRIVER = shutil.which("chromedriver")
MARKS = [
    pytest.mark.skipif(not (BROWSER and DRIVER), reason="no Chromium"),
    needs("d4"),
    pytest.mark.slow,
]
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
def chromium():
    options = webdriver.ChromeOptions()
    options.binary_location = BROWSER
    as_root = hasattr(os, "geteuid") and os.geteuid() == 0
    for flag in FLAGS.split() + ["--no-sandbox"] * as_root:
        options.add_argument(flag)
    with webdriver.Chrome(options, webdriver.ChromeService(DRIVER)) as browser:
        yield browser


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
        busy += ".number[aria-busy=true], #front-card:not([hidden]) [aria-busy=true]"
        self.wait(lambda: not self.texts(busy) and self.text("#count") != "…")

    def find(self, selector):
        return self.browser.find_element("css selector", selector)

    def texts(self, selector):
        script = "return [...document.querySelectorAll(arguments[0])].map((e) => e.textContent)"
        return self.run(script, selector)

    def text(self, selector):
        return self.texts(selector)[0]

    def number(self, selector):
        return Decimal(re.sub(r"[^-\d.]", "", self.text(selector).replace("−", "-")))

    def value(self, selector):
        return self.find(selector).get_attribute("value")

    def click(self, selector):
        element = self.find(selector)
        self.run("arguments[0].scrollIntoView({block: 'center'})", element)
        element.click()
        self.settle()

    def pick(self, variable):
        self.click(tile(variable, ".pick"))

    def type(self, selector, text):
        self.find(selector).send_keys(Keys.CONTROL, "a", Keys.NULL, text, Keys.ENTER)
        self.settle()

    def choose(self, selector, value):
        Select(self.find(selector)).select_by_value(value)
        self.settle()

    def why(self, selector):
        """What the dialog shows after a click on this button."""
        self.click(selector)
        self.wait(lambda: not self.texts("#dialog-body .pending"))
        return self.find("#dialog-body").text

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
