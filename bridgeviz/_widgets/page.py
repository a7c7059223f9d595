"""A live page. The browser sends its controls' values; the latest ones always win.

One asyncio task takes the newest request, computes in a thread, and paints from the event loop:
painting from the thread can lose the last frame of a drag.
"""

import asyncio
import threading
import time
from dataclasses import asdict
from typing import Any

import traitlets
from numba.core import event

from bridgeviz._app.scenario import MOST_UPLOAD
from bridgeviz._widgets.form import FieldError, controls, parse
from bridgeviz._widgets.job import App, Job, Upload
from bridgeviz._widgets.view import View, cautioned
from bridgeviz._widgets.widget import PlotWidget, script
from bridgeviz._widgets.wire import wire

MOST_SECONDS = 60  # for one request, compilation apart
_PATIENCE = 0.3  # work younger than this finishes even if outdated, so that a drag keeps painting

Message = dict[str, Any]


class _Outdated(Exception):
    pass


class _Compiler(event.Listener):
    """Knows whether Numba is compiling, and for how long it has."""

    depth, seconds, since = 0, 0.0, 0.0

    def on_start(self, _: Any) -> None:
        self.since = self.since if self.depth else time.monotonic()
        self.depth += 1

    def on_end(self, _: Any) -> None:
        self.depth -= 1
        self.seconds += 0 if self.depth else time.monotonic() - self.since


_COMPILER = _Compiler()
event.register("numba:compile", _COMPILER)


class Page(PlotWidget):
    _esm = script("controls", "link", "page")
    about = traitlets.Dict().tag(sync=True)

    def __init__(self, app: App) -> None:
        default = app.scenario()
        about = {
            "title": app.title,
            "tagline": app.tagline,
            "controls": {name: asdict(spec) for name, spec in controls(default).items()},
            "defaults": asdict(default),
            "whole": [name for name, value in asdict(default).items() if type(value) is int],
            "presets": app.presets,
            "version": app.link_version,
            "actions": {
                name: {"python": bool(tab.python), "download": bool(tab.download)}
                for name, tab in app.tabs.items()
            },
        }
        super().__init__(about=wire(about))
        self._app, self._arriving = app, Upload("", bytearray())
        self._upload: Upload | None = None
        self._waiting: dict[str, Message] = {}  # the newest request of each kind
        self._task: asyncio.Task[None] | None = None
        self._cancelled, self._share = False, 0.0
        # Load the compiled kernels while the browser loads the page.
        threading.Thread(
            target=app.tabs[default.view].view, args=(default, Job()), daemon=True
        ).start()

    def __repr__(self) -> str:
        return f"<{self._app.title}: show this widget in Jupyter or Voilà>"

    def _receive(self, message: Message, buffers: list[memoryview]) -> None:
        kind = message.get("type")
        if kind == "ping":
            self.send({"type": "pong"})
        elif kind == "cancel":
            self._cancelled = True
        elif kind == "upload":
            self._take(message, buffers[0])
        elif kind in ("view", "download", "python"):
            self._waiting[kind] = message
            if self._task is None or self._task.done():
                self._task = asyncio.ensure_future(self._work())
        else:
            super()._receive(message, buffers)

    def _take(self, message: Message, piece: memoryview) -> None:
        """Files come in pieces, since a websocket drops a large message without a word."""
        if message["offset"] == 0:
            self._arriving = Upload(str(message["name"])[:200], bytearray())
        arriving = self._arriving
        if len(arriving.content) + piece.nbytes <= MOST_UPLOAD:
            arriving.content += piece
        if len(arriving.content) == message["size"]:
            self._upload, self._arriving = arriving, Upload("", bytearray())
        self.send({"type": "taken"})

    async def _work(self) -> None:
        while self._waiting:
            request = self._waiting.pop(next(iter(self._waiting)))
            self._cancelled, self._share = False, 0.0
            scenario, errors = parse(self._app.scenario, request["values"])
            reply = {
                "id": request["id"],
                "visible": self._app.visible(scenario),
                "errors": errors,
                "unread": list(errors),
            }
            if not errors:
                running = asyncio.ensure_future(
                    asyncio.to_thread(
                        self._compute, request, scenario, self._job(request["type"], reply)
                    )
                )
                while not (await asyncio.wait([running], timeout=0.15))[0]:
                    self.send(
                        wire(
                            reply
                            | {
                                "type": "progress",
                                "share": self._share,
                                "compiling": _COMPILER.depth > 0,
                            }
                        )
                    )
                reply |= running.result()
            buffers = reply.pop("buffers", None)
            self.send(wire(reply | {"type": "done"}), buffers)

    def _job(self, kind: str, reply: Message) -> Job:
        loop, started = asyncio.get_running_loop(), time.monotonic() - _COMPILER.seconds

        def tick(share: float) -> None:
            self._share, age = share, time.monotonic() - _COMPILER.seconds - started
            if self._cancelled or (kind == "view" and kind in self._waiting and age > _PATIENCE):
                raise _Outdated
            if age > MOST_SECONDS:
                raise ValueError(
                    f"This would take over {MOST_SECONDS} seconds: ask for fewer paths or steps."
                )

        def show(view: View) -> None:
            loop.call_soon_threadsafe(self.send, wire(reply | {"type": "partial", "view": view}))

        return Job(tick, show, self._upload)

    def _compute(self, request: Message, scenario: Any, job: Job) -> Message:
        try:
            return answer(self._app, request["type"], scenario, job)
        except _Outdated:
            return {"stopped": True}
        except FieldError as error:
            return {"errors": {error.name: _sentence(str(error))}, "controls": error.controls}
        except Exception as error:  # the page must outlive anything that a view raises
            text = str(error) if isinstance(error, ValueError) else f"Unexpected {error!r}"
            return {"errors": {"": _sentence(text)}}


def _sentence(text: str) -> str:
    return text[:1].upper() + text[1:].rstrip(".") + "."


def answer(app: App, kind: str, scenario: Any, job: Job) -> Message:
    tab = app.tabs[scenario.view]
    if kind == "python" and tab.python:
        return {"python": tab.python(scenario, job)}
    if kind == "download" and tab.download:
        download, pieces = tab.download(scenario, job), []
        for text, share in download.pieces:
            job.tick(share)
            pieces.append(text.encode())
        return {"download": download.name, "buffers": pieces}
    view = cautioned(lambda: tab.view(scenario, job))
    return {"view": view, "controls": view.controls}
