"""The time from a click on the page to its answers, in headless Chromium and under a limit.

python -m benchmarks.page PROBLEM MEASURE

The limit on MEASURE lies half-way between its least total and that of the best product.
"""

import argparse
import os
import random
import shutil
import statistics
import time
from pathlib import Path
from typing import Any

from selenium import webdriver
from selenium.webdriver.support.select import Select

import portfolio
from benchmarks.common import figure, print_table
from benchmarks.service import served

_CLICKS, _MOST_PICKS = 24, 6
_FLAGS = """--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking
    --disable-component-update --disable-sync --disable-dev-shm-usage --window-size=1280,900"""
_CLICK = """
    const [share, done] = arguments;
    const open = document.querySelectorAll("[data-state=open] .pick");
    const button = open[Math.floor(share * open.length)];
    button.scrollIntoView({ block: "center" });
    const inView = [...document.querySelectorAll(".effect")].filter((effect) => {
        const { top, bottom } = effect.parentNode.getBoundingClientRect();
        return bottom > 0 && top < innerHeight;
    });
    performance.clearResourceTimings();
    const start = performance.now();
    button.click();
    const look = () => {
        if (inView.some((effect) => effect.textContent === "…")) return requestAnimationFrame(look);
        const [answer] = performance.getEntriesByName(new URL("options", location).href);
        done([answer.responseEnd - start, performance.now() - start]);
    };
    requestAnimationFrame(look);
"""


def _browser() -> Any:
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium") or shutil.which("chromium-browser") or ""
    as_root = hasattr(os, "geteuid") and os.geteuid() == 0
    for flag in _FLAGS.split() + ["--no-sandbox"] * as_root:
        options.add_argument(flag)
    return webdriver.Chrome(options, webdriver.ChromeService(shutil.which("chromedriver")))


def measured(browser: Any, address: str, measure: str) -> list[str]:
    """Each click comes a second after the last, while the count and the front may still run."""
    dice, times = random.Random(0), []
    for click in range(_CLICKS):
        if click % _MOST_PICKS == 0:
            browser.get("about:blank")
            browser.get(address)
            time.sleep(2)
            Select(browser.find_element("id", "figure")).select_by_value(measure)
        time.sleep(1)
        times.append(browser.execute_async_script(_CLICK, dice.random()))
    columns = zip(*times, strict=True)
    return [measure, *(f"{figure(statistics.median(c))} ({figure(max(c))})" for c in columns)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("problem", type=Path)
    parser.add_argument("measure")
    arguments = parser.parse_args()
    space = portfolio.compile(arguments.problem, cache=True, keep_request=True)
    limited = arguments.measure
    half_way = (
        space.optimize(measure=limited).value + (space.optimize().measures or {})[limited]
    ) // 2
    with served(arguments.problem) as (port, _), _browser() as browser:
        address = f"http://127.0.0.1:{port}/#limit.{limited}={half_way}"
        rows = [measured(browser, address, name) for name in space.measures]
    print_table(
        f"Milliseconds after a click: the median of {_CLICKS}, and the most.",
        ["figures in", "what is possible", "the figures in view"],
        rows,
    )


if __name__ == "__main__":
    main()
