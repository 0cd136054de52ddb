"""The schema describes every key of every answer, and a client can be generated from it."""

import importlib
import json
import subprocess
import sys

import pytest
from servers import serving
from support import ROOT, needs

import portfolio

jsonschema = pytest.importorskip("jsonschema")
pytest.importorskip("uvicorn")

from portfolio_plugins.commands.serve.app import application  # noqa: E402

pytestmark = needs("d4")
TREE = "features\n  Bike\n    or\n      Bell\n      Light\n"
CLASH = {"assume": ["Top=Glass", "Drawer"]}
BUDGET = {"assume": ["Legs=Wood", "Width >= 190"], "limits": [{"weights": "price", "at_most": 1}]}
CONDITIONS = [{}, {"id": 1}, CLASH, BUDGET, {"limits": ["price <= 1"]}, {"prefer": ["Drawer"]}]
CONDITIONS += [{"time_limit": 0, "limits": ["mass <= 30", "price >= 300"]}, {"nothing": 1}]
LEVELS = [{"formula": "Drawer", "weight": 1, "priority": 1}, ["Top=Glass", 2.5]]
OBJECTIVES = [{}, {"measure": ["price", "mass"]}, {"weights": LEVELS, "aggregator": "leximax"}]
BODIES = {
    "/solve": [*OBJECTIVES, {"top": 2}],
    "/options": [*OBJECTIVES, {"only": ["Width", "Top"]}],
    "/count": [{}],
    "/front": [{"measures": ["price", "Area"], "points": 3}],
    "/product": [{}, {"near": {"on": ["Top=Glass"], "numbers": {"Width": 200}}}],
    "/figures": [{"picks": ["Drawer", "Top=Glass"]}, {"picks": ["!Drawer"], "measure": "mass"}],
}


@pytest.fixture(scope="module")
def desks(template):
    with serving(application(template)) as client:
        yield client


def closed(schema):
    """With no key allowed that is not described."""
    if isinstance(schema, list):
        return list(map(closed, schema))
    if not isinstance(schema, dict):
        return schema
    inner = {key: closed(value) for key, value in schema.items()}
    return {"additionalProperties": False} | inner if schema.get("type") == "object" else inner


def check(client, document, path, body=None):
    status, text, _ = client.raw(path, (body and json.dumps(body).encode()) or body)
    operation = document["paths"][path]["get" if body is None else "post"]
    parts = [(operation["responses"][str(status)], json.loads(text))]
    parts += [(operation["requestBody"], body)] if body and status == 200 else []
    for part, value in parts:
        schema = part["content"]["application/json"]["schema"]
        jsonschema.Draft202012Validator(schema | {"components": document["components"]}).validate(
            value
        )
    return status


def test_every_key_of_every_answer_is_described(desks):
    document = closed(json.loads(desks.raw("/openapi.json")[1]))
    assert {f"/{question}" for question in portfolio.QUESTIONS} <= BODIES.keys()
    for path, bodies in BODIES.items():
        variants = [
            b | c | {"compact": brief}
            for b in bodies
            for c in CONDITIONS
            for brief in (True, False)
        ]
        assert {check(desks, document, path, body) for body in variants} == {200, 400}
    assert check(desks, document, "/health") == check(desks, document, "/model") == 200


def test_other_kinds_of_problem_fit_the_schema(write):
    for path in (
        write("bike.uvl", TREE),
        ROOT / "problems/leximax.pf",
        ROOT / "problems/shed.toml",
    ):
        with serving(application(path)) as client:
            document = closed(json.loads(client.raw("/openapi.json")[1]))
            assert check(client, document, "/model") == 200
            for route in ("/solve", "/options", "/product"):
                assert check(client, document, route, {"id": "x"}) == 200


@pytest.mark.slow
def test_a_generated_client_calls_each_route(desks, tmp_path, monkeypatch):
    pytest.importorskip("openapi_python_client")
    (tmp_path / "openapi.json").write_bytes(text := desks.raw("/openapi.json")[1])
    (tmp_path / "config.yml").write_text("post_hooks: []")
    flags = (
        "--path openapi.json --config config.yml --meta none --output-path desks --fail-on-warning"
    )
    command = [sys.executable, "-m", "openapi_python_client", "generate", *flags.split()]
    subprocess.run(command, cwd=tmp_path, check=True)
    monkeypatch.syspath_prepend(tmp_path)
    client = importlib.import_module("desks").Client(desks.address, httpx_args={"trust_env": False})
    types = importlib.import_module("desks.models")
    answers = {}
    for path, methods in json.loads(text)["paths"].items():
        [name] = (operation["operationId"] for operation in methods.values())
        call = importlib.import_module(f"desks.api.default.{name}").sync_detailed
        for body in (
            [b | c for b in BODIES[path] for c in (BUDGET, {})] if path in BODIES else [None]
        ):
            given = (
                {}
                if body is None
                else {"body": getattr(types, f"{name.title()}Query").from_dict(body)}
            )
            answer = call(client=client, **given)
            assert answer.status_code == 200
            assert name == "page" or answer.parsed.to_dict() == json.loads(answer.content)
            answers[name] = answer.parsed
    assert answers["solve"].lines[0].sku == "TOP-LIN"
    assert answers["options"].numbers["Width"].most == 200
    assert answers["model"].catalogue.options["Top=Glass"].label == "Frosted glass"
    assert answers["product"].numbers["Width"] == 200
    assert len(answers["front"].points) == 3
