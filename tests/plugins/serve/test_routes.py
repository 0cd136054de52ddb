"""The service, on real servers at the loopback address."""

import json
import re
import signal
import subprocess
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from decimal import Decimal
from itertools import islice

import pytest
from servers import Client, running, serving, until
from support import COMMAND, ROOT, hard_wcnf, run

import portfolio
from portfolio.plugin import dumps

pytest.importorskip("uvicorn")
pytest.importorskip("starlette")

from starlette.applications import Starlette
from starlette.routing import Mount

from portfolio_plugins.commands.serve.app import application

HUGE = 2**70 + 1
SHOP = portfolio.Problem(
    '(a | b) & (c -> a) & ("<script>" -> b) & (d | !d)',
    choices={"size": [1, 2.5, "extra large"]},
    measures={
        "price": {"a": Decimal("0.1"), "b": Decimal("0.2"), "c": 3, "d": HUGE},
        "joy": portfolio.Measure({"a": 1, "b": 2, "c": 4, "d": 1}, True),
    },
    measure="joy",
    assume=["b"],
    limits=["joy <= 7"],
)


@pytest.fixture(scope="module")
def shop():
    app = application(SHOP, allow_hosts=["shop.example"], allow_origins=["https://friend.example"])
    with serving(app) as client:
        yield client


def test_the_model_is_described(shop):
    model = shop("/model")
    assert model["variables"] == list(SHOP.variables)
    assert model["choices"] == {"size": [1, Decimal("2.5"), "extra large"]}
    assert model["choice_variables"] == {"size": ["size=1", "size=2.5", "size=extra large"]}
    assert model["literals"] == {"<script>": '"<script>"', "size=extra large": 'size="extra large"'}
    assert model["objective"] == {"measures": ["joy"], "maximize": True, "criteria": 4}
    assert (model["assumptions"], model["limits"]) == (["b"], ["joy <= 7"])
    for name, literal in model["literals"].items():
        assert shop("/solve", {"assume": [literal]})["model"][name]
        assert not shop("/solve", {"assume": [f"!{literal}"]})["model"][name]


def test_answers_are_those_of_the_problem_itself(shop):
    body, problem = {"assume": ["!d"]}, SHOP.assuming("!d")
    solved, expected = shop("/solve", body), portfolio.solve(problem).to_dict()
    assert solved.keys() == expected.keys()
    assert solved["measures"] == expected["measures"] == {"price": Decimal("3.3"), "joy": 7}
    assert shop("/options", body)["options"] == portfolio.options(problem).to_dict()["options"]
    assert shop("/count", body)["count"] == portfolio.count(problem) == 18
    front = [point["values"] for point in shop("/front", body)["points"]]
    assert front == [point.values for point in portfolio.front(problem).points]


def test_a_body_s_objective_replaces_the_file_s_and_nothing_else(shop):
    cheapest = shop("/solve", {"measure": "price", "assume": ["d"], "compact": True, "id": 7})
    assert (cheapest["value"], cheapest["id"]) == (Decimal(f"{HUGE}.2"), 7)
    assert {"b", "d"} <= set(cheapest["on"])
    assert shop("/solve", {"weights": {"b": HUGE}})["value"] == HUGE
    assert shop("/solve", {"weights": {"a": 1, "c": 1, "d": 1}, "maximize": True})["value"] == 2
    assert shop("/count", {"weights": {"a": 1}}) == shop("/count", {})
    assert [s["value"] for s in shop("/solve", {"top": 2})["solutions"]] == [7, 7]


