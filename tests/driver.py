"""Start servers on loopback, and drive their pages in Chromium."""

import contextlib
import os
import random
import shutil
import signal
import socket
import subprocess
import sys
import time
from uuid import uuid4

FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",  # the pages must work offline
]
BROWSERS = "chromium-headless-shell", "chromium", "chromium-browser", "google-chrome"
PATIENCE = 180_000  # milliseconds; a first run compiles

# ipywidgets looks for a widget's state every 100 ms, for 2 s. This has it sleep through its last
# look until the state has come, as a busy tab may. A reloaded page is left alone.
OVERSLEEP = """if (performance.getEntriesByType("navigation")[0]?.type !== "reload") {
    const later = setTimeout;
    const restored = () => window.jupyterapp?.widgetManager?.restoredStatus;
    const wake = (act) => (restored() ? act() : later(wake, 50, act));
    setTimeout = (act, ms, ...rest) =>
        ms === 100 ? later(wake, 2100, act) : later(act, ms, ...rest);
}"""

# With no graphics card, Voilà's spinner takes the processor from the page that it waits for.
NO_SPINNER = """document.adoptedStyleSheets = [new CSSStyleSheet()];
document.adoptedStyleSheets[0].replaceSync("#loading .spinner { display: none }")"""

FORGET = """if (location.protocol == "http:" && sessionStorage.visit != "VISIT") {
    sessionStorage.clear();
    sessionStorage.visit = "VISIT";
}
"""


def chromium():
    """The headless shell comes first: with no window to keep up, a tab costs a sixth less."""
    names = os.environ.get("CHROMIUM"), *BROWSERS
    return next(filter(None, (shutil.which(name) for name in names if name)), None)


def launch(playwright):
    return playwright.chromium.launch(executable_path=chromium(), args=FLAGS)


def free_port():
    """Below the range from which the system hands out ports, as it may before this one is bound."""
    for port in random.SystemRandom().sample(range(20_000, 32_000), 100):
        with contextlib.suppress(OSError), socket.create_server(("127.0.0.1", port)):
            return port
    raise OSError("no free port")


@contextlib.contextmanager
def running(command, port, **options):
    """Run a server until the block ends, then press Ctrl-C."""
    process = subprocess.Popen([str(part) for part in command], start_new_session=True, **options)
    try:
        for _ in range(1200):
            assert process.poll() is None, "the server stopped"
            with contextlib.suppress(OSError), socket.create_connection(("127.0.0.1", port)):
                break
            time.sleep(0.1)
        process.url = f"http://127.0.0.1:{port}/"
        yield process
    finally:
        if process.poll() is None:
            os.killpg(process.pid, signal.SIGINT)
        try:
            process.wait(30)
        finally:
            process.kill()


def served(*arguments, python=sys.executable, **options):
    port = free_port()
    return running(
        [python, "-m", "bridgeviz", "--no-browser", "--port", port, *arguments], port, **options
    )


class Visit:
    """One tab. It records console errors, and requests to any other host."""

    def __init__(self, browser, url, fake_clock=False, zone=None, **options):
        self.context = browser.new_context(timezone_id=zone)
        self.context.grant_permissions(["clipboard-read", "clipboard-write"])
        page = self.page = self.context.new_page()
        page.set_default_timeout(PATIENCE)
        if fake_clock:  # it keeps time until a test winds it on
            page.clock.install()
        page.on("console", lambda m: m.type == "error" and self.errors.append(m.text))
        page.on("pageerror", lambda error: self.errors.append(str(error)))
        page.on("request", self._requested)
        page.add_init_script("paints = 0; addEventListener('bv-painted', () => paints++)")
        page.add_init_script(NO_SPINNER)
        self.open(url, **options)

    def open(self, url, width=1440, height=900, theme="light", script=""):
        """Come as a new visitor, whose tab has stored nothing. `script` runs first on each page."""
        self.errors = []
        self.page.set_viewport_size({"width": width, "height": height})
        self.page.emulate_media(color_scheme=theme)
        self._script = self.page.add_init_script(FORGET.replace("VISIT", uuid4().hex) + script)
        self.page.goto(url, wait_until="commit")
        return self

    def leave(self):
        """Keep the tab for another visit, which then need not compile plotly and Voilà again."""
        self._script.close()
        self.page.goto("about:blank")
        self.page.mouse.move(0, 0)

    def _requested(self, request):
        if request.url.startswith("http") and "//127.0.0.1" not in request.url:
            self.errors.append(f"asked for {request.url}")

    def ready(self):
        self.page.wait_for_function("window.paints > 0")
        return self

    def go_to(self, name):
        """Follow the strip to another page."""
        with self.page.expect_navigation(wait_until="commit") as arrival:
            self.page.locator(f"#bv-nav [data-page={name}]").click()
        assert arrival.value.status == 200, name
        self.page.wait_for_selector(f"#bv-nav [data-page={name}][aria-current]")
        return self

    @contextlib.contextmanager
    def repaint(self):
        before = self.page.evaluate("paints")
        yield
        self.page.wait_for_function(f"paints > {before}")
        self.page.wait_for_selector(".bv-page[aria-busy=false]")
        self.next_frame()

    def next_frame(self):
        self.page.evaluate(
            "new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))"
        )

    def control(self, name, part=""):
        return self.page.locator(f"[data-control={name}] {part}")

    def enter(self, name, value):
        """Set a control as a user would, without waiting for the outcome."""
        self.control(name).evaluate("node => node.closest('details')?.setAttribute('open', '')")
        kind = self.control(name).get_attribute("class")
        if "bv-select" in kind:
            self.control(name, "select").select_option(value)
        elif "bv-buttons" in kind:
            self.control(name, f"input[value={value}]").check()
        elif "bv-toggle" in kind:
            self.control(name, "input").set_checked(value)
        elif "bv-file" in kind:
            self.control(name, "input").set_input_files(value)
        else:
            self.control(name, "input[type=text]").fill(str(value))
            self.control(name, "input[type=text]").press("Enter")

    def set(self, name, value):
        with self.repaint():
            self.enter(name, value)

    def tab(self, title):
        with self.repaint():
            self.page.get_by_role("tab", name=title).click()

    def text(self, part=".bv-sentence"):
        return self.page.locator(f".bv-view:not([hidden]) {part}").inner_text()

    def trace(self, name, axis="y"):
        """The numbers of one trace of the first visible plot."""
        graph = self.page.locator(".bv-view:not([hidden]) .bv-graph").first
        script = f"(g, name) => Array.from(g._fullData.find(t => t.name == name).{axis})"
        return graph.evaluate(script, name)

    def download(self):
        with self.page.expect_download() as found:
            self.page.get_by_role("button", name="Download CSV").click()
        return found.value.path()

    def close(self):
        self.context.close()
