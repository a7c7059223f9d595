"""What a request for a page gets: the page with a live kernel, or words that say why not."""

import re

from jupyter_server.base.handlers import JupyterHandler
from tornado.iostream import StreamClosedError

from bridgeviz._server.kernels import Kernels
from bridgeviz._server.notebooks import DASHBOARD, PAPER
from bridgeviz._server.visitors import Visitors
from bridgeviz._widgets.sources import script, style

_FULL = """<!doctype html><html lang="en"><meta charset="utf-8"><title>bridgeviz is full</title>
<meta name="viewport" content="width=device-width"><meta http-equiv="refresh" content="15">
<meta name="color-scheme" content="light dark"><link rel="icon" href="data:,">
<body style="font: 17px/1.5 system-ui; max-width: 32em; margin: 15vh auto; padding: 1em">
<h1>This demo is full</h1><p>All {most} places are taken. This page tries again every 15 seconds,
and your link keeps its settings.</p></body></html>"""


def _notice(text: str, after: int) -> str:
    """Shown from `after` seconds until a widget is live. A style works anywhere in half a page."""
    return f"""<style>@keyframes bv-wait {{ from, to {{ visibility: hidden }} }}
body:not(:has(.bv-page, .bv-story, .bv-connected, .bv-live))::before {{ content: "{text}";
animation: bv-wait {after}s; position: fixed; inset: 0 0 auto; z-index: 99; padding: 1em;
text-align: center; font: 17px/1.5 system-ui; color: #5c4400; background: #fff6dd }}</style>"""


_PLOTLY = '<script id="bv-plotly" data-page="{name}" async src="plotly.min.js"></script>'
# With no graphics card, Voilà's spinner takes the processor from the page that it waits for.
_LOADING = """<style>#loading .spinner { display: none }
#rendered_cells:not(:has(.bv, .bv-live, .jp-MarkdownCell))::after {
content: "Loading bridgeviz…"; display: block; margin-top: 35vh; text-align: center;
font: 17px system-ui }</style>"""
_FIRST_CELL = '<div cell-index="1">'
_EARLY = f"""<style>{style("card", "early")}</style>
<script type="module" async>{script("early")}</script>"""
_LATE = _notice("The page is slow to load. If it does not come, reload it.", after=30)
_LOST = _notice("The server's Python stopped. Trying again.", after=0)
_AGAIN = '<meta http-equiv="refresh" content="2">'
_REMOTE_STYLE = re.compile(r'<link rel="stylesheet" href="https://[^>]*>')


class Entrance(JupyterHandler):
    """Voilà's own handler hangs, or ends in mid-page, if a kernel dies before its page is sent."""

    def initialize(self, names: list[str], kernels: Kernels, visitors: Visitors) -> None:
        self._names, self._kernels, self._visitors = names, kernels, visitors

    async def get(self, path: str) -> None:
        name = path or DASHBOARD
        if name not in self._names:
            self.set_status(404)
            self.write(f"Not found. This server has these pages: {', '.join(self._names)}.")
        elif not await self._visitors.reserve():
            self.set_status(503)
            self.set_header("Retry-After", "15")
            self.write(_FULL.format(most=self._visitors.most))
        else:
            self.set_header("Cache-Control", "no-store")  # the page names one kernel
            kernel_id = None
            try:
                kernel_id = await self._send_page(name)
            finally:
                self._visitors.admit(kernel_id)

    async def _send_page(self, name: str) -> str | None:
        """Returns the id of the page's kernel, unless it or the visitor went."""
        page = None
        try:
            page = await self._kernels.page(name)
            async for html in page.read():
                self.write(_dressed(html, name))
                await self.flush()
            if await self._kernels.is_alive(page):
                return page.kernel_id
            raise RuntimeError("it died while it waited")
        except StreamClosedError:
            pass
        except Exception as error:
            self.log.error("A visitor's kernel failed, and the page will ask again: %s", error)
            self.write(_LOST + _AGAIN)
        if page is not None:
            await self._kernels.discard(page)
        return None


def _dressed(html: str, name: str) -> str:
    """Voilà's HTML with our additions, and with no need of a network."""
    if "<head>" in html:
        additions = _PLOTLY.format(name=name) + _LOADING + _LATE
        html = html.replace("</title>", f"</title>{additions}", 1)
    if name == PAPER:
        html = html.replace(_FIRST_CELL, _EARLY + _FIRST_CELL, 1)
    return _REMOTE_STYLE.sub("", html)
