"""What a visitor's first request gets: a page with a live kernel, or words that say why not."""

import re
from typing import Any

from tornado.iostream import StreamClosedError
from voila.tornado.handler import TornadoVoilaHandler

from bridgeviz._server.seats import Seats

_REMOTE_STYLE = re.compile(r'<link rel="stylesheet" href="https://[^>]*>')
_EARLY = '<script id="bv-plotly" async src="plotly.min.js"></script>'
_FULL = """<!doctype html><html lang="en"><meta charset="utf-8"><title>bridgeviz is full</title>
<meta name="viewport" content="width=device-width"><meta http-equiv="refresh" content="15">
<link rel="icon" href="data:,">
<body style="font: 17px/1.5 system-ui; max-width: 32em; margin: 15vh auto; padding: 1em">
<h1>This demo is full</h1><p>All {most} places are taken. This page tries again every 15 seconds,
and your link keeps its settings.</p></body></html>"""


def _notice(text: str, after: int) -> str:
    """Shown from `after` seconds until the dashboard is. A style works anywhere in half a page."""
    return f"""<style>@keyframes bv-wait {{ from, to {{ visibility: hidden }} }}
body:not(:has(.bv-page))::before {{ content: "{text}"; animation: bv-wait {after}s;
position: fixed; inset: 0 0 auto; z-index: 99; padding: 1em; text-align: center;
font: 17px/1.5 system-ui; color: #5c4400; background: #fff6dd }}</style>"""


_LOADING = """<style>#rendered_cells:not(:has(.bv-page))::after { content: "Loading bridgeviz…";
display: block; margin-top: 35vh; text-align: center; font: 17px system-ui }</style>"""
_LATE = _notice("The page is slow to load. If it does not come, reload it.", 30)
_LOST = _notice("The server's Python stopped. Trying again.", 0)
_AGAIN = '<meta http-equiv="refresh" content="2">'


class Entrance(TornadoVoilaHandler):
    """Voilà's own handler hangs, or ends in mid-page, if a kernel dies before its page is sent."""

    async def get(self, path: str | None = None) -> None:
        seats: Seats = self.settings["seats"]
        if path:
            self.set_status(404)
            self.write("Not found: this server has only the dashboard.")
        elif not await seats.reserve():
            self.set_status(503)
            self.set_header("Retry-After", "15")
            self.write(_FULL.format(most=seats.most))
        else:
            self.set_header("Cache-Control", "no-store")  # the page names one kernel
            kernel_id = None
            try:
                kernel_id = await self._admit()
            finally:
                seats.take(kernel_id)

    async def _admit(self) -> str | None:
        """Send the spare kernel's page. Returns the kernel's id, unless it or the visitor went."""
        kernels: Any = self.kernel_manager
        kernel_id = None
        try:
            kernels.fill_if_needed(delay=0, notebook_name=self.notebook_path)
            task, ready, kernel_id = await kernels.get_rendered_notebook(self.notebook_path)
            sent = len(ready)
            await self._send("".join(ready))
            rendered, rest = await task
            await self._send("".join(rendered[sent:]))
            async for html, _ in rest:
                await self._send(html)
            if await kernels.get_kernel(kernel_id).is_alive():
                return kernel_id
            raise RuntimeError("it died while it waited")
        except StreamClosedError:
            pass
        except Exception as error:
            self.log.error("A visitor's kernel failed, and the page will ask again: %s", error)
            self.write(_LOST + _AGAIN)
        if kernel_id in kernels:
            await kernels.shutdown_kernel(kernel_id, now=True)
        return None

    async def _send(self, html: str) -> None:
        html = _REMOTE_STYLE.sub("", html)  # so that the page needs no network
        head = f"</title>{_EARLY}{_LOADING}{_LATE}"
        self.write(html.replace("</title>", head, html.count("<head>")))
        await self.flush()