def test_infeasible_is_an_answer(shop):
    answer = shop("/solve", {"assume": ["!b"]})
    assert answer["status"] == "infeasible"
    assert set(answer["conflict"]["assumptions"]) == {"b", "!b"}


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("{", "not JSON"),
        (b"\xff\xfe\xfa", "not JSON"),
        ("[]", "object"),
        ("[" * 100_000, "nested"),
        ('{"assume": ' + "[" * 50 + "]" * 50 + "}", "nested"),
        ('{"weights": {"a": NaN}}', "NaN"),
        ('{"top": 1, "top": 2}', "repeated"),
        ('{"weights": {"a": 1e999999999}}', "digits"),
        ({"weights": {"a": "1e-1999"}}, "digits"),
        ({"limits": ["price <= 1" + "0" * 100]}, "digits"),
        ({"limits": ["price<=1e-101"]}, "digits"),
        ({"limits": ["price <= 1e" + "9" * 30]}, "digits"),
        ({"limits": [{"weights": "price", "at_most": "1e100"}]}, "digits"),
        ({"assume": ["price <= 2 * 1e1999"]}, "digits"),
        ({"weights": [{"formula": "a", "weight": 1, "per": "1e500 * size"}]}, "digits"),
        ({"weights": {"a | " * 20_000 + "b": 1}}, "characters"),
        ({"assume": ["nothing"]}, "nothing"),
        ({"measure": "prize"}, "prize"),
        ({"file": "other.pf"}, "file"),
        ({"jobs": 64}, "jobs"),
        ({"ask": "count"}, "ask"),
        ({"top": 10**9}, "top"),
        ({"time_limit": "long"}, "time_limit"),
        ({"compact": 1}, "compact"),
        ({"aggregator": "leximax"}, "aggregator"),
        ({"limits": ["price <= 1"] * 101}, "limits"),
    ],
    ids=lambda value: str(value)[:24],
)
def test_a_bad_body_is_refused_by_its_cause(shop, body, cause):
    assert cause in shop("/solve", body, expect=400)["error"]


@pytest.mark.parametrize(
    ("route", "body", "cause"),
    [
        ("/product", {"bets": True}, "Did you mean `best`"),
        ("/product", {"best": "yes"}, "`best` must be"),
        ("/product", {"near": {"on": ["e"]}}, "`e` is no variable"),
        ("/product", {"near": {"numbers": {"size": 1}}}, "`size` is no number"),
        ("/product", {"limits": ["joy <= 5", {"weights": "joy", "most": 5}]}, "limits[1]"),
        ("/product", {"limits": [{"weights": "joy"}]}, "limits[0]"),
        ("/figures", {"picks": ["a & b"]}, "`a & b` is not a literal"),
        ("/figures", {"picks": ["a"], "measure": "prize"}, "`prize` is no measure"),
    ],
)
def test_the_routes_of_the_page_name_what_is_wrong_too(shop, route, body, cause):
    assert cause in shop(route, body, expect=400)["error"]


@pytest.mark.parametrize(
    "route", ["/solve", "/options", "/count", "/front", "/product", "/figures"]
)
def test_no_type_in_a_body_is_a_fault_of_the_server(shop, route):
    keys = "weights aggregator owa maximize assume limits measure prefer top measures points id"
    keys += " near picks only"
    values = [None, True, -1, Decimal("1.5"), "", [], {}, [None], [[]], [{}], {"a": None}, [["a"]]]
    values += [[{"weights": None, "at_most": 1}], [{"weights": "price", "at_most": []}], ["\ud800"]]
    values += [{"on": [1]}, {"on": ["a"], "numbers": []}, [{"at_most": 1}], ["!a"], "price"]
    bodies = [{key: value} for key in keys.split() for value in values]
    assert [body for body in bodies if shop.raw(route, body)[0] not in (200, 400)] == []


def test_a_large_body_is_refused_whether_or_not_it_says_so(shop):
    assert "larger" in shop("/solve", b"", {"Content-Length": str(2**30)}, expect=413)["error"]
    assert "larger" in shop("/solve", iter([b" " * (2**21 + 1)]), expect=413)["error"]


def test_foreign_hosts_and_origins_are_refused(shop):
    for host in ("other.example", "localhost.other.example", "other.example@localhost"):
        assert "Host" in shop("/model", None, {"Host": host}, expect=403)["error"]
    for host in ("localhost:1", "[::1]:1", "SHOP.example"):
        shop("/model", None, {"Host": host})
    assert "Origin" in shop("/count", {}, {"Origin": "https://other.example"}, expect=403)["error"]
    shop("/count", {}, {"Origin": f"http://127.0.0.1:{shop.port}"})
    asking = {"Origin": "https://friend.example", "Access-Control-Request-Method": "POST"}
    asking["Access-Control-Request-Headers"] = "content-type"
    status, _, headers = shop.raw("/count", None, asking, method="OPTIONS")
    assert (status, headers["Access-Control-Allow-Origin"]) == (200, "https://friend.example")


