from contextlib import ExitStack

import pytest
from servers import running

from portfolio._cli.main import run


@pytest.fixture
def serve():
    """Starts `portfolio serve` with these arguments, and gives its client."""
    with ExitStack() as servers:
        yield lambda *words, **how: servers.enter_context(running(*words, **how))


@pytest.fixture(scope="session")
def template(tmp_path_factory):
    path = tmp_path_factory.mktemp("template") / "shop.xlsx"
    assert run(["init", str(path)]) == 0
    return path


@pytest.fixture(scope="module")
def browser():
    from browsing import chromium

    with chromium() as browser:
        yield browser


@pytest.fixture
def visit(browser, serve):
    """Opens an address. No script may fail, and nothing may be refused.

    It takes `serve` so that the page is left before its server ends.
    """
    from browsing import Page

    yield lambda address: Page(browser, address)
    browser.get("about:blank")
    browser.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})
    browser.execute_cdp_cmd("Emulation.setLocaleOverride", {})
    assert [entry for entry in browser.get_log("browser") if entry["level"] == "SEVERE"] == []


@pytest.fixture
def page_of(serve, visit, write):
    return lambda name, text: visit(serve(write(name, text)).address)
