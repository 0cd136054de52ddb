"""A running service takes up a changed catalogue."""

import signal
from concurrent.futures import ThreadPoolExecutor

import pytest
from servers import until

pytest.importorskip("uvicorn")

PROBLEM = '[constraint]\nformula = "a | b"\n[objective]\nfile = "{}"\n'


def prices(price):
    return f"formula,weight\na,{price}\nb,1000\n"


def edition(client):
    return client.raw("/health")[2]["Portfolio-Edition"]


def test_sighup_reloads_and_no_request_is_lost(serve, write):
    write("prices.csv", prices(1))
    client = serve(write("m.toml", PROBLEM.format("prices.csv")))
    first, stop = edition(client), []

    def keep_asking():
        return {client("/solve", {})["value"] for _ in iter(lambda: bool(stop), True)}

    with ThreadPoolExecutor(3) as pool:
        askers = [pool.submit(keep_asking) for _ in range(3)]
        try:
            for price in (2, 3):
                write("prices.csv", prices(price))
                client.process.send_signal(signal.SIGHUP)
                until(lambda price=price: client("/solve", {})["value"] == price)
        finally:
            stop.append(True)
    assert {1, 2} <= set().union(*(asker.result() for asker in askers)) <= {1, 2, 3}
    assert first != edition(client) == client("/model")["edition"]


def test_a_broken_file_leaves_the_old_one_serving_until_it_is_mended(serve, write):
    write("prices.csv", prices(1))
    client = serve(write("m.toml", PROBLEM.format("prices.csv")), "--reload")
    write("prices.csv", prices(22))
    until(lambda: client("/solve", {})["value"] == 22)
    served = edition(client)

    write("prices.csv", prices("much"))
    until(lambda: any("still served" in line for line in client.log))
    assert any("prices.csv, line 2" in line and "much" in line for line in client.log)
    assert client("/health")["stale"]
    assert (client("/solve", {})["value"], edition(client)) == (22, served)

    write("m.toml", PROBLEM.format("new.csv"))
    until(lambda: any("cannot read" in line for line in client.log))
    write("new.csv", prices(333))
    until(lambda: client("/solve", {})["value"] == 333)
    assert "stale" not in client("/health")


def test_rules_that_leave_no_product_count_as_broken(serve, write):
    client = serve(write("m.pf", "a\n3: a\n"), "--reload")
    write("m.pf", "a\n!a\n")
    until(lambda: any("there is no product" in line and "`!a`" in line for line in client.log))
    assert client("/solve", {})["value"] == 3