def test_only_the_routes_and_the_page_s_files_are_served(shop):
    assert "default-src 'none'" in shop.raw("/")[2]["Content-Security-Policy"]
    assert "/static/../app.py" in shop("/static/../app.py", expect=404)["error"]
    assert "GET /solve" in shop("/solve", expect=405)["error"]
    for path, methods in shop("/openapi.json")["paths"].items():
        assert shop.raw(path, {} if "post" in methods else None)[0] == 200


def test_it_can_be_mounted_at_any_prefix():
    host = Starlette(routes=[Mount("/shop/bikes", application(ROOT / "problems/bike.toml"))])
    with serving(host) as client:
        assert client("/shop/bikes/solve", {})["value"] == Decimal("1630.8")
        assert client("/shop/bikes/openapi.json")["servers"] == [{"url": "/shop/bikes"}]
        assert client.raw("/shop/bikes/static/index.html")[1] == client.raw("/shop/bikes/")[1]
        assert client.raw("/shop/bikes")[2]["Location"].endswith("/shop/bikes/")


def test_numbers_are_served_without_their_encoding():
    with serving(application(ROOT / "problems/shed.toml")) as shed:
        assert shed("/model")["numbers"]["windows"] == {"low": 0, "high": 4, "step": 1}
        body = {"assume": ["windows = 2", "floor <= 6"]}
        answers = [shed(route, body) for route in ("/solve", "/options", "/count")]
    assert answers[0]["numbers"] == {"width": 3, "depth": Decimal("1.5"), "windows": 2}
    assert answers[1]["numbers"]["width"] == {"least": 3, "most": 4}
    assert not any("bit " in dumps(answer) for answer in answers)


def test_a_catalogue_s_words_are_described(write):
    path = write("cups.csv", "Category,Item,Price (JPY),SKU\nSize,Small,300,S-1\n,Large,500,")
    with serving(application(path)) as cups:
        catalogue, answer = cups("/model")["catalogue"], cups("/solve", {})
    assert catalogue["measures"] == {"price": {"label": "Price", "unit": "JPY", "decimals": 0}}
    assert catalogue["options"]["Size=Small"]["sku"] == answer["lines"][0]["sku"] == "S-1"


