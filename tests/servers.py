"""Servers on the loopback address, and a client for them."""

import json
import re
import socket
import subprocess
import threading
import time
from contextlib import closing, contextmanager
from decimal import Decimal
from http.client import HTTPConnection

from support import COMMAND

from portfolio.plugin import dumps


def until(condition):
    assert any(condition() or time.sleep(0.02) for _ in range(3000))


class Client:
    def __init__(self, port):
        self.port, self.address = port, f"http://127.0.0.1:{port}/"

    def send(self, path, body=None, headers=(), method=None):
        connection = HTTPConnection("127.0.0.1", self.port, timeout=60)
        body = dumps(body) if isinstance(body, dict) else body
        connection.request(method or ("GET" if body is None else "POST"), path, body, dict(headers))
        return connection

    def raw(self, *arguments, **keywords):
        with closing(self.send(*arguments, **keywords)) as connection:
            response = connection.getresponse()
            return response.status, response.read(), response.headers

    def __call__(self, path, body=None, headers=(), expect=200):
        status, text, _ = self.raw(path, body, headers)
        assert status == expect, text
        return json.loads(text, parse_float=Decimal)

    def await_load(self, count):
        until(lambda: self("/health")["in_progress"] == count)


@contextmanager
def serving(app):
    import uvicorn

    with socket.create_server(("127.0.0.1", 0)) as listener:
        server = uvicorn.Server(uvicorn.Config(app, log_level="error", lifespan="off", ws="none"))
        thread = threading.Thread(target=server.run, args=([listener],), daemon=True)
        thread.start()
        try:
            yield Client(listener.getsockname()[1])
        finally:
            server.should_exit = True
            thread.join()


@contextmanager
def running(file, *flags, command=COMMAND):
    """`portfolio serve` in a process. The client has that `process`, and its `log` so far."""
    words = [*command, "serve", str(file), "--port", "0", *map(str, flags)]
    with subprocess.Popen(
        words, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    ) as server:
        log = []
        reader = threading.Thread(target=log.extend, args=(server.stderr,), daemon=True)
        reader.start()
        try:
            client = Client(int(re.search(r":(\d+)/", server.stdout.readline())[1]))
            client.process, client.log = server, log
            yield client
        finally:
            server.terminate()
            reader.join(60)
