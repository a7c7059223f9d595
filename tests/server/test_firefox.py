"""One short pass in Firefox, where it is installed.

Playwright drives only a Firefox of its own, so this speaks WebDriver BiDi to the one that is there.
"""

import json
import shutil

import driver
import pytest
import websocket
from watching import eventually

from bridgeviz._server.notebooks import NAMES

FIREFOX = shutil.which("firefox") or shutil.which("firefox-esr")
pytestmark = [pytest.mark.slow, pytest.mark.skipif(not FIREFOX, reason="Firefox is not installed")]

OFFLINE = 'user_pref("network.dns.disabled", true);'  # the pages are at a plain address
DRAWN = "Boolean(document.querySelector('#bv-nav [data-page={}][aria-current]') && {})"
PLOT = "document.querySelector('.bv-graph .main-svg')"
TYPE = """{
    const box = document.querySelector("[data-control=M] input[type=text]");
    box.value = "6";
    box.dispatchEvent(new Event("change", { bubbles: true }));
}"""


class Firefox:
    def __init__(self, port):
        address = f"ws://127.0.0.1:{port}/session"
        self.line = websocket.create_connection(
            address, driver.PATIENCE / 1000, suppress_origin=True
        )
        self.errors = []
        self.ask("session.new", capabilities={})
        self.ask("session.subscribe", events=["log.entryAdded"])
        self.tab = self.ask("browsingContext.getTree")["result"]["contexts"][0]["context"]

    def ask(self, method, **params):
        self.line.send(json.dumps({"id": 1, "method": method, "params": params}))
        while (message := json.loads(self.line.recv()))["type"] == "event":
            if message["params"]["type"] == "javascript" and message["params"]["level"] == "error":
                self.errors.append(message["params"]["text"])
        return message

    def evaluate(self, script):
        """None while the page is changing."""
        target = {"context": self.tab}
        reply = self.ask("script.evaluate", expression=script, target=target, awaitPromise=False)
        return reply.get("result", {}).get("result", {}).get("value")


@pytest.fixture
def firefox(tmp_path):
    (tmp_path / "user.js").write_text(OFFLINE)
    port = driver.free_port()
    options = "--headless", "--no-remote", "--profile", tmp_path, "--remote-debugging-port", port
    with driver.running([FIREFOX, *options], port):
        opened = Firefox(port)
        yield opened
        opened.line.close()


def test_every_page_draws_and_the_dashboard_answers(firefox, server):
    for name in reversed(NAMES):
        firefox.ask("browsingContext.navigate", context=firefox.tab, url=server.url + name)
        assert eventually(lambda name=name: firefox.evaluate(DRAWN.format(name, PLOT))), name
    firefox.evaluate(TYPE)
    sentence = "document.querySelector('.bv-view:not([hidden]) .bv-sentence').textContent"
    assert eventually(lambda: "exactly 6" in firefox.evaluate(sentence))
    assert firefox.errors == []