def first_warnings(path, count):
    command = [*COMMAND, "serve", path, "--port", "0"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        try:
            return list(islice((x for x in process.stderr if x.startswith("warning")), count))
        finally:
            process.kill()


def test_the_start_warns_of_dead_and_unpriced_options(write):
    dead = "".join(f"!v{at}\n" for at in range(7))
    warnings = first_warnings(write("m.pf", f"choice top: oak, pine\n{dead}5: top = oak\n"), 7)
    assert all("can never be chosen" in warning for warning in warnings[:5])
    assert "`top = pine` has no weight" in warnings[5] and "2 more dead" in warnings[6]


def test_digits_in_a_name_are_no_number():
    name = f"{'1' * 120} x 3e500"
    with serving(application(portfolio.Problem(f'"{name}" | v1e999'))) as client:
        assert client("/solve", {"weights": {f'"{name}" & v1e999': -1}})["value"] == -1


def test_an_answer_that_would_be_too_large_is_refused_at_once():
    names = [f"an_option_with_a_rather_long_name_{at}" for at in range(2_000)]
    problem = portfolio.Problem(
        variables=names, base=dict.fromkeys(names, 1000), aggregator="leximax"
    )
    with serving(application(problem)) as client:
        cause = client("/solve", {"top": 1900, "weights": {}}, expect=400)["error"]
        most = int(re.search(r"may be (\d+) at most", cause)[1])
        assert 8 * 2**20 < len(client.raw("/solve", {"top": most, "weights": {}})[1]) <= 16 * 2**20
        assert "16 MiB" in client("/options", {}, expect=400)["error"]
        assert len(client("/options", {"only": names[:3]})["options"]) == 3


def test_a_limit_without_weights_bounds_an_objective_that_is_no_measure(shop):
    problem = portfolio.Problem("a | b | c", {"a": 3, "b": Decimal("4.5"), "a & c": 2})
    with serving(application(problem)) as client:
        assert client("/model")["objective_takes_limits"]
        assert client("/count", {"limits": [{"at_most": 4}]})["count"] == 2
        clash = client("/product", {"assume": ["b"], "limits": [{"at_most": 4}]})["conflict"]
        assert clash["limits"][0]["nearest"] == Decimal("4.5")
    by_the_unit = [portfolio.Criterion("true", 3, per="n")]
    with serving(application(portfolio.Problem(base=by_the_unit, numbers={"n": "1..9"}))) as client:
        assert client("/count", {"limits": [{"at_most": 10}]})["count"] == 3
    assert "needs `weights`" in shop("/count", {"limits": [{"at_most": 4}]}, expect=400)["error"]


def test_only_the_allowed_origins_may_frame_the_page(shop):
    assert shop.raw("/")[2]["Content-Security-Policy"].endswith(
        "frame-ancestors 'self' https://friend.example"
    )
    with serving(application(SHOP, allow_origins=["https://a.example; script-src *"])) as client:
        assert client.raw("/")[2]["Content-Security-Policy"].endswith("frame-ancestors 'self'")


def test_the_access_log_has_a_line_for_each_request_with_its_time():
    with running(ROOT / "problems/bike.toml", "--access-log") as client:
        size = len(client.raw("/solve", {})[1])
        client("/no%0Asuch", expect=404)
        until(lambda: any(" 404 " in line for line in client.log))
    solve, missing = (line for line in client.log if line.endswith(" ms\n"))
    assert re.fullmatch(rf"20\d\d-\S+ 127.0.0.1 POST /solve 200 {size} B \d+\.\d ms\n", solve)
    assert " GET /no%0Asuch 404 " in missing


def test_a_hidden_measure_is_in_no_answer(write):
    text = "a | b\nmeasure price:\n  2: a\nmeasure cost:\n  7777: a\ndescribe: measure cost, hidden"
    with serving(application(write("m.pf", text))) as client:
        answers = [client(route, {"assume": ["a"]}) for route in ("/solve", "/options", "/product")]
        assert answers[0]["measures"] == {"price": 2}
        assert not re.search("cost|7777", dumps([*answers, client("/model") | {"edition": 0}]))
        assert "unknown measure" in client("/solve", {"measure": "cost"}, expect=400)["error"]


def test_many_clients_get_their_own_answers(shop):
    def value(weight):
        return shop("/solve", {"weights": {"b": weight}})["value"]

    with ThreadPoolExecutor(32) as pool:
        assert list(pool.map(value, range(200))) == list(range(200))


def test_slow_work_blocks_nothing_and_ends_with_its_client_or_its_time(write):
    path, quick = write("hard.wcnf", hard_wcnf()), {"weights": {"x1": 1}}
    app = application(path, time_limit=600, compile_time_limit=0, max_requests=2)
    with serving(app) as client:
        with closing(client.send("/solve", {})):
            client.await_load(1)
            assert client("/solve", quick)["status"] == "optimal"
            client.await_load(1)
            with closing(client.send("/options", {})):
                client.await_load(2)
                assert "busy" in client("/solve", quick, expect=503)["error"]
        client.await_load(0)
        assert "stopped by the time limit" in client("/solve", {"time_limit": 0.05})["notes"]
    with serving(application(path, time_limit=0.2, compile_time_limit=0)) as client:
        assert "stopped by the time limit" in client("/solve", {"time_limit": 10**9})["notes"]


def test_sigterm_answers_what_is_in_progress_and_ends_it(write):
    flags = "--port 0 --time-limit 600 --compile-time-limit 0".split()
    command = [*COMMAND, "serve", write("hard.wcnf", hard_wcnf()), *flags]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        try:
            client = Client(int(process.stdout.readline().split(b":")[-1].strip(b"/\n")))
            with closing(client.send("/solve", {})) as connection:
                client.await_load(1)
                process.send_signal(signal.SIGTERM)
                assert "cancelled" in json.load(connection.getresponse())["notes"]
            assert process.wait(60) == 0
            assert b"Traceback" not in process.stderr.read()
        finally:
            process.kill()


def test_a_taken_port_is_told(shop):
    ended = run("serve", ROOT / "problems/bike.toml", "--port", shop.port)
    assert ended.returncode == 2
    assert f"port {shop.port}" in ended.stderr
