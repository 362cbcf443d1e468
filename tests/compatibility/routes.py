"""The debugger's routes and commands, with the statuses and the fields of its answers."""

import json
import subprocess
import time
from collections.abc import Iterator
from contextlib import closing
from http.client import HTTPConnection
from pathlib import Path
from urllib.parse import urlsplit

import fields
from promises import Promise

from commands import PROJECT, copy_of

COMMANDS: list[dict[str, object]] = [
    {"do": "speed", "speed": 2},
    {"do": "speed", "speed": None},
    {"do": "forward", "by": "cycle"},
    {"do": "forward", "by": "instant"},
    {"do": "seek", "time": 9},
    {"do": "back", "by": "cycle"},
    {"do": "back", "by": "instant"},
    {"do": "goto", "step": 3},
    {"do": "send", "port": "rush", "value": "1"},
    {"do": "unsend", "index": 0},
    {"do": "send", "port": "rush", "value": "{id: 7}"},
    {"do": "break", "trigger": {"on": "port", "path": "oven", "name": "baked"}, "set": True},
    {"do": "break", "trigger": {"on": "state", "path": "oven", "name": "baking"}, "set": True},
    {"do": "break", "trigger": {"on": "condition", "code": "oven.loaves > 5"}, "set": True},
    {"do": "play"},
    {"do": "pause"},
    {"do": "seek", "time": 21},
    {"do": "send", "port": "nowhere", "value": ""},
]
ROUTES = [
    "",
    "diagram.css",
    "nowhere",
    "api/log",
    "api/diagram",
    "api/diagram?path=oven",
    "api/view?path=oven",
    "api/view",
]


class _Debugger:
    def __init__(self, url: str) -> None:
        self.url = urlsplit(url)

    def ask(self, route: str, command: object = None) -> tuple[int, str, bytes]:
        with closing(HTTPConnection(self.url.netloc, timeout=60)) as connection:
            method, body = ("POST", json.dumps(command)) if command else ("GET", None)
            connection.request(method, self.url.path + route, body, {"Content-Type": "application/json"})
            answer = connection.getresponse()
            return answer.status, answer.getheader("Content-Type", "").split(";")[0], answer.read()

    def await_rest(self) -> None:
        for _ in range(6000):
            view = json.loads(self.ask("api/view")[2])
            if not view["isPlaying"] and not view["isSeeking"]:
                return
            time.sleep(0.01)
        raise TimeoutError("the debugger does not come to rest")

    def promises(self) -> Iterator[Promise]:
        for command in COMMANDS:
            status, _, body = self.ask("api/command", command)
            subject = f"POST api/command {json.dumps(command)}"
            yield subject, f"answers {status}"
            # The answer to one that is obeyed is a view, of a run that may still be moving.
            facts = fields.of_json_text(body.decode()) if status == 422 and body.startswith(b"{") else []
            yield from ((subject, fact) for fact in facts)
            self.await_rest()
            for route in ROUTES[-2:]:
                yield from self._of_route(route)
        for route in ROUTES:
            yield from self._of_route(route)

    def _of_route(self, route: str) -> Iterator[Promise]:
        status, media_type, body = self.ask(route)
        facts = fields.of_json_text(body.decode()) if media_type == "application/json" else []
        yield from ((f"GET /{route}", fact) for fact in [f"answers {status} {media_type}".strip(), *facts])


def promises(binary: Path) -> set[Promise]:
    command = [str(binary), "serve", "bakery.xml", "--until", "40"]
    with (
        copy_of(PROJECT) as folder,
        subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server,
    ):
        try:
            assert server.stdout
            return set(_Debugger(server.stdout.readline().strip()).promises())
        finally:
            server.kill()
